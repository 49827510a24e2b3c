"""Gathering the requests of one caller that wait at the same moment, so that they can share their fixed costs."""

import asyncio
import threading
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from app.store import write_waits
from app.web.streams import file_threads, resolve_from_thread

T = TypeVar("T")
R = TypeVar("R")


@dataclass(slots=True)
class _Waiting(Generic[T, R]):
    item: T
    outcome: asyncio.Future[R]
    since: float


class Bursts(Generic[T, R]):
    """Hands a caller's requests to one thread, several at a time.

    Nothing waits for company: a burst is what arrived while the caller's last one was being handled.
    """

    def __init__(self, handle: Callable[[list[T]], Sequence[R | Exception]], at_most: int) -> None:
        """`handle` runs in a thread, gives the outcome of each item, and must not raise."""
        self._handle, self._at_most = handle, at_most
        self._lock = threading.Lock()
        # A caller stands here for as long as a thread works for them.
        self._waiting: dict[Hashable, list[_Waiting[T, R]]] = {}

    def add(self, caller: Hashable, item: T) -> "asyncio.Future[R]":
        outcome: asyncio.Future[R] = asyncio.get_running_loop().create_future()
        with self._lock:
            if caller not in self._waiting:
                file_threads().submit(self._work_off, caller)
            self._waiting.setdefault(caller, []).append(_Waiting(item, outcome, time.monotonic()))
        return outcome

    def _work_off(self, caller: Hashable) -> None:
        while burst := self._take(caller):
            with write_waits.after_queueing(time.monotonic() - burst[-1].since):
                outcomes = self._handle([each.item for each in burst])
            resolve_from_thread([(each.outcome, outcome) for each, outcome in zip(burst, outcomes, strict=True)])

    def _take(self, caller: Hashable) -> list[_Waiting[T, R]]:
        with self._lock:
            if not (waiting := self._waiting[caller]):
                del self._waiting[caller]
            burst, waiting[:] = waiting[: self._at_most], waiting[self._at_most :]
            return burst
