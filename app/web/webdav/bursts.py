"""Gathering the requests of one caller that wait at the same moment, so that they can share their fixed costs."""

import asyncio
import threading
import time
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, TypeVar

from app.web.streams import file_threads, resolve_from_thread

T = TypeVar("T")
R = TypeVar("R")

# The longest that a request waits for the caller's other connections.
LINGER_SECONDS = 0.004


class _Queue(Generic[T, R]):
    def __init__(self, lock: threading.Lock) -> None:
        self.items: list[tuple[T, asyncio.Future[R]]] = []
        self.expected = 0
        self.filled = threading.Condition(lock)


class Bursts(Generic[T, R]):
    """Hands a caller's requests to one thread, several at a time.

    A first request never waits for company. After a burst the thread waits a moment for as many as the caller then had
    under way, since a client with four connections would otherwise fall into two halves that take turns.
    """

    def __init__(self, handle: Callable[[list[T]], Sequence[R | Exception]], at_most: int) -> None:
        """`handle` runs in a thread, gives the outcome of each item, and must not raise."""
        self._handle, self._at_most = handle, at_most
        self._lock = threading.Lock()
        # A caller stands here for as long as a thread works for them.
        self._queues: dict[Hashable, _Queue[T, R]] = {}

    def add(self, caller: Hashable, item: T) -> "asyncio.Future[R]":
        outcome: asyncio.Future[R] = asyncio.get_running_loop().create_future()
        with self._lock:
            if (queue := self._queues.get(caller)) is None:
                queue = self._queues[caller] = _Queue(self._lock)
                file_threads().submit(self._work_off, caller, queue)
            queue.items.append((item, outcome))
            if len(queue.items) == queue.expected:
                queue.filled.notify()
        return outcome

    def _work_off(self, caller: Hashable, queue: _Queue[T, R]) -> None:
        linger = 0.0
        while burst := self._take(caller, queue, linger):
            started = time.monotonic()
            outcomes = self._handle([item for item, _ in burst])
            linger = min(time.monotonic() - started, LINGER_SECONDS)
            queue.expected = min(len(burst) + len(queue.items), self._at_most)
            resolve_from_thread([(future, outcome) for (_, future), outcome in zip(burst, outcomes, strict=True)])

    def _take(self, caller: Hashable, queue: _Queue[T, R], linger: float) -> list[tuple[T, "asyncio.Future[R]"]]:
        with self._lock:
            queue.filled.wait_for(lambda: len(queue.items) >= queue.expected, linger)
            if not queue.items:
                del self._queues[caller]
            burst, queue.items = queue.items[: self._at_most], queue.items[self._at_most :]
            return burst
