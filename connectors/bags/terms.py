"""A description as plain DCMI terms, which is how SWORD carries metadata."""

from collections.abc import Mapping, Sequence

from connectors.dataset import Agent, Dataset, Date, Identifier, License, Organisation, Subject, Text

Terms = dict[str, list[str]]


def terms_of(dataset: Dataset) -> Terms:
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


def _identifier(text: str) -> Identifier:
    if (doi := text.removeprefix("https://doi.org/")).startswith("10."):
        return Identifier(doi, "DOI")
    return Identifier(text, "URL" if _is_url(text) else "Other")


def _is_url(text: str) -> bool:
    return text.startswith(("http://", "https://"))
