"""The Signposting links of a record. The header, the page and the link sets all take them from here."""

from collections.abc import Callable, Iterator

from app.catalog import citation_url, exports, files, presentation, urls
from app.catalog.record import Layer, Origin, Record
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader
from connectors.dataset import Dataset
from connectors.formats.schema_org.writer import TYPES
from connectors.formats.tidy import media_type
from connectors.formats.values import identifiers
from connectors.signposting import contents
from connectors.signposting.links import LINKSET_JSON, LINKSET_TEXT, Link, fitting, write_header

# Leaves room below 3 KB for the links that a route adds.
MAX_HEADER_BYTES = 2800
# More than fit in the header.
_CANDIDATES = 30
_SCHEMA = "https://schema.org/"
_RDF_FORMATS = {"ttl": "text/turtle", "jsonld": "application/ld+json"}
_DESCRIBING_EXPORTS = [each for each in exports.BY_NAME.values() if each.signposted]
_PROFILES = {"application/ld+json": "http://www.w3.org/ns/dcat"}


@per_hub
def further_links(hub: Hub) -> list[Callable[[Reader, Record], list[Link]]]:
    """Links that a higher feature adds to a dataset. It calls `saving.touch` when they change."""
    return []


def header(db: Reader, record: Record, *, landing: bool = True) -> str:
    """Write a record's Link header.

    For any representation at the record's IRI; with `landing` off, for a metadata document at its own URL.
    """
    return write_header(of_landing_page(db, record) if landing else of_metadata(db.hub, record))


def of_landing_page(db: Reader, record: Record) -> list[Link]:
    """List a landing page's links at level 1: what fits in a header, files and authors giving way first."""
    if record.is_tombstone:
        return of_tombstone(db.hub, record)
    if record.layer != Layer.DATASET:
        return [Link(urls.iri_of(db.hub, record), "cite-as"), *_described_by(db.hub, record)]
    dataset = record.dataset
    authors, items = _authors(dataset), list(_items(db, None, record, _CANDIDATES))
    essential = [*_link_sets(db.hub, record), *_about(db, record, dataset)]
    return fitting([*essential, *authors[:5], *items, *authors[5:_CANDIDATES]], MAX_HEADER_BYTES)


def of_tombstone(hub: Hub, record: Record) -> list[Link]:
    return [Link(citation_url.last_public_address(hub, record), "cite-as"), Link(f"{_SCHEMA}AboutPage", "type")]


def of_metadata(hub: Hub, record: Record) -> list[Link]:
    describes = Link(urls.iri_of(hub, record), "describes", "text/html")
    return [describes, *_link_sets(hub, record)] if record.layer == Layer.DATASET else [describes]


def of_file(hub: Hub, record: Record) -> list[Link]:
    return [Link(urls.iri_of(hub, record), "collection", "text/html"), *_link_sets(hub, record)]


def link_set(db: Reader, caller: files.Caller, record: Record) -> Iterator[Link]:
    """Yield the links of level 2: all of the landing page, and the way back from each file and metadata document."""
    page, dataset = urls.iri_of(db.hub, record), record.dataset
    about = _about(db, record, dataset)
    yield from (link._replace(anchor=page) for link in (*about, *_authors(dataset)))
    if files.can_read(db, caller, record):
        address = db.hub.url(f"/datasets/{record.id}/{contents.FILE_NAME}")
        yield Link(address, contents.REL, contents.MEDIA_TYPE, anchor=page)
    # Listing the files twice keeps each anchor's links together without holding them all.
    yield from (item._replace(anchor=page) for item in _items(db, caller, record))
    yield from (Link(page, "collection", "text/html", anchor=item.href) for item in _items(db, caller, record))
    yield from (Link(page, "describes", "text/html", anchor=link.href) for link in about if link.rel == "describedby")


def _about(db: Reader, record: Record, dataset: Dataset) -> list[Link]:
    kind = TYPES.get(dataset.resource_type_general or "Dataset", "CreativeWork")
    licences = (f"https://spdx.org/licenses/{each.spdx}" if each.spdx else each.uri for each in dataset.licenses)
    licence = next(filter(None, map(identifiers.uri, licences)), None)
    source_page = identifiers.url(dataset.landing_page) if record.origin == Origin.HARVESTED else None
    return [
        Link(citation_url.address(db.hub, record), "cite-as"),
        Link(_SCHEMA + kind, "type"),
        Link(f"{_SCHEMA}AboutPage", "type"),
        *([Link(licence, "license")] if licence else []),
        *_described_by(db.hub, record),
        *([Link(source_page, "via")] if source_page else []),
        *(link for more in further_links(db.hub) for link in more(db, record)),
    ]


def _described_by(hub: Hub, record: Record) -> list[Link]:
    page = urls.iri_of(hub, record)
    links = [
        Link(f"{page}?format={name}", "describedby", kind, _PROFILES.get(kind)) for name, kind in _RDF_FORMATS.items()
    ]
    for each in _DESCRIBING_EXPORTS if record.layer == Layer.DATASET else ():
        profile = None if each.has_own_media_type else each.namespace
        links.append(Link(urls.export(hub, record.id, each.name), "describedby", each.media_type, profile))
    return links


def _link_sets(hub: Hub, record: Record) -> list[Link]:
    return [
        Link(urls.link_set(hub, record.id, as_json=True), "linkset", LINKSET_JSON),
        Link(urls.link_set(hub, record.id, as_json=False), "linkset", LINKSET_TEXT),
    ]


def _authors(dataset: Dataset) -> list[Link]:
    known = (identifiers.orcid_url(each.orcid) if each.orcid else each.ror for each in dataset.creators)
    return [Link(address, "author") for address in dict.fromkeys(map(identifiers.url, known)) if address]


def _items(db: Reader, caller: files.Caller, record: Record, limit: int | None = None) -> Iterator[Link]:
    """The ZIP of all files is no item: whoever takes every item would get each byte twice."""
    if record.collection_id is None:
        offered = presentation.describe(db, record).distributions[:limit]
        for address, each in {identifiers.url(each.download_url): each for each in offered}.items():
            if address and address != urls.iri_of(db.hub, record):
                yield Link(address, "item", media_type(each.media_type) or "application/octet-stream")
    elif files.can_read(db, caller, record):
        for file in files.listing(db, record, limit=limit):
            yield Link(urls.file(db.hub, record.id, file.path), "item", file.media_type)
