"""Keeping a copy of the log in another folder. At every moment the copy still leads to where it led before."""

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from app.store.blobs import CHUNK_BYTES, write_whole
from app.store.database import configure_sqlite
from app.store.log import position, snapshots
from app.store.log.files import LogDamaged, LogFolder, Position

log = logging.getLogger(__name__)


def cut_back(copy: LogFolder, kept: Position | None) -> None:
    """Remove what an interrupted copying has added after `kept`."""
    for base in copy.bases():
        if not kept or base.sequence > kept.sequence:
            base.path.unlink()
    for chapter in copy.chapters():
        if not kept or chapter > kept.chapter:
            copy.chapter(chapter).unlink()
        elif chapter == kept.chapter and copy.chapter(chapter).stat().st_size > kept.end:
            with copy.chapter(chapter).open("r+b") as file:
                file.truncate(kept.end)


def extend(copy: LogFolder, source: LogFolder, snapshot: sqlite3.Connection) -> Position:
    """Make the copy lead to the state that `snapshot` sees, with a base of its own if the log does not."""
    goal = position.read(snapshot)
    assert goal
    copy.path.mkdir(mode=0o700, parents=True, exist_ok=True)
    with source.locked():
        for base in source.bases():
            if base.sequence <= goal.sequence and not (copy.path / base.path.name).exists():
                _copy_base(base.path, copy.path / base.path.name)
        for chapter in (each for each in source.chapters() if each <= goal.chapter):
            _extend_chapter(
                copy.chapter(chapter), source.chapter(chapter), goal.end if chapter == goal.chapter else None
            )
    if not leads_to(copy, goal):
        snapshots.take(snapshot, copy)
    return goal


def leads_to(folder: LogFolder, goal: Position) -> bool:
    """Whether sound entries lead there from the newest base before it."""
    with suppress(LogDamaged, sqlite3.DatabaseError):
        for base in [each for each in folder.bases() if each.sequence <= goal.sequence][-1:]:
            with closing(_opened(base.path)) as connection:
                start = position.read(connection)
            assert start
            return start == goal or any(entry.position == goal for entry in folder.entries_after(start))
    return False


def _opened(base: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{base.absolute().as_uri()}?immutable=1", uri=True)


def _copy_base(source: Path, copy: Path) -> None:
    """One that a rebuild would refuse is left out, so that nothing is taken to lead anywhere from it."""
    with suppress(sqlite3.DatabaseError), closing(_opened(source)) as connection:
        configure_sqlite(True, connection, None)
        if connection.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok":
            return write_whole(copy, _chunks(source))
    return log.warning("%s is damaged. The backup does without it.", source)


def _extend_chapter(copy: Path, source: Path, end: int | None) -> None:
    length = source.stat().st_size if end is None else end
    if length <= (copy.stat().st_size if copy.exists() else 0):
        return
    with source.open("rb") as file:
        content = file.read(length)
    # A chapter only ever grows, so one that begins otherwise is damaged and must not replace a good copy.
    if not copy.exists() or content.startswith(copy.read_bytes()):
        write_whole(copy, [content])


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(CHUNK_BYTES):
            yield chunk
