"""What lets writers to different catalogs run together on PostgreSQL. They share only the numbering and the root."""

import itertools
from collections.abc import Iterable
from datetime import UTC, datetime

from sqlalchemy import bindparam, func, select, update

from app.catalog import records
from app.catalog.record import ROOT_ID, Record
from app.catalog.records import table
from app.store import scopes
from app.store.hub import Hub
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Transaction

# New records take their numbers from a block that no other open write uses.
_BLOCK = 4096
# Each row of these belongs to one record.
TABLES = ("record_member", "oai_payload")

_HIGHEST = select(func.coalesce(func.max(table.c.number), 0))
_LAST_NUMBER = Prepared(_HIGHEST)
_LAST_BELOW = Prepared(_HIGHEST.where(table.c.number < bindparam("end")))


def scope_of(hub: Hub, record_id: str | None) -> scopes.Scope:
    """The scope for changing a record that lies in a catalog, or for adding one below it."""
    if hub.database.file:
        return scopes.EVERYTHING
    with hub.read() as db:
        record = records.get(db, record_id or "")
    return scopes.catalog(record.catalog_id, TABLES) if record and record.catalog_id else scopes.EVERYTHING


def require_in_scope(tx: Transaction, changed: Iterable[Record]) -> None:
    """Leave a catalog's scope unless all these records lie inside that catalog."""
    for record in changed if tx.scope.is_parallel else ():
        if record.id == record.catalog_id or scopes.named("catalog", record.catalog_id or "") not in tx.scope.locks:
            tx.leave_scope(f"the record {record.id} lies outside the catalog")


def first_free_number(tx: Transaction, count: int) -> int:
    """The first of so many record numbers in a row that nobody has, or is about to commit."""
    last: int = _LAST_NUMBER.all(tx)[0][0]
    if not tx.scope.is_parallel:
        return last + 1
    if count >= _BLOCK:
        tx.leave_scope("too many records at once")
    starts = itertools.count(last - last % _BLOCK, _BLOCK)
    while True:
        start = next(starts)
        if tx.try_lock(scopes.named("record numbers", str(start))):
            first: int = max(start, _LAST_BELOW.all(tx, end=start + _BLOCK)[0][0] + 1)
            if first + count <= start + _BLOCK:
                return first


def renew_root_at_commit(tx: Transaction, changed_ids: list[str], *, is_public: bool) -> None:
    """Renew the root, and date the changes, in commit order. So no datestamp appears behind one that was harvested."""

    def renew() -> None:
        now, began = datetime.now(UTC), int(tx.now.timestamp())
        root = update(table).where(table.c.id == ROOT_ID).values(revision=table.c.revision + 1)
        tx.execute(root.values(modified_at=now) if is_public else root)
        if int(now.timestamp()) > began:
            dated = update(table).where(among(table.c.id, "ids"), table.c.datestamp == began)
            tx.execute(dated.values(datestamp=int(now.timestamp())), {"ids": changed_ids})

    tx.before_commit(renew)
