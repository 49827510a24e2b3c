"""Writing each commit to the log: appended before the database commits, on disk before the caller is answered."""

import logging
import os
import re
import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, Self

import msgspec

from app.store.blobs import reporting_full_disk
from app.store.log import files, position
from app.store.log.files import LogFolder, Position, Statement
from connectors import disk

_READS = re.compile(r"\s*(SELECT|PRAGMA|BEGIN|EXPLAIN|WITH(?!.*\b(INSERT|UPDATE|DELETE|REPLACE)\b))", re.I | re.S)
_MANY_ROWS = 1000

log = logging.getLogger(__name__)


@lru_cache(maxsize=2048)
def _changes_data(sql: str) -> bool:
    return not _READS.match(sql)


class RecordingConnection(sqlite3.Connection):
    """While `statements` is a list, it collects every change made through a cursor, whichever feature made it."""

    statements: list[Statement] | None = None

    def cursor(self, *_: Any) -> Any:
        return super().cursor(_RecordingCursor)


class _RecordingCursor(sqlite3.Cursor):
    connection: RecordingConnection

    def execute(self, sql: str, parameters: Any = (), /) -> Self:
        super().execute(sql, parameters)
        return self._note(sql, [parameters])

    def executemany(self, sql: str, parameters: Iterable[Any], /) -> Self:
        rows = list(parameters)
        super().executemany(sql, rows)
        # They are kept until the commit, and take a fraction of the room once encoded.
        return self._note(sql, msgspec.Raw(msgspec.msgpack.encode(rows)) if len(rows) >= _MANY_ROWS else rows)

    def _note(self, sql: str, rows: Any) -> Self:
        if self.connection.statements is not None and _changes_data(sql):
            self.connection.statements.append((sql, rows))
        return self


class PendingEntry:
    """One transaction's entry. Leaving the `with` block makes it durable, which need not hold up the next writer.

    If the commit fails, the position stays, and `withdraw` or the next entry removes this one.
    """

    def __init__(self, folder: LogFolder) -> None:
        self._folder = folder
        self._descriptor: int | None = None

    def append(self, connection: RecordingConnection, statements: list[Statement]) -> None:
        """Call last before the commit, while holding the write lock."""
        if not statements or not (last := position.read(connection)):
            return None
        if last.segment_is_full:
            self._finish_segment(last.segment)
            last = Position.fresh(last.sequence)
        entry = files.encode(last.sequence + 1, datetime.now(UTC), statements)
        with reporting_full_disk():
            descriptor = self._open_at(last)
            if descriptor is None:
                log.error("Part of the transaction log in %s is gone. A new snapshot follows soon.", self._folder.path)
                return position.begin_anew(connection, self._folder)
            written = 0
            while written < len(entry):
                written += os.pwrite(descriptor, memoryview(entry)[written:], last.end + written)
        return position.write(connection, Position(last.sequence + 1, last.segment, last.end + len(entry)))

    @property
    def written(self) -> bool:
        return self._descriptor is not None

    def withdraw(self, connection: sqlite3.Connection) -> None:
        """Call while holding the write lock again, after a commit has failed: a start must not take it for a lost one.

        Other writers may have come in between, so the database's position says what stays.
        """
        last = position.read(connection)
        assert last
        if last.segment_is_full:
            last = Position.fresh(last.sequence)
        with suppress(FileNotFoundError), self._folder.segment(last.segment).open("r+b") as segment:
            if os.fstat(segment.fileno()).st_size > last.end:
                segment.truncate(last.end)
                os.fsync(segment.fileno())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._descriptor is None:
            return
        try:
            if failure is None:
                os.fsync(self._descriptor)
        except OSError:
            # The database has the change for good; failing the request now would misreport it.
            log.exception("The transaction log in %s cannot be written out", self._folder.path)
        finally:
            os.close(self._descriptor)

    def _finish_segment(self, number: int) -> None:
        """Its last writer may not have flushed yet, and no later commit may be acknowledged before that."""
        with suppress(FileNotFoundError), self._folder.segment(number).open("rb") as segment:
            os.fsync(segment.fileno())

    def _open_at(self, last: Position) -> int | None:
        if last.end == 0:
            self._folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            descriptor = os.open(
                self._folder.segment(last.segment), os.O_WRONLY | (0 if last.end else os.O_CREAT), 0o600
            )
        except FileNotFoundError:
            return None
        size = os.fstat(descriptor).st_size
        if size < last.end:
            os.close(descriptor)
            return None
        self._descriptor = descriptor
        if size > last.end:
            os.ftruncate(descriptor, last.end)  # left by a commit that failed
        if last.end == 0:
            disk.sync(self._folder.path)
        return descriptor
