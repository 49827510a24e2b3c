"""What the steps of one run share."""

import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from app.accounts.user import User
from app.errors import DomainError, StorageFull
from app.store.hub import Hub
from connectors.batching import batches
from connectors.errors import ConnectorError, RemoteUnavailable
from connectors.fairspace import Fairspace

T = TypeVar("T")

PARALLEL = 4


class Problem(NamedTuple):
    subject: str
    reason: str


@dataclass
class Move:
    hub: Hub
    # The hub's superadmin, in whose name everything is written.
    operator: User
    source: Fairspace
    progress: Callable[["Counter[str]"], None]
    can_query: bool = False
    # Our ids, by the source's IRIs.
    users: dict[str, str] = field(default_factory=dict)
    workspaces: dict[str, str] = field(default_factory=dict)
    counts: "Counter[str]" = field(default_factory=Counter)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _counting: threading.Lock = field(default_factory=threading.Lock)

    def count(self, what: str, amount: int = 1) -> None:
        with self._counting:
            self.counts[what] += amount
            self.progress(self.counts)

    def miss(self, subject: str, reason: str) -> None:
        self.problems.append(Problem(subject, reason))

    @contextmanager
    def attempt(self, subject: str) -> Iterator[None]:
        """A refusal is listed and the run goes on. A full disk or a source that is down would fail all the rest too."""
        try:
            yield
        except (DomainError, ConnectorError) as error:
            if isinstance(error, StorageFull) or (isinstance(error, RemoteUnavailable) and not error.maybe_delivered):
                raise
            self.miss(subject, reason_of(error))


def reason_of(error: Exception) -> str:
    details = getattr(error, "details", None)
    violations = [each for each in details if isinstance(each, dict)] if isinstance(details, list) else []
    return "; ".join(f"{each.get('predicate')}: {each.get('message')}" for each in violations[:5]) or str(error)


def in_parallel(work: Callable[[T], None], things: Iterable[T]) -> None:
    pool = ThreadPoolExecutor(PARALLEL)
    try:
        for batch in batches(things, 1000):
            list(pool.map(work, batch))
    finally:
        pool.shutdown(cancel_futures=True)
