"""The address by which a record is cited, which its tombstone goes on showing."""

from app.catalog import urls
from app.catalog.record import INSTRUMENT, Record
from app.store.hub import Hub
from connectors.formats.values import identifiers


def address(hub: Hub, record: Record) -> str:
    """Return the record's persistent identifier as a URL, or else its IRI."""
    return _stated(record) or urls.iri_of(hub, record)


def last_public_address(hub: Hub, record: Record) -> str:
    """Return the address by which the record was cited when it was last public."""
    return as_last_public(record) or urls.iri_of(hub, record)


def as_last_public(record: Record) -> str:
    """Return the persistent address that a record had while public, or "" if it was cited by its IRI."""
    return _stated(record) if record.cited_as is None else record.cited_as


def _stated(record: Record) -> str:
    if record.layer == INSTRUMENT:
        return identifiers.cite_as(record.dataset) or ""
    persistent = (identifiers.link(each) for each in record.dataset.identifiers if each.scheme != "URL")
    return next(filter(None, persistent), "")
