"""The change journal, which derived indexes and histories follow."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import msgspec
from sqlalchemy import func, insert, select

from app.store import advisory_locks, scopes
from app.store.columns import table_of
from app.store.database import driver_of
from app.store.events import Event
from app.store.prepared import PreparedChange
from app.store.tables import JournalEntry
from app.store.transaction import Reader, Transaction

_journal = table_of(JournalEntry)
_APPEND = PreparedChange(insert(_journal))


@dataclass(frozen=True)
class Commit:
    sequence: int
    at: datetime
    user_id: str | None
    events: list[Event]


def append(tx: Transaction) -> None:
    """Store the transaction's events as one entry. `Hub.write` does this last before the commit."""
    if not tx.events:
        return
    entry: dict[str, object] = {"at": tx.now, "user_id": tx.actor_id, "events": msgspec.json.encode(tx.events).decode()}
    if tx.scope is scopes.EVERYTHING:
        _APPEND.run(tx, **entry)
    else:
        _append_and_commit(tx, entry)


def _append_and_commit(tx: Transaction, entry: dict[str, object]) -> None:
    """Writers side by side number their entries under one lock, which ends with the commit.

    All goes in one message, so the lock is never held while the network or this process is waited for.
    """
    from psycopg import sql

    steps = "SELECT pg_advisory_xact_lock({}); INSERT INTO journal (at, user_id, events) VALUES ({}, {}, {}); COMMIT"
    message = sql.SQL(steps).format(scopes.COMMIT_KEY, *entry.values()).as_string(driver_of(tx.connection))
    tx.connection.exec_driver_sql(message, execution_options={"no_parameters": True, advisory_locks.UNGUARDED: True})


def head(db: Reader) -> int:
    """The sequence number of the newest commit that emitted an event."""
    return db.scalar(select(func.max(_journal.c.sequence))) or 0


def since(db: Reader, sequence: int, kinds: Iterable[type[Event]], limit: int = 1000) -> list[Commit]:
    """The commits after `sequence`, oldest first, each with its events of exactly those classes."""
    wanted = {kind.__name__: kind for kind in kinds}
    rows = db.execute(select(_journal).where(_journal.c.sequence > sequence).order_by(_journal.c.sequence).limit(limit))
    return [Commit(row.sequence, row.at, row.user_id, _decode(row.events, wanted)) for row in rows]


def _decode(stored: str, wanted: dict[str, type[Event]]) -> list[Event]:
    events = msgspec.json.decode(stored)
    return [msgspec.convert(each, wanted[each["event"]]) for each in events if each["event"] in wanted]
