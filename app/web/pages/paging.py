"""Where a page stands in a long list."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Pager:
    page: int
    total: int
    size: int
    link: Callable[[int], str] = "?page={}".format

    @property
    def last(self) -> int:
        return max(1, -(-self.total // max(self.size, 1)))

    def of(self, items: Sequence[T]) -> Sequence[T]:
        return items[(self.page - 1) * self.size : self.page * self.size]
