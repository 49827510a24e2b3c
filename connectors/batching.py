"""Taking many things some at a time."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

T = TypeVar("T")


def batches(items: Iterable[T], size: int = 2000) -> Iterator[list[T]]:
    """The default size suits a list of values in an SQL statement."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch
