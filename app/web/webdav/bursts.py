"""Gathering the requests of one caller that wait at the same moment, so that they can share their fixed costs."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from app.web.streams import file_threads

T = TypeVar("T")


class Bursts(Generic[T]):
    """Nothing waits for company: a burst is what arrived while the caller's last one was being handled."""

    def __init__(self, handle: Callable[[list[T]], None], at_most: int) -> None:
        """`handle` runs in a thread, and must not raise."""
        self._handle, self._at_most = handle, at_most
        self._lock = threading.Lock()
        # A caller stands here for as long as a thread works for them.
        self._waiting: dict[Hashable, list[T]] = {}

    def add(self, caller: Hashable, item: T) -> None:
        with self._lock:
            attended = caller in self._waiting
            self._waiting.setdefault(caller, []).append(item)
        if not attended:
            file_threads().submit(self._work_off, caller)

    def _work_off(self, caller: Hashable) -> None:
        while burst := self._take(caller):
            self._handle(burst)

    def _take(self, caller: Hashable) -> list[T]:
        with self._lock:
            if not (waiting := self._waiting[caller]):
                del self._waiting[caller]
            burst, waiting[:] = waiting[: self._at_most], waiting[self._at_most :]
            return burst
