"""Rebuilding the derived indexes, and shrinking them and the database. One such job runs at a time."""

import sqlite3
from contextlib import closing

from sqlmodel import col, select

from app.accounts.user import User, require_admin
from app.errors import Conflict
from app.store import derived, jobs
from app.store.hub import Hub
from app.store.tables import Job
from app.store.transaction import Reader, Transaction


class Reindex(jobs.Task, frozen=True): ...


class Compact(jobs.Task, frozen=True): ...


def is_active(db: Reader, user: User) -> bool:
    """Whether a rebuild or a compaction is waiting or running."""
    require_admin(user)
    ours = col(Job.kind).in_([Reindex.__name__, Compact.__name__, derived.RebuildOutdated.__name__])
    return db.first(select(Job).where(ours, col(Job.failed_at).is_(None))) is not None


def start(tx: Transaction, user: User, task: Reindex | Compact) -> None:
    """Enqueue the task for an administrator, unless maintenance is under way."""
    if is_active(tx, user):
        raise Conflict("Maintenance is already under way. Wait until its status is inactive.")
    jobs.enqueue(tx, task)


def reindex(hub: Hub, _: Reindex) -> None:
    derived.rebuild_all(hub)


def compact(hub: Hub, _: Compact) -> None:
    derived.compact_all(hub)
    if hub.database.file:
        _vacuum_sqlite(hub)
    else:
        with hub.database.writers.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.exec_driver_sql("VACUUM (ANALYZE)")


def _vacuum_sqlite(hub: Hub) -> None:
    """It changes no row and cannot run inside a transaction, so it has a connection of its own."""
    wait = hub.settings.write_wait_seconds
    with closing(sqlite3.connect(str(hub.database.file), wait, isolation_level=None)) as connection:
        connection.execute("VACUUM")
        # Writers wait while this waits for readers, so it gives up soon.
        connection.execute("PRAGMA busy_timeout = 2000")
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
