"""Taking snapshots and dropping old ones, which bounds both the time that a rebuild takes and the log's size."""

import os
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

from app.store.blobs import reporting_full_disk
from app.store.database import Database, driver_of
from app.store.log import position
from app.store.log.files import CHAPTER_BYTES, LogFolder
from connectors import disk


def take_if_needed(database: Database, *, or_if_long: bool = False) -> None:
    """Take a snapshot when none leads to the database, or when the segments have outgrown it. Writers go on."""
    # Asked first without the lock, which a check or a backup may hold for long: a start must not wait for those.
    with database.reading() as connection:
        if not _is_needed(database, driver_of(connection), or_if_long):
            return
    with database.log.locked(), database.reading() as connection:
        if _is_needed(database, driver_of(connection), or_if_long):
            take(driver_of(connection), database.log)


def _is_needed(database: Database, source: sqlite3.Connection, or_if_long: bool) -> bool:
    assert database.file
    newest = max((snapshot.sequence for snapshot in database.log.snapshots()), default=0)
    since = sum(segment > newest for segment in database.log.segments()) * CHAPTER_BYTES
    return newest < (position.unbroken_since(source) or 0) or (or_if_long and since > database.file.stat().st_size)


def drop_older_than(folder: LogFolder, age: timedelta) -> None:
    """Remove old history, but keep the newest snapshot from before that time and all that follows it."""
    with folder.locked():
        old = [snapshot for snapshot in folder.snapshots() if snapshot.at <= datetime.now(UTC) - age]
        for snapshot in old[:-1]:
            snapshot.path.unlink()
        if old:
            # The last of these holds the first entry after the snapshot.
            for segment in [each for each in folder.segments() if each <= old[-1].sequence + 1][:-1]:
                folder.segment(segment).unlink()


def take(source: sqlite3.Connection, folder: LogFolder) -> None:
    """Copy the database, as `source` sees it, into the log as a snapshot."""
    reached, unfinished = position.read(source), folder.path / "unfinished.sqlite"
    assert reached
    name = folder.snapshot(reached.sequence, datetime.now(UTC))
    unfinished.unlink(missing_ok=True)
    try:
        with closing(sqlite3.connect(unfinished)) as copy:
            copy.execute("PRAGMA journal_mode=OFF")
            source.backup(copy)
        with reporting_full_disk(), unfinished.open("rb") as file:
            os.fsync(file.fileno())
        unfinished.rename(name)
    finally:
        unfinished.unlink(missing_ok=True)
    disk.sync(folder.path)
