"""Keeping a copy of the log in another folder. At every moment the copy still leads to where it led before."""

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from app.store.blobs import CHUNK_BYTES, write_whole
from app.store.log import position, snapshots
from app.store.log.files import LogDamaged, LogFolder, Position
from app.store.sqlite_modes import configure_sqlite

log = logging.getLogger(__name__)


def cut_back(copy: LogFolder, kept: Position | None) -> None:
    """Remove what an interrupted copying has added after `kept`."""
    for snapshot in copy.snapshots():
        if not kept or snapshot.sequence > kept.sequence:
            snapshot.path.unlink()
    for segment in copy.segments():
        if not kept or segment > kept.segment:
            copy.segment(segment).unlink()
        elif segment == kept.segment and copy.segment(segment).stat().st_size > kept.end:
            with copy.segment(segment).open("r+b") as file:
                file.truncate(kept.end)


def extend(copy: LogFolder, source: LogFolder, database: sqlite3.Connection) -> Position:
    """Make the copy lead to the state that `database` sees, with a snapshot of its own if the log does not."""
    goal = position.read(database)
    assert goal
    copy.path.mkdir(mode=0o700, parents=True, exist_ok=True)
    with source.locked():
        for snapshot in source.snapshots():
            if snapshot.sequence <= goal.sequence and not (copy.path / snapshot.path.name).exists():
                _copy_snapshot(snapshot.path, copy.path / snapshot.path.name)
        for segment in (each for each in source.segments() if each <= goal.segment):
            _extend_segment(
                copy.segment(segment), source.segment(segment), goal.end if segment == goal.segment else None
            )
    if not leads_to(copy, goal):
        snapshots.take(database, copy)
    return goal


def leads_to(folder: LogFolder, goal: Position) -> bool:
    """Whether sound entries lead there from the newest snapshot before it."""
    with suppress(LogDamaged, sqlite3.DatabaseError):
        for snapshot in [each for each in folder.snapshots() if each.sequence <= goal.sequence][-1:]:
            with closing(_opened(snapshot.path)) as connection:
                start = position.read(connection)
            assert start
            return start == goal or any(entry.position == goal for entry in folder.entries_after(start))
    return False


def _opened(snapshot: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{snapshot.absolute().as_uri()}?immutable=1", uri=True)


def _copy_snapshot(source: Path, copy: Path) -> None:
    """Copy a sound snapshot. A damaged one is left out, so that nothing is taken to lead anywhere from it."""
    with suppress(sqlite3.DatabaseError), closing(_opened(source)) as connection:
        configure_sqlite(True, connection, None)
        if connection.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok":
            return write_whole(copy, _chunks(source))
    return log.warning("%s is damaged. The backup does without it.", source)


def _extend_segment(copy: Path, source: Path, end: int | None) -> None:
    length = source.stat().st_size if end is None else end
    if length <= (copy.stat().st_size if copy.exists() else 0):
        return
    with source.open("rb") as file:
        content = file.read(length)
    # A segment only ever grows, so one that begins otherwise is damaged and must not replace a good copy.
    if not copy.exists() or content.startswith(copy.read_bytes()):
        write_whole(copy, [content])


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(CHUNK_BYTES):
            yield chunk
