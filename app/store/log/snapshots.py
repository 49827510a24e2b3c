"""Taking bases and dropping old ones, which bounds both the time that a rebuild takes and the log's size."""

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
    """Copy the database when no base leads to it, or when its chapters have outgrown it. Writers go on meanwhile."""
    # Asked first without the lock, which a check or a backup may hold for long: a start must not wait for those.
    with database.reading() as connection:
        if not _is_needed(database, driver_of(connection), or_if_long):
            return
    with database.log.locked(), database.reading() as connection:
        if _is_needed(database, driver_of(connection), or_if_long):
            take(driver_of(connection), database.log)


def _is_needed(database: Database, source: sqlite3.Connection, or_if_long: bool) -> bool:
    assert database.file
    newest = max((base.sequence for base in database.log.bases()), default=0)
    since = sum(chapter > newest for chapter in database.log.chapters()) * CHAPTER_BYTES
    return newest < (position.unbroken_since(source) or 0) or (or_if_long and since > database.file.stat().st_size)


def drop_older_than(folder: LogFolder, age: timedelta) -> None:
    """Keep the newest base from before that time, and all that follows it."""
    with folder.locked():
        old = [base for base in folder.bases() if base.at <= datetime.now(UTC) - age]
        for base in old[:-1]:
            base.path.unlink()
        if old:
            for chapter in [each for each in folder.chapters() if each <= old[-1].sequence][:-1]:
                folder.chapter(chapter).unlink()


def take(source: sqlite3.Connection, folder: LogFolder) -> None:
    reached, unfinished = position.read(source), folder.path / "unfinished.sqlite"
    assert reached
    name = folder.base(reached.sequence, datetime.now(UTC))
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
