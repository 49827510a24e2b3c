"""Where a page stands in a long list."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Pager:
    page: int
    total: int
    size: int
    link: Callable[[int], str]

    @property
    def last(self) -> int:
        return max(1, -(-self.total // max(self.size, 1)))
