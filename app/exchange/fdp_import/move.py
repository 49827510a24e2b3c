"""What the steps of one import share."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from app.accounts.user import User
from app.errors import Conflict, DomainError
from app.exchange.fdp_import.source import Source
from app.exchange.fdp_import.tables import ImportedRecord
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.errors import ConnectorError


class Problem(NamedTuple):
    what: str
    why: str


@dataclass
class Move:
    hub: Hub
    admin: User
    source: Source
    show: Callable[[str], object]
    overwrite: bool
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)

    @property
    def summary(self) -> str:
        return ", ".join(f"{name}: {number:,}" for name, number in self.counts.items() if number).capitalize()

    def count(self, name: str, number: int = 1) -> None:
        self.counts[name] += number
        self.show(self.summary)

    @contextmanager
    def trying(self, what: str) -> Iterator[None]:
        """Note a refusal as something that was not copied, and go on."""
        try:
            yield
        except (DomainError, ConnectorError) as error:
            self.problems.append(Problem(what, str(error)))

    def is_due(self, db: Reader, key: str, there: str, here: str | None) -> bool:
        """Say whether to copy something, given its digests. `here` is None if nobody has touched it here.

        Raise Conflict if it has changed on both sides.
        """
        last = db.get(ImportedRecord, key)
        is_edited = here is not None and (last is None or last.edition != here)
        if last and last.source_digest == there and not (is_edited and self.overwrite):
            return False
        if is_edited and not self.overwrite:
            raise Conflict("It was changed here, and stays as it is. Use --overwrite to take the source's.")
        return True


def remember(tx: Transaction, key: str, source_iri: str, there: str, here: str) -> None:
    row = {"record_id": key, "source_iri": source_iri, "source_digest": there, "edition": here}
    tx.execute(tx.upsert(table_of(ImportedRecord), update=("source_iri", "source_digest", "edition")), row)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()
