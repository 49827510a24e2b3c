"""Letting another server work on its next answers while we work on its last."""

import threading
from collections.abc import Callable, Generator, Iterator
from typing import Generic, TypeVar

T = TypeVar("T")


def as_ready(items: Iterator[T], size_of: Callable[[T], int], room: int) -> Generator[list[T], None, None]:
    """The same items, each time all that have come since the last. An error is raised where it would have been.

    Reading pauses while those that wait fill the `room`, and ends when the generator is closed.
    """
    waiting = _Waiting(size_of, room)
    # A pool's threads would make the process wait, as it ends, for an answer that nobody wants any more.
    threading.Thread(target=waiting.fill, args=(items,), name="read-ahead", daemon=True).start()
    try:
        while ready := waiting.take():
            yield ready
    finally:
        waiting.end()


class _Waiting(Generic[T]):
    def __init__(self, size_of: Callable[[T], int], room: int) -> None:
        self._size_of, self._room = size_of, room
        self._items: list[T] = []
        self._ended = False
        self._error: Exception | None = None
        self._changed = threading.Condition()

    def fill(self, items: Iterator[T]) -> None:
        try:
            for item in items:
                with self._changed:
                    self._items.append(item)
                    self._changed.notify()
                    self._changed.wait_for(lambda: self._ended or sum(map(self._size_of, self._items)) < self._room)
                    if self._ended:
                        return
        except Exception as error:
            self._error = error
        finally:
            self.end()

    def take(self) -> list[T]:
        with self._changed:
            self._changed.wait_for(lambda: self._items or self._ended)
            ready, self._items = self._items, []
            self._changed.notify()
        if not ready and self._error:
            raise self._error
        return ready

    def end(self) -> None:
        with self._changed:
            self._ended = True
            self._changed.notify()
