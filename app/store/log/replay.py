"""Applying the log: to a database that is a little behind it, or to a base to make a new database."""

import logging
import shutil
import sqlite3
import time
from contextlib import closing
from datetime import datetime
from pathlib import Path

from app.store.database import configure_sqlite
from app.store.log import position
from app.store.log.files import Base, LogDamaged, LogFolder

PROGRESS_SECONDS = 2

log = logging.getLogger(__name__)


def roll_forward(connection: sqlite3.Connection, folder: LogFolder, until: datetime | None = None) -> int:
    """Apply the entries that follow the database's position, inside the caller's transaction. Gives their number."""
    start = position.read(connection)
    assert start
    count, reported, reached = 0, time.monotonic(), None
    try:
        for entry in folder.entries_after(start):
            if until and entry.at > until:
                break
            for sql, rows in entry.statements:
                _run(connection, sql, rows)
            position.write(connection, entry.position)
            count, reached = count + 1, entry.at
            if time.monotonic() - reported > PROGRESS_SECONDS:
                reported = time.monotonic()
                log.info("Replayed %d commits, up to %s", count, entry.at.isoformat(timespec="seconds"))
            if entry.at == until:
                break
    except LogDamaged as error:
        way_out = f" `fairhaven restore --until {reached.isoformat()}` restores all before that." if reached else ""
        raise LogDamaged(f"{error}{way_out}") from error
    return count


def rebuild(folder: LogFolder, target: Path, until: datetime | None = None) -> None:
    """Write the database as it was at `until`, or as it last was, to the new file `target`."""
    bases = [base for base in folder.bases() if until is None or base.at <= until]
    if not bases:
        first = f"It begins at {folder.bases()[0].at.isoformat()}." if folder.bases() else "It is empty."
        raise LogDamaged(f"The transaction log in {folder.path} does not reach back that far. {first}")
    failures = []
    for base in reversed(bases):
        try:
            return _rebuild_from(base, folder, target, until, at_least=bases[-1].sequence)
        except (sqlite3.DatabaseError, LogDamaged) as error:
            target.unlink(missing_ok=True)
            failures.append(f"From {base.path.name}: {error}")
    raise LogDamaged(f"The database cannot be rebuilt from the transaction log. {failures[0]}")


def _rebuild_from(base: Base, folder: LogFolder, target: Path, until: datetime | None, at_least: int) -> None:
    log.info("Rebuilding the database from its copy of %s", base.at.isoformat(timespec="seconds"))
    shutil.copyfile(base.path, target)
    with closing(sqlite3.connect(target)) as connection:
        configure_sqlite(False, connection, None)
        if (verdict := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise LogDamaged(verdict)
        connection.execute("BEGIN")
        count = roll_forward(connection, folder, until)
        connection.execute("COMMIT")
        reached = position.read(connection)
    assert reached
    if reached.sequence < (at_least if until else folder.highest_sequence()):
        raise LogDamaged(f"The commits after number {reached.sequence} are missing. Restore with --until.")
    log.info("Replayed %d commits; the database is whole", count)


def _run(connection: sqlite3.Connection, sql: str, rows: list[list[object]]) -> None:
    if len(rows) == 1:
        connection.execute(sql, rows[0]).fetchall()
    else:
        connection.executemany(sql, rows)
