"""A page of a list that is never counted: one row more than fits says that there is a next page."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar
from urllib.parse import urlencode

SIZE = 50

T = TypeVar("T")


@dataclass(frozen=True)
class Listing(Generic[T]):
    """`previous` and `next` are query strings."""

    rows: list[T]
    previous: str | None = None
    next: str | None = None
    previous_label: str = "Previous"


def numbered(fetch: Callable[[int, int], list[T]], page: int, **filters: object) -> Listing[T]:
    """`fetch` takes an offset and a limit."""
    rows = fetch((page - 1) * SIZE, SIZE + 1)
    previous = query(**filters, page=page - 1) if page > 1 else None
    return Listing(rows[:SIZE], previous, query(**filters, page=page + 1) if len(rows) > SIZE else None)


def keyed(rows: list[T], key: Callable[[T], object], after: object, **filters: object) -> Listing[T]:
    """`rows` are up to `SIZE + 1` that follow the key `after`."""
    following = query(**filters, after=key(rows[SIZE - 1])) if len(rows) > SIZE else None
    return Listing(rows[:SIZE], query(**filters) if after else None, following, "First page")


def query(**values: object) -> str:
    return "?" + urlencode({name: value for name, value in values.items() if value})
