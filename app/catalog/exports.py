"""The formats, other than the FDP's RDF, in which a dataset's description can be had."""

from app.catalog import presentation
from app.catalog.record import Origin, Record
from app.errors import NotFound
from app.store.transaction import Reader
from connectors.formats.format import Format
from connectors.formats.registry import FORMATS
from connectors.formats.writing import write

_EXPORTED = [each for each in FORMATS.values() if each.writer and each.exported]
# Those that can be negotiated at a dataset's IRI. The others have media types that say too little, or mean RDF there.
BY_MEDIA_TYPE: dict[str, Format] = {each.media_type: each for each in _EXPORTED if each.has_own_media_type}
BY_NAME: dict[str, Format] = {each.name: each for each in (*BY_MEDIA_TYPE.values(), *_EXPORTED)}


def named(name: str) -> Format:
    if name not in BY_NAME:
        raise NotFound(f"There is no such export format. Use one of {', '.join(BY_NAME)}.")
    return BY_NAME[name]


def render(db: Reader, record: Record, export: Format) -> bytes:
    return write(presentation.describe(db, record), export.name)


def original(record: Record) -> tuple[bytes, str, str]:
    """Return the document that a record was harvested as, with its media type and file extension."""
    if record.origin != Origin.HARVESTED or not record.source:
        raise NotFound("This dataset was not harvested, so it has no original. Its page lists the exports.")
    is_xml = record.source_format == "xml"
    return record.source.encode(), *(("application/xml", "xml") if is_xml else ("application/n-triples", "nt"))
