"""Small writes that a read gives rise to, and must not wait for."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

from app.errors import Unavailable

MAX_WAITING = 20_000
_RETRY_SECONDS = 1

log = logging.getLogger(__name__)


class DeferredWrites:
    """Runs them in order in one thread, which exists only while some wait. An outage is waited out."""

    def __init__(self, stopping: threading.Event) -> None:
        self._stopping = stopping
        self._lock = threading.Lock()
        self._waiting: deque[tuple[Callable[[], None], Future[None]]] = deque()
        self._thread: threading.Thread | None = None

    def add(self, write: Callable[[], None]) -> Future[None]:
        done: Future[None] = Future()
        with self._lock:
            if len(self._waiting) >= MAX_WAITING:
                raise Unavailable("The database is busy. Try again in a moment.")
            self._waiting.append((write, done))
            if self._thread is None:
                self._thread = threading.Thread(target=self._work_off, name="deferred-writes", daemon=True)
                self._thread.start()
        return done

    def finish(self, seconds: float) -> None:
        """Give those that wait so long to be stored."""
        if thread := self._thread:
            thread.join(seconds)
        if self._thread:
            log.error("The database stayed busy, so %d notes of reads were not stored", len(self._waiting) + 1)

    def _work_off(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._thread = None
                    return
                write, done = self._waiting.popleft()
            try:
                self._until_stored(write)
            except Exception as error:
                log.exception("A note of a read could not be stored")
                done.set_exception(error)
            else:
                done.set_result(None)

    def _until_stored(self, write: Callable[[], None]) -> None:
        while True:
            try:
                return write()
            except Unavailable:
                if self._stopping.wait(_RETRY_SECONDS):
                    raise
