"""Applying the log: to a database that is a little behind it, or to a snapshot to make a new database."""

import logging
import shutil
import sqlite3
import time
from contextlib import closing
from datetime import datetime
from pathlib import Path

from app.store.log import position
from app.store.log.files import LogDamaged, LogFolder, Snapshot
from app.store.sqlite_modes import configure_sqlite

PROGRESS_SECONDS = 2

log = logging.getLogger(__name__)


def roll_forward(
    connection: sqlite3.Connection, folder: LogFolder, until: datetime | None = None, last: int | None = None
) -> datetime | None:
    """Apply the entries that follow the database's position, inside the caller's transaction.

    Stops at the time `until` or with the commit numbered `last`. Gives the time of the last one applied.
    """
    start = position.read(connection)
    assert start
    reported, reached = time.monotonic(), None
    try:
        for count, entry in enumerate(folder.entries_after(start) if start.sequence != last else (), 1):
            if until and entry.at > until:
                break
            for sql, rows in entry.statements:
                _run(connection, sql, rows)
            position.write(connection, entry.position)
            reached = entry.at
            if time.monotonic() - reported > PROGRESS_SECONDS:
                reported = time.monotonic()
                log.info("Replayed %d commits, up to %s", count, entry.at.isoformat(timespec="seconds"))
            if entry.at == until or entry.position.sequence == last:
                break
    except LogDamaged as error:
        raise LogDamaged(f"{error}{_way_out(reached)}") from error
    return reached


def rebuild(folder: LogFolder, target: Path, until: datetime | None = None, last: int | None = None) -> datetime:
    """Write the database as it was at `until`, or as it last was, to the new file `target`.

    Commits after number `last` do not count. Gives the moment that was reached.
    """
    known = [snapshot for snapshot in folder.snapshots() if last is None or snapshot.sequence <= last]
    if not (snapshots := [snapshot for snapshot in known if until is None or snapshot.at <= until]):
        first = f"It begins at {known[0].at.isoformat()}." if known else "It is empty."
        raise LogDamaged(f"The transaction log in {folder.path} does not reach back that far. {first}")
    goal = max(snapshots[-1].sequence, folder.begun_by(until)) if until else last or folder.highest_sequence()
    failures = []
    for snapshot in reversed(snapshots):
        try:
            return _rebuild_from(snapshot, folder, target, until, last, at_least=min(goal, last or goal))
        except (sqlite3.DatabaseError, LogDamaged) as error:
            target.unlink(missing_ok=True)
            failures.append(f"From {snapshot.path.name}: {error}")
    raise LogDamaged(f"The database cannot be rebuilt from the transaction log. {failures[0]}")


def _rebuild_from(
    snapshot: Snapshot, folder: LogFolder, target: Path, until: datetime | None, last: int | None, at_least: int
) -> datetime:
    log.info("Rebuilding the database from its copy of %s", snapshot.at.isoformat(timespec="seconds"))
    shutil.copyfile(snapshot.path, target)
    with closing(sqlite3.connect(target)) as connection:
        configure_sqlite(False, connection, None)
        if (verdict := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise LogDamaged(verdict)
        connection.execute("BEGIN")
        moment = max(roll_forward(connection, folder, until, last) or snapshot.at, snapshot.at)
        connection.execute("COMMIT")
        reached = position.read(connection)
    assert reached
    if reached.sequence < at_least:
        raise LogDamaged(f"The commits after number {reached.sequence} are missing.{_way_out(moment)}")
    log.info("Replayed %d commits; the database is whole", reached.sequence - snapshot.sequence)
    return moment


def _way_out(reached: datetime | None) -> str:
    return f" `fairhaven restore --until {reached.isoformat()}` restores all before that." if reached else ""


def _run(connection: sqlite3.Connection, sql: str, rows: list[list[object]]) -> None:
    if len(rows) == 1:
        connection.execute(sql, rows[0]).fetchall()
    else:
        connection.executemany(sql, rows)
