"""A store of someone else's making, spoken to over the SPARQL 1.1 protocol."""

import json
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Self

import httpx
from pyoxigraph import Literal

from connectors.errors import FormatError, RemoteError
from connectors.headers import basic_authorization
from connectors.http import Outbound
from connectors.sparql.queries import Query
from connectors.sparql.store import RESULT_TYPES, Limits, Names, Step, StoreFailed

_UPDATE_SECONDS = 600
_PER_REQUEST = 200


class ExternalStore:
    def __init__(self, query_url: str, update_url: str, dataset: str, limits: Limits) -> None:
        self._query_url, self._update_url = httpx.URL(query_url), httpx.URL(update_url)
        # Whoever set these URLs vouches for their hosts, private or not.
        self._outbound = Outbound({self._query_url.host, self._update_url.host})
        self._names = Names(dataset)
        self._limits = limits
        self._confines_queries = False

    def position(self) -> str | None:
        found = self._values(f"SELECT ?v WHERE {{ GRAPH <{self._names.state}> {{ ?s ?p ?v }} }}")
        return found[0] if len(found) == 1 else None

    @contextmanager
    def writing(self) -> Iterator[Self]:
        yield self

    def apply(self, step: Step) -> None:
        state = self._names.state
        if step.start_over:
            self._drop_everything()
        starts = range(0, len(step.units), _PER_REQUEST)
        parts = [step._replace(units=step.units[start : start + _PER_REQUEST]) for start in starts]
        removals = [list(self._removals(part)) for part in parts]
        additions = [[f"INSERT DATA {{ {' '.join(self._names.blocks(part))} }}"] for part in parts]
        # A small change goes as one request, so that no query sees half of it.
        for operations in [removals[0] + additions[0]] if len(parts) == 1 else removals + additions:
            self._update(operations)
        reached = f"GRAPH <{state}> {{ <{state}> <{state}> {Literal(step.position)} }}"
        self._update([f"DROP SILENT GRAPH <{state}>", f"INSERT DATA {{ {reached} }}"])

    def compact(self) -> None:
        """The protocol has no word for it: the store's own tools do this."""

    def query(self, query: Query, graphs: Iterable[str], media_type: str) -> bytes:
        self._require_confinement()
        started = time.monotonic()
        try:
            status, body = self._post(self._query_url, self._form(query.text, graphs), media_type, self._limits.seconds)
        except StoreFailed as error:
            if time.monotonic() - started >= self._limits.seconds:
                raise self._limits.out_of_time() from error
            raise
        if status == 400:
            raise FormatError(f"The query cannot be run: {body[:1000].decode(errors='replace')}")
        return _successful(status, body)

    def close(self) -> None:
        self._outbound.close()

    def _form(self, text: str, graphs: Iterable[str]) -> dict[str, Any]:
        return {"query": text, "default-graph-uri": self._names.visible(graphs), "named-graph-uri": self._names.empty}

    def _require_confinement(self) -> None:
        """Access control rests on the protocol's dataset parameters, which some stores ignore."""
        if not self._confines_queries:
            anything = f"{{ ?s ?p ?v }} UNION {{ GRAPH <{self._names.state}> {{ ?s ?p ?v }} }}"
            if self._bindings(self._form(f"SELECT ?v WHERE {{ {anything} }} LIMIT 1", [])):
                raise StoreFailed("The SPARQL store ignores default-graph-uri or named-graph-uri, so it is not used.")
            self._confines_queries = True

    def _removals(self, step: Step) -> Iterator[str]:
        owners = self._names.owners
        for key, name, _ in step.units:
            unit, graph = self._names.unit(key), self._names.graph(name)
            if step.overlapping:
                others = (
                    f"GRAPH ?g {{ ?s ?p ?o }} FILTER (?g != <{unit}> && STRSTARTS(STR(?g), '{self._names.unit('')}'))"
                )
                alone = f"GRAPH <{unit}> {{ ?s ?p ?o }} FILTER NOT EXISTS {{ {others} }}"
                yield f"DELETE {{ GRAPH <{graph}> {{ ?s ?p ?o }} }} WHERE {{ {alone} }}"
                yield f"DROP SILENT GRAPH <{unit}>"
            else:
                yield f"DELETE WHERE {{ GRAPH <{owners}> {{ <{unit}> ?g ?s }} GRAPH ?g {{ ?s ?p ?o }} }}"

    def _drop_everything(self) -> None:
        ours = f"FILTER STRSTARTS(STR(?v), '{self._names.prefix}')"
        graphs = [self._names.state, *self._values(f"SELECT DISTINCT ?v WHERE {{ GRAPH ?v {{ }} {ours} }}")]
        for start in range(0, len(graphs), _PER_REQUEST):
            self._update([f"DROP SILENT GRAPH <{each}>" for each in graphs[start : start + _PER_REQUEST]])

    def _values(self, select: str) -> list[str]:
        return self._bindings({"query": select})

    def _bindings(self, form: dict[str, Any]) -> list[str]:
        body = _successful(*self._post(self._query_url, form, RESULT_TYPES[0], _UPDATE_SECONDS))
        try:
            return [row["v"]["value"] for row in json.loads(body)["results"]["bindings"]]
        except (ValueError, LookupError, TypeError) as error:
            raise StoreFailed("The SPARQL store's answer is not SPARQL results JSON. Check its URL.") from error

    def _update(self, operations: Sequence[str]) -> None:
        _successful(*self._post(self._update_url, {"update": " ;\n".join(operations)}, "*/*", _UPDATE_SECONDS))

    def _post(self, url: httpx.URL, form: dict[str, Any], accept: str, seconds: float) -> tuple[int, bytes]:
        headers = {"Accept": accept}
        if url.username:
            headers["Authorization"] = basic_authorization(url.username, url.password)
        deadline, body = time.monotonic() + seconds, bytearray()
        address = str(url.copy_with(userinfo=b""))
        try:
            with self._outbound.stream("POST", address, headers=headers, data=form, timeout=seconds) as response:
                for chunk in response.iter_bytes():
                    body += chunk
                    if len(body) > self._limits.result_bytes:
                        raise self._limits.too_long()
                    if time.monotonic() > deadline:
                        raise StoreFailed("The SPARQL store answers too slowly.")
        except RemoteError as error:
            raise StoreFailed("The SPARQL store cannot be reached. Try again later.") from error
        return response.status_code, bytes(body)


def _successful(status: int, body: bytes) -> bytes:
    if not 200 <= status < 300:
        raise StoreFailed(f"The SPARQL store answered with status {status}.")
    return body
