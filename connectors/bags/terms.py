"""A description as plain DCMI terms, which is how SWORD carries metadata."""

import json
import re
from collections.abc import Mapping, Sequence

from connectors import xml
from connectors.dataset import Agent, Dataset, Date, Identifier, License, Organisation, Subject, Text
from connectors.errors import FormatError

SWORD_CONTEXT = "https://swordapp.github.io/swordv3/swordv3.jsonld"
Terms = dict[str, list[str]]


def terms_of(dataset: Dataset) -> Terms:
    """Give the main fields of a description as DCMI terms."""
    issued = next((each.value for each in dataset.dates if each.type == "Issued"), None)
    terms: dict[str, Sequence[str | None]] = {
        "title": [dataset.title],
        "creator": [each.name for each in dataset.creators],
        "description": [dataset.description],
        "subject": [each.text for each in dataset.keywords],
        "publisher": [dataset.publisher.name if dataset.publisher else None],
        "issued": [issued or (str(dataset.year) if dataset.year else None)],
        "identifier": [f"https://doi.org/{dataset.doi}" if dataset.doi else None],
        "source": [dataset.landing_page],
        "license": [each.uri or each.name for each in dataset.licenses],
        "language": dataset.languages,
    }
    return {term: kept for term, values in terms.items() if (kept := [each for each in values if each])}


def dataset_of(terms: Mapping[str, Sequence[str]]) -> Dataset:
    """Make a description from DCMI terms."""

    def values(*names: str) -> list[str]:
        return [each for name in names for each in terms.get(name, ()) if each]

    return Dataset(
        titles=[Text(each) for each in values("title")],
        creators=[Agent(each) for each in values("creator")],
        contributors=[Agent(each) for each in values("contributor")],
        descriptions=[Text(each) for each in values("abstract", "description")],
        keywords=[Subject(each) for each in values("subject")],
        publisher=next((Organisation(each) for each in values("publisher")), None),
        dates=[Date(each, "Issued") for each in values("issued")],
        identifiers=[_identifier(each) for each in values("identifier")],
        landing_page=next(filter(_is_url, values("source")), None),
        licenses=[License(uri=each) if _is_url(each) else License(name=each) for each in values("license")],
        languages=values("language"),
    )


def json_terms(document_id: str, terms: Terms) -> dict[str, str]:
    """The metadata document of SWORD 3, whose schema allows one string for each term."""
    values = {f"dcterms:{term}": "; ".join(values) for term, values in terms.items()}
    return {"@context": SWORD_CONTEXT, "@id": document_id, "@type": "Metadata", **values}


def read_json_terms(content: bytes) -> Terms:
    """Read the metadata document of SWORD 3."""
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise FormatError(f"The metadata is not JSON in UTF-8: {error}") from error
    if not isinstance(document, dict) or document.get("@type", "Metadata") != "Metadata":
        raise FormatError("The metadata is not a JSON object of the type Metadata.")
    terms: Terms = {}
    for key, value in document.items():
        if value and (term := re.fullmatch(r"dc(?:terms)?:([A-Za-z]+)", key)):
            values = value if isinstance(value, list) else [value]
            if not all(isinstance(each, str) for each in values):
                raise FormatError(f"The value of {key} must be text.")
            terms.setdefault(term[1], []).extend(map(xml.clean, values))
    return terms


def _identifier(text: str) -> Identifier:
    if (doi := text.removeprefix("https://doi.org/")).startswith("10."):
        return Identifier(doi, "DOI")
    return Identifier(text, "URL" if _is_url(text) else "Other")


def _is_url(text: str) -> bool:
    return text.startswith(("http://", "https://"))
