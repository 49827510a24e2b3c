"""What the embedded and the external store have in common."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import NamedTuple, Protocol
from urllib.parse import quote

from pyoxigraph import Triple

from connectors.errors import ConnectorError
from connectors.sparql.queries import Query

RESULT_TYPES = (
    "application/sparql-results+json",
    "application/sparql-results+xml",
    "text/csv",
    "text/tab-separated-values",
)
GRAPH_TYPES = ("text/turtle", "application/n-triples", "application/ld+json", "application/rdf+xml")


class LimitReached(ConnectorError):
    """A query was ended because it took too long or too much."""


class StoreFailed(ConnectorError):
    """The store is busy, damaged or out of reach. It is not the query's fault."""


@dataclass(frozen=True)
class Limits:
    seconds: float
    memory_bytes: int
    result_bytes: int

    def out_of_time(self) -> LimitReached:
        return LimitReached(f"The query was ended at the time limit of {self.seconds:g} seconds. Ask for less.")

    def too_long(self) -> LimitReached:
        return LimitReached(f"The result is larger than {self.result_bytes} bytes. Page it with LIMIT and OFFSET.")


class Unit(NamedTuple):
    """Triples that are replaced together, in the graph of that name. Without triples the unit is removed."""

    key: str
    graph: str
    triples: Sequence[Triple]


class Step(NamedTuple):
    """One batch of changes, and the position in the source that the store has reached after it.

    A subject belongs to one unit, unless `overlapping`: then all units share one graph and may state the same
    things, and a triple stays for as long as any of them states it. That takes twice the room.
    """

    position: str
    start_over: bool
    units: Sequence[Unit]
    overlapping: bool = False


class Store(Protocol):
    def position(self) -> str | None: ...

    def writing(self) -> AbstractContextManager["Writer"]:
        """The caller sees to it that there is one writer at a time."""

    def query(self, query: Query, graphs: Iterable[str], media_type: str) -> bytes:
        """Answer with those graphs merged as the default graph, and no named graphs."""

    def close(self) -> None: ...


class Writer(Protocol):
    def apply(self, step: Step) -> None: ...

    def compact(self) -> None: ...


class Names:
    """The IRIs of one dataset's graphs. Several datasets can share an external store."""

    def __init__(self, dataset: str) -> None:
        self.prefix = f"urn:fairhaven:{dataset}:"
        # Holds `unit graph subject` for each subject, which is how a unit's triples are found again.
        self.owners = f"{self.prefix}owners"
        self.state = f"{self.prefix}state"
        self.empty = f"{self.prefix}empty"

    def graph(self, name: str) -> str:
        return f"{self.prefix}graph:{quote(name)}"

    def unit(self, key: str) -> str:
        return f"{self.prefix}unit:{quote(key)}"

    def visible(self, graphs: Iterable[str]) -> list[str]:
        # To a store, naming no graph means all of them.
        return [self.graph(name) for name in graphs] or [self.empty]

    def blocks(self, step: Step) -> Iterator[str]:
        """What the step adds, in the syntax that TriG and INSERT DATA share."""
        for key, name, triples in step.units:
            if not triples:
                continue
            unit, graph = self.unit(key), self.graph(name)
            statements = " .\n".join(map(str, triples))
            yield f"GRAPH <{graph}> {{{statements} .}}"
            if step.overlapping:
                yield f"GRAPH <{unit}> {{{statements} .}}"
            else:
                subjects = " , ".join({str(each.subject) for each in triples})
                yield f"GRAPH <{self.owners}> {{<{unit}> <{graph}> {subjects} .}}"
