"""One description of a dataset, from its `describedby` documents and its other links."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain
from urllib.parse import unquote

import msgspec

from connectors import formats
from connectors.bags.names import folders_of, stays_inside
from connectors.dataset import Agent, Dataset, Distribution, License
from connectors.errors import FormatError, RemoteError, RemoteUnavailable
from connectors.formats.tidy import tidy
from connectors.formats.values import identifiers
from connectors.headers import bare_type
from connectors.signposting import contents, file_facts
from connectors.signposting.discovery import MAX_LINK_SET_BYTES, Document, Signposts, kept_bytes
from connectors.signposting.file_facts import Facts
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
    facts: dict[str, Facts] = field(default_factory=dict)
    # Those of the notes that tell of something missing from the copy.
    remarks: list[str] = field(default_factory=list)
    contents: Document | None = None
    folders: list[str] = field(default_factory=list)

    @property
    def all_documents(self) -> list[Document]:
        return [*self.documents, *filter(None, [self.contents])]

    def items(self, signposts: Signposts) -> list[FoundLink]:
        """List the files to fetch: each link of the type item, and the upload that a table was derived from."""
        linked = signposts.all("item")
        originals = {url: each.original for url, each in self.facts.items() if each.original}
        if not originals:
            return linked
        return list({x.href: x for item in linked for x in (originals.get(unquote(item.href)), item) if x}.values())

    def size_of(self, url: str) -> int | None:
        stated = (each.size for each in (self.facts.get(unquote(url)), self.files.get(unquote(url))) if each)
        return next((size for size in stated if size is not None), None)

    def empty_folders(self, files: Iterable[str]) -> list[str]:
        """List the folders that hold neither one of these files nor another folder."""
        paths = chain(files, self.folders) if self.folders else ()
        filled = {folder for path in paths for folder in folders_of(path)}
        return [each for each in self.folders if each not in filled]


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
            _fill_from_document(found, _read(document))
        except (RemoteError, FormatError) as error:
            found.notes.append(f"The description {link.href} was not used. {error}")
            outage = error if isinstance(error, RemoteUnavailable) else outage
    found.facts, found.remarks = file_facts.gather(signposts.all("item"), found.documents)
    if outage and (not found.dataset.titles or file_facts.lack_folders(signposts.all("item"), found.facts)):
        raise outage
    found.notes += found.remarks
    _add_contents(found, visit, signposts)
    _fill_from_links(found.dataset, signposts, cite_as)
    found.dataset = tidy(found.dataset)
    return found


def _add_contents(found: Description, visit: Visit, signposts: Signposts) -> None:
    """Unlike a description, this one is part of the dataset, so failing to fetch it is an error."""
    for link in [each for each in signposts.all(contents.REL) if bare_type(each.media_type) == contents.MEDIA_TYPE][:1]:
        if not visit.hosts.allow_metadata(link.href):
            raise RemoteError(f"The list of contents {link.href} is not on an allowed host.")
        content, _ = visit.document(link.href, contents.MEDIA_TYPE, MAX_LINK_SET_BYTES)
        found.contents = Document(contents.FILE_NAME, contents.MEDIA_TYPE, content)
        try:
            kept_bytes().take(len(content))
            found.folders = list(dict.fromkeys(filter(stays_inside, contents.folders_in(content))))
        except FormatError as error:
            raise RemoteError(f"The list of contents {link.href} cannot be read. {error}") from error
        if len(found.folders) > visit.max_files:
            raise RemoteError(f"The dataset has more than {visit.max_files} folders.")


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


def _read(document: Document) -> Dataset:
    try:
        return formats.read(document.content, document.media_type)
    except FormatError:
        if file_facts.is_dataverse_export(document):  # no description, but used for its list of files
            return Dataset()
        raise


def _fill_from_document(found: Description, read: Dataset) -> None:
    for name in Dataset.__struct_fields__:
        if name != "distributions" and not getattr(found.dataset, name):
            setattr(found.dataset, name, getattr(read, name))
    for file in read.distributions:
        if file.download_url:
            known = found.files.setdefault(unquote(file.download_url), file)
            gaps = {
                name: value
                for name, value in msgspec.structs.asdict(file).items()
                if getattr(known, name) in (None, [])
            }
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
