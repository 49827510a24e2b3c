"""The formats in which an instrument's description can be had."""

from collections.abc import Callable
from typing import NamedTuple

import msgspec

from app.catalog import citation_url, presentation, urls
from app.catalog.record import Record
from app.errors import NotFound
from app.instruments import description, extensions
from app.instruments.extensions import SCHEMA
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors import rdf
from connectors.formats.registry import FORMATS
from connectors.formats.values import identifiers
from connectors.formats.writing import write
from connectors.pids import instrument_xml
from connectors.signposting.links import Link


class Export(NamedTuple):
    label: str
    media_type: str
    render: Callable[[Reader, Record], bytes]


def _json(db: Reader, record: Record) -> bytes:
    return msgspec.json.encode(description.shown(db.hub, record).pidinst)


def _xml(db: Reader, record: Record) -> bytes:
    return instrument_xml.write(description.shown(db.hub, record).pidinst)


def _datacite(db: Reader, record: Record) -> bytes:
    return write(presentation.describe(db, record), "datacite")


def _turtle(db: Reader, record: Record) -> bytes:
    subject = rdf.NamedNode(urls.iri_of(db.hub, record))
    said = extensions.triples(db.hub, subject, description.stored(record))
    links = filter(None, map(identifiers.link, record.dataset.identifiers))
    said += [rdf.Triple(subject, SCHEMA.sameAs, rdf.NamedNode(each)) for each in links]
    return rdf.serialize(said, rdf.TURTLE, {"schema": SCHEMA.iri})


BY_NAME = {
    "pidinst": Export("PIDINST XML", "application/xml", _xml),
    "pidinst-json": Export("PIDINST JSON", "application/json", _json),
    "datacite": Export("DataCite XML", FORMATS["datacite"].media_type, _datacite),
    "turtle": Export("Turtle", rdf.TURTLE, _turtle),
}


def named(name: str) -> Export:
    """Return the export format of this name."""
    if name not in BY_NAME:
        raise NotFound(f"There is no such export format. Use one of {', '.join(BY_NAME)}.")
    return BY_NAME[name]


def url(hub: Hub, record: Record, name: str) -> str:
    """Return the address of one export of an instrument."""
    return hub.url(f"/api/instruments/{record.id}/export/{name}")


def signposts(hub: Hub, record: Record) -> list[Link]:
    """List the typed links of an instrument's landing page."""
    return [
        Link(citation_url.address(hub, record), "cite-as"),
        Link(extensions.CLASS.value, "type"),
        Link(SCHEMA.AboutPage.value, "type"),
        *(Link(url(hub, record, name), "describedby", each.media_type) for name, each in BY_NAME.items()),
    ]
