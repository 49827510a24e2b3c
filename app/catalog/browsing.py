"""Finding records on behalf of a visitor, derived distributions included."""

from collections.abc import Iterator

from sqlalchemy import ColumnElement, func, select

from app.accounts.user import User
from app.catalog import distributions, permissions, records
from app.catalog.record import Layer, Record
from app.catalog.records import RECORDS, table
from app.store.transaction import Reader


def find(db: Reader, visitor: User | None, layer: str, record_id: str) -> Record:
    """Return a record the visitor may see, or raise NotFound, Forbidden (a draft) or Withdrawn (a tombstone)."""
    if layer == Layer.DISTRIBUTION and (parts := distributions.split_id(record_id)):
        dataset = find(db, visitor, Layer.DATASET, parts[0])
        return permissions.require_visible(db, visitor, distributions.find(db, dataset, parts[1]))
    record = records.get(db, record_id)
    return permissions.require_visible(db, visitor, record if record and record.layer == layer else None)


def child_ids(db: Reader, visitor: User | None, parent: Record, layer: str) -> list[str]:
    """Every child of that layer that the visitor may see, by title. For the public, one index holds the answer."""
    stored = list(each_stored_child_id(db, visitor, parent, layer))
    return [*distributions.derived(db, parent), *stored] if layer == Layer.DISTRIBUTION else stored


def each_stored_child_id(db: Reader, visitor: User | None, parent: Record, layer: str) -> Iterator[str]:
    """Yield those of `child_ids` that have a row, without holding them all. Read them while `db` is open."""
    query = select(table.c.id).where(*_children(db, visitor, parent, layer)).order_by(table.c.sort_title, table.c.id)
    # Only these can be many, and a cursor on PostgreSQL's side costs further round trips.
    is_open_ended = parent.layer != Layer.DATASET
    return iter(db.execute(query.execution_options(yield_per=5000) if is_open_ended else query).scalars())


def children(
    db: Reader, visitor: User | None, parent: Record, layer: str, *, offset: int = 0, limit: int | None = None
) -> list[Record]:
    """The records of `child_ids`, or a page of them."""
    query = RECORDS.where(*_children(db, visitor, parent, layer)).order_by(table.c.sort_title, table.c.id)
    if layer != Layer.DISTRIBUTION:
        return records.fetch(db, query.offset(offset).limit(limit))
    return [*distributions.derived_records(db, parent), *records.fetch(db, query)][offset:][:limit]


def count_children(db: Reader, visitor: User | None, parent: Record, layer: str) -> int:
    stored: int = db.scalar(select(func.count()).select_from(table).where(*_children(db, visitor, parent, layer)))
    return stored + (len(distributions.derived(db, parent)) if layer == Layer.DISTRIBUTION else 0)


def _children(db: Reader, visitor: User | None, parent: Record, layer: str) -> tuple[ColumnElement[bool], ...]:
    return table.c.parent_id == parent.id, table.c.layer == str(layer), permissions.visible(db, visitor)
