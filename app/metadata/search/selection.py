"""A set of subjects under construction, and the quickest way to its first members.

Few matches are best fetched through an index and sorted; many are best met by walking everything in order until
enough have turned up. Which holds is not known beforehand, so both are tried in turn with growing budgets.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from sqlalchemy import CompoundSelect, FromClause, Select, func, select

from app.metadata.search.time_limit import TimedOut, limited
from app.metadata.search.viewer import Clause, Expression, Viewer, some
from app.store.transaction import Reader

Ids = Select[Any] | CompoundSelect[Any]

FEW = 1000
# About what it takes to fetch, test and sort one candidate.
_SECONDS_PER_CANDIDATE = 5e-6
_GROWTH = 4
# Beyond this many, an index saves little over reading everything.
_MANY = 50_000


class Selection(ABC):
    """Only what the viewer may see, and nothing deleted."""

    of_nodes: bool
    source: FromClause
    id: Expression
    label: Expression
    # Sorts like the IRI.
    key: Expression

    def __init__(self, viewer: Viewer) -> None:
        self.viewer, self.db = viewer, viewer.db
        self.conditions: list[Clause] = []
        # Each holds the ids of all members, and perhaps others, and can be read from an index.
        self.supersets: list[Ids] = []

    @abstractmethod
    def bounds(self) -> list[Clause]:
        """What holds for members besides `conditions`."""

    @abstractmethod
    def walk(self, db: Reader, count: int) -> list[int]:
        """The first members in the order of `key`, found by reading in that order."""

    def require(self, condition: Clause, *supersets: Ids) -> None:
        self.conditions.append(condition)
        self.supersets += supersets

    def includes(self, subject: Expression) -> Clause:
        return some([self.source], self.id == subject, *self.bounds(), *self.conditions)

    def query(self, *columns: Expression, within: Ids | None = None) -> Select[Any]:
        narrowed = [] if within is None else [self.id.in_(within)]
        return select(*columns).select_from(self.source).where(*narrowed, *self.bounds(), *self.conditions)

    def everything(self, *columns: Expression) -> Select[Any]:
        return self.query(*columns, within=self._smallest(_MANY))

    def count(self, at_most: int | None = None) -> int:
        return int(self.db.scalar(select(func.count()).select_from(self.everything(self.id).limit(at_most).subquery())))

    def first(self, count: int) -> list[int]:
        return self.first_by([self.key], count, self.walk)

    def first_by(self, order: Sequence[Expression], count: int, walk: Callable[[Reader, int], list[int]]) -> list[int]:
        budget = FEW + count
        while self.supersets:
            if (few := self._smallest(budget)) is not None:
                return list(self.db.execute(self.query(self.id, within=few).order_by(*order).limit(count)).scalars())
            budget *= _GROWTH
            with suppress(TimedOut), limited(self.db, budget * _SECONDS_PER_CANDIDATE) as db:
                return walk(db, count)
        return walk(self.db, count)

    def _smallest(self, at_most: int) -> Ids | None:
        smallest = None
        for ids in self.supersets:
            size = self.db.scalar(select(func.count()).select_from(ids.limit(at_most + 1).subquery()))
            if size <= at_most:
                smallest, at_most = ids, size
        return smallest
