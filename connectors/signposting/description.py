"""One description of a dataset, from its `describedby` documents and its other links."""

from dataclasses import dataclass
from urllib.parse import unquote

import msgspec

from connectors import formats
from connectors.dataset import Agent, Dataset, Distribution, License
from connectors.errors import FormatError, RemoteError, RemoteUnavailable
from connectors.formats.tidy import tidy
from connectors.formats.values import identifiers
from connectors.headers import bare_type
from connectors.signposting.discovery import Document, Signposts, kept_bytes
from connectors.signposting.parsing import FoundLink
from connectors.signposting.visit import HTML_TYPES, Visit, served_type

MAX_DOCUMENTS = 30
MAX_DOCUMENT_BYTES = 50 * 1024 * 1024

# Best first, each with the name under which a document of that type is kept.
_KNOWN_TYPES = {
    "application/vnd.datacite.datacite+xml": "datacite.xml",
    "application/vnd.datacite.datacite+json": "datacite.json",
    "application/ld+json": "description.jsonld",
    "text/turtle": "description.ttl",
    "application/rdf+xml": "description.rdf",
    "application/vnd.citationstyles.csl+json": "citation.csl.json",
    "application/x-bibtex": "citation.bib",
    "application/x-research-info-systems": "citation.ris",
    "application/xml": "description.xml",
    "text/xml": "description.xml",
    "application/json": "description.json",
}


@dataclass
class Description:
    dataset: Dataset
    documents: list[Document]
    notes: list[str]
    # What any of the documents says of a file, by its unquoted URL.
    files: dict[str, Distribution]


def describe(visit: Visit, signposts: Signposts, cite_as: str | None = None) -> Description:
    """Read the documents that describe a dataset into one description.

    The best document wins, and the others fill its gaps. One that is missing or unreadable only leaves a note.
    """
    found = Description(Dataset(), [], [], {})
    outage, room = None, kept_bytes()
    for link in sorted(signposts.all("describedby"), key=_rank)[:MAX_DOCUMENTS]:
        try:
            document = _fetch(visit, link)
            room.take(len(document.content))
            found.documents.append(document)
            _fill_from_document(found, formats.read(document.content, document.media_type))
        except (RemoteError, FormatError) as error:
            found.notes.append(f"The description {link.href} was not used. {error}")
            outage = error if isinstance(error, RemoteUnavailable) else outage
    if outage and not found.dataset.titles:
        raise outage
    _fill_from_links(found.dataset, signposts, cite_as)
    found.dataset = tidy(found.dataset)
    return found


def _rank(link: FoundLink) -> int:
    return [*_KNOWN_TYPES, bare_type(link.media_type)].index(bare_type(link.media_type))


def _fetch(visit: Visit, link: FoundLink) -> Document:
    if not visit.hosts.allow_metadata(link.href):
        raise RemoteError("Its host is not an allowed one.")
    content, response = visit.document(link.href, link.media_type or "*/*", MAX_DOCUMENT_BYTES, public=True)
    wanted, served = bare_type(link.media_type), served_type(response)
    if served in HTML_TYPES and wanted not in HTML_TYPES and b"<html" in content[:4096].lower():
        raise RemoteError("A web page came back in its place.")
    media_type = wanted or served or "application/octet-stream"
    charset = f"; charset={response.charset_encoding}" if response.charset_encoding else ""
    return Document(_KNOWN_TYPES.get(media_type, "description"), media_type + charset, content)


def _fill_from_document(found: Description, read: Dataset) -> None:
    for name in Dataset.__struct_fields__:
        if name != "distributions" and not getattr(found.dataset, name):
            setattr(found.dataset, name, getattr(read, name))
    for file in read.distributions:
        if file.download_url:
            known = found.files.setdefault(unquote(file.download_url), file)
            gaps = {name: value for name, value in msgspec.structs.asdict(file).items() if getattr(known, name) is None}
            found.files[unquote(file.download_url)] = msgspec.structs.replace(known, **gaps)


def _fill_from_links(dataset: Dataset, signposts: Signposts, cite_as: str | None) -> None:
    dataset.landing_page = signposts.landing_page
    pids = [link.href for link in signposts.all("cite-as")] or [cite_as or ""]
    dataset.identifiers += filter(None, map(identifiers.identifier, pids))
    if not any(each.uri for each in dataset.licenses):
        dataset.licenses += [License(uri=link.href) for link in signposts.all("license")]
    if not dataset.creators:
        authors = [link.href for link in signposts.all("author")]
        dataset.creators = [Agent(author, orcid=identifiers.orcid(author)) for author in authors]
    if any(link.href.endswith("schema.org/Dataset") for link in signposts.all("type")):
        dataset.resource_type_general = dataset.resource_type_general or "Dataset"
