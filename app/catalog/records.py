"""Reading stored records. Nothing here checks access: `app.catalog.visibility` does."""

from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import ColumnElement, Select, bindparam, select

from app.catalog.record import ROOT_ID, Record
from app.catalog.tables import RecordRow
from app.store.columns import table_of
from app.store.transaction import Reader
from connectors.batching import batches

table = table_of(RecordRow)
# Narrow it down and hand it to `fetch`.
RECORDS = select(*(table.c[name] for name in Record._fields))

_BY_ID = RECORDS.where(table.c.id == bindparam("id"))
_REVISION = select(table.c.revision).where(table.c.id == bindparam("id"))


def fetch(db: Reader, query: Select[Any]) -> list[Record]:
    return list(map(Record._make, db.execute(query)))


def get(db: Reader, record_id: str) -> Record | None:
    row = db.execute(_BY_ID, {"id": record_id}).first()
    return Record._make(row) if row else None


def get_many(db: Reader, record_ids: Iterable[str]) -> dict[str, Record]:
    found = (each for batch in batches(record_ids) for each in fetch(db, RECORDS.where(table.c.id.in_(batch))))
    return {record.id: record for record in found}


def root(db: Reader) -> Record:
    """The record of the hub itself. Its revision rises with every change in the catalog."""
    found = get(db, ROOT_ID)
    assert found, "made at the first start"
    return found


def parent(db: Reader, record: Record) -> Record | None:
    return get(db, record.parent_id) if record.parent_id else None


def revision(db: Reader, record_id: str = ROOT_ID) -> int | None:
    found: int | None = db.scalar(_REVISION, {"id": record_id})
    return found


def scan(db: Reader, *conditions: ColumnElement[bool], size: int = 500) -> Iterator[list[Record]]:
    """All matching records, a batch at a time. The caller may write between batches."""
    numbers = db.execute(select(table.c.number).where(*conditions)).scalars().all()
    for batch in batches(sorted(numbers), size):
        yield fetch(db, RECORDS.where(table.c.number.in_(batch)).order_by(table.c.number))
