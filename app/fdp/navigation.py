"""Ways through the records besides their links: ancestors, the states of children, and a search by words."""

from sqlalchemy import select

from app.accounts.user import User
from app.catalog import distributions, permissions, records, urls
from app.catalog.record import Record, State
from app.catalog.records import table
from app.errors import DomainError
from app.fdp import layers
from app.search import any_record
from app.store.hub import Hub
from app.store.transaction import Reader

MAX_RESULTS = 200


def title(hub: Hub, record: Record) -> str:
    """Return the record's title. A root without one has the site's name."""
    return record.dataset.title or hub.settings.site_name


def lineage(db: Reader, visitor: User | None, record: Record) -> list[Record]:
    """List the record and those above it that the visitor may see, nearest first."""
    found = [record]
    while parent := records.parent(db, found[-1]):
        found.append(parent)
    return [each for each in found if permissions.can_see(db, visitor, each)]


def child_states(db: Reader, visitor: User | None, record: Record) -> dict[str, str]:
    """Map the IRI of each child that the visitor may see to its state."""
    derived = {urls.iri_of(db.hub, each): each.state for each in distributions.derived_records(db, record)}
    seen = table.c.parent_id == record.id, layers.INCLUDED, permissions.visible(db, visitor)
    rows = db.execute(select(table.c.layer, table.c.id, table.c.state).where(*seen).order_by(table.c.number))
    return derived | {urls.iri(db.hub, row.layer, row.id): State(row.state) for row in rows}


def search(db: Reader, visitor: User | None, words: str) -> list[Record]:
    """Find the records of all types that best match the words."""
    if not words.strip():
        raise DomainError("Give the query some words to look for.")
    seen = layers.INCLUDED, permissions.visible(db, visitor)
    return any_record.best(db, words, *seen, limit=MAX_RESULTS, public_only=visitor is None)
