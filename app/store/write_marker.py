"""Showing the readers of an SQLite database, in any process, since when its one write has been open."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


class WriteMarker:
    """A file that holds the second at which the last write began, and is locked for as long as that is open.

    The lock goes with its process, so a crash leaves nothing to clear.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._descriptor: int | None = None
        self._second = 0

    @contextmanager
    def shown(self) -> Iterator[None]:
        """Mark a write as open. Enter with the database's write lock, and leave after the commit."""
        if self._descriptor is None:
            self._descriptor, self._second = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o600), 0
        descriptor = self._descriptor
        if (second := int(time.time())) != self._second:
            # On a full disk an earlier second stays, which is safe.
            with suppress(OSError):
                os.pwrite(descriptor, second.to_bytes(8), 0)
                self._second = second
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        try:
            yield
        finally:
            if self._descriptor == descriptor:
                fcntl.flock(descriptor, fcntl.LOCK_UN)

    def oldest_start(self) -> int | None:
        """A second no later than the start of the open write. None if there is none."""
        with suppress(FileNotFoundError), self._path.open("rb", buffering=0) as file:
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                return int.from_bytes(file.read(8))
        return None

    def close(self) -> None:
        if (descriptor := self._descriptor) is not None:
            self._descriptor = None
            os.close(descriptor)
