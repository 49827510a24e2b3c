"""Who has a database open on this machine. The lock goes with its process, so a crash leaves nothing to clear."""

import fcntl
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.errors import Conflict, Unavailable


class Presence:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._descriptor: int | None = None
        self._alone = False

    def enter(self) -> None:
        with self._lock:
            if self._descriptor is None and not self._take(fcntl.LOCK_SH):
                raise Unavailable("The database is being restored or moved. Try again when that has ended.")

    def leave(self) -> None:
        with self._lock:
            if self._descriptor is not None and not self._alone:
                os.close(self._descriptor)
                self._descriptor = None

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Call with no connection open."""
        if self._alone:
            yield
            return
        self.leave()
        with self._lock:
            if not self._take(fcntl.LOCK_EX):
                raise Conflict(f"A hub has {self._path.parent} open. Stop its `serve` and `worker` processes first.")
            self._alone = True
        try:
            yield
        finally:
            assert self._descriptor is not None
            self._alone = False
            fcntl.flock(self._descriptor, fcntl.LOCK_SH)

    def _take(self, mode: int) -> bool:
        descriptor = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o600)
        try:
            fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            return False
        self._descriptor = descriptor
        return True
