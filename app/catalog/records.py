"""Reading stored records. Nothing here checks access: `app.catalog.permissions` does."""

from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import ColumnElement, Select, bindparam, select

from app.catalog.record import ROOT_ID, Record, State
from app.catalog.tables import RecordRow
from app.store.columns import table_of
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Reader
from connectors.batching import batches

table = table_of(RecordRow)
# Narrow it down and hand it to `fetch`.
RECORDS = select(*(table.c[name] for name in Record._fields))
LIVE = table.c.state != State.WITHDRAWN.value

_BY_ID = Prepared(RECORDS.where(table.c.id == bindparam("id")))
_BY_IDS = Prepared(RECORDS.where(among(table.c.id, "ids")))
_REVISION = Prepared(select(table.c.revision).where(table.c.id == bindparam("id")))


def fetch(db: Reader, query: Select[Any]) -> list[Record]:
    """Run a query that was narrowed down from `RECORDS`."""
    return list(map(Record._make, db.execute(query)))


def get(db: Reader, record_id: str) -> Record | None:
    """Return the record with this id, in whatever state, or None."""
    row = _BY_ID.first(db, id=record_id)
    return Record._make(row) if row else None


def get_many(db: Reader, record_ids: Iterable[str]) -> dict[str, Record]:
    found = map(Record._make, _BY_IDS.all(db, ids=list(record_ids)))
    return {record.id: record for record in found}


def root(db: Reader) -> Record:
    """The record of the hub itself. Its revision rises with every change in the catalog."""
    found = get(db, ROOT_ID)
    assert found, "made at the first start"
    return found


def parent(db: Reader, record: Record) -> Record | None:
    return get(db, record.parent_id) if record.parent_id else None


def revision(db: Reader, record_id: str = ROOT_ID) -> int | None:
    row = _REVISION.first(db, id=record_id)
    return row[0] if row else None


def scan(db: Reader, *conditions: ColumnElement[bool], size: int = 500) -> Iterator[list[Record]]:
    """All matching records, a batch at a time. The caller may write between batches."""
    numbers = db.execute(select(table.c.number).where(*conditions)).scalars().all()
    for batch in batches(sorted(numbers), size):
        yield fetch(db, RECORDS.where(table.c.number.in_(batch)).order_by(table.c.number))
