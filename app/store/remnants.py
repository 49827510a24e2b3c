"""Ridding SQLite's files of what rows no longer say: free pages, the write-ahead log and the newest snapshot."""

import sqlite3
from contextlib import closing

from app.errors import Unavailable
from app.store import jobs
from app.store.database import driver_of
from app.store.hub import Hub
from app.store.log import position, snapshots


class WipeDatabase(jobs.Task, frozen=True): ...


def wipe(hub: Hub, _: WipeDatabase) -> None:
    if hub.database.file:
        vacuum(hub)
        begin_clean_log(hub)


def vacuum(hub: Hub) -> None:
    """Rewrite the database without its free pages. That cannot be in a transaction, so it has its own connection."""
    wait = hub.settings.write_wait_seconds
    with closing(sqlite3.connect(str(hub.database.file), wait, isolation_level=None)) as connection:
        connection.execute("VACUUM")
        # Writers wait while this waits for readers, so it gives up soon.
        connection.execute("PRAGMA busy_timeout = 2000")
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def begin_clean_log(hub: Hub) -> None:
    """Empty the write-ahead log, and take a snapshot. The log keeps its newest one however old that gets."""
    with closing(sqlite3.connect(str(hub.database.file), timeout=10, isolation_level=None)) as connection:
        if connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
            raise Unavailable("A long read keeps the database's write-ahead log from being emptied.")
    with hub.database.writing(logged=False) as writing:
        position.begin_anew(driver_of(writing), hub.database.log)
    snapshots.take_if_needed(hub.database)
