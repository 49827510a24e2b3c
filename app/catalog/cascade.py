"""Bringing a catalog's records in line with it, without holding up other writers for as long as that takes.

Hiding cannot wait, so it is done at once, by statements that read no record. Showing and erasing go a batch at a time.
"""

from sqlalchemy import ColumnElement, case, select, update

from app.catalog import records
from app.catalog.record import ROOT_ID, Record, RecordChanged, State
from app.catalog.records import LIVE, RECORDS, table
from app.store import jobs
from app.store.transaction import Reader, Transaction

BATCH = 1000


class ShowRecords(jobs.Task, frozen=True):
    catalog_id: str


class EraseCatalog(jobs.Task, frozen=True):
    catalog_id: str


def hide(tx: Transaction, catalog: Record) -> None:
    """Take a catalog's records from the public, except its publications, whose other versions must hear of it."""
    shown = table.c.catalog_id == catalog.id, table.c.public, table.c.collection_id.is_(None)
    hidden_ids = list(tx.execute(select(table.c.id).where(*shown)).scalars())
    if not hidden_ids:
        return
    datestamp = case((table.c.datestamp.is_not(None), int(tx.now.timestamp())))
    times = {"datestamp": datestamp, "modified_at": tx.now, "withdrawn_at": tx.now}
    tx.execute(update(table).where(*shown).values(public=False, revision=table.c.revision + 1, **times))
    tx.emit(RecordChanged(tuple(hidden_ids), (catalog.id, ROOT_ID)))


def unshown(db: Reader, catalog_id: str) -> list[int]:
    """The numbers of its published records that are not public yet."""
    return _numbers(db, catalog_id, table.c.state == State.PUBLISHED.value, ~table.c.public)


def unerased(db: Reader, catalog_id: str) -> list[int]:
    return _numbers(db, catalog_id, LIVE)


def still_in(db: Reader, catalog_id: str, numbers: list[int]) -> list[Record]:
    found = records.fetch(db, RECORDS.where(table.c.number.in_(numbers)))
    return [each for each in found if each.parent_id == catalog_id]


def _numbers(db: Reader, catalog_id: str, *conditions: ColumnElement[bool]) -> list[int]:
    return sorted(db.execute(select(table.c.number).where(table.c.parent_id == catalog_id, *conditions)).scalars())
