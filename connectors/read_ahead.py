"""Letting another server work on its next answer while we work on its last."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")


def one_ahead(items: Iterator[T]) -> Iterator[T]:
    """The same items, which must not be None. An error is raised where it would have been."""
    coming = _next_in_background(items)
    while (item := coming.result()) is not None:
        coming = _next_in_background(items)
        yield item


def _next_in_background(items: Iterator[T]) -> Future[T | None]:
    future: Future[T | None] = Future()

    def fetch() -> None:
        try:
            future.set_result(next(items, None))
        except Exception as error:
            future.set_exception(error)

    # A pool's threads would make the process wait, as it ends, for an answer that nobody wants any more.
    threading.Thread(target=fetch, name="read-ahead", daemon=True).start()
    return future
