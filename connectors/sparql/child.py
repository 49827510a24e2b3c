"""The process that holds Oxigraph, which cannot be interrupted any other way than by ending it.

It imports little, so that a killed one is replaced in a moment.
"""

import json
import os
import signal
import sys
from multiprocessing.connection import Connection
from typing import Any

from pyoxigraph import NamedNode, Quad, QueryResultsFormat, QueryTriples, RdfFormat, Store, parse

from connectors.sparql import confinement

_BULK_BYTES = 2_000_000


class Session:
    """One method per request of the parent."""

    def __init__(self, watchdog: confinement.Watchdog) -> None:
        self._watchdog = watchdog
        self._folder: str | None = None
        self._store = Store()

    def query(self, text: bytes, folder: str, graphs: list[str], media_type: str, seconds: float, memory: int) -> bytes:
        if folder != self._folder:
            self._store, self._folder = Store.read_only(folder), folder
        self._watchdog.memory_bytes = memory
        signal.setitimer(signal.ITIMER_REAL, seconds)
        try:
            result = self._store.query(text.decode(), default_graph=list(map(NamedNode, graphs)), named_graphs=[])
            if isinstance(result, QueryTriples):
                return result.serialize(format=RdfFormat.from_media_type(media_type)) or b""
            return result.serialize(format=QueryResultsFormat.from_media_type(media_type)) or b""
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            self._watchdog.memory_bytes = None

    def open(self, _: bytes, folder: str) -> None:
        self._store, self._folder = Store(folder), None

    def replace(self, trig: bytes, units: list[tuple[str, str]], owners: str | None) -> None:
        for unit, graph in units:
            if owners:
                self._remove_owned(NamedNode(unit), NamedNode(owners))
            else:
                self._remove_overlapping(NamedNode(unit), NamedNode(graph))
        quads = parse(trig, RdfFormat.TRIG, rename_blank_nodes=True, lenient=True)
        if len(trig) > _BULK_BYTES:
            self._store.bulk_extend(quads)
        else:
            self._store.extend(quads)

    def compact(self, _: bytes) -> None:
        self._store.flush()
        self._store.optimize()

    def finish(self, _: bytes) -> None:
        self._store.flush()
        self._store = Store()

    def _remove_owned(self, unit: NamedNode, owners: NamedNode) -> None:
        for claim in list(self._store.quads_for_pattern(unit, None, None, owners)):
            subject: Any = claim.object
            for quad in (claim, *self._store.quads_for_pattern(subject, None, None, claim.predicate)):
                self._store.remove(quad)

    def _remove_overlapping(self, unit: NamedNode, graph: NamedNode) -> None:
        for quad in list(self._store.quads_for_pattern(None, None, None, unit)):
            self._store.remove(quad)
            stated = quad.subject, quad.predicate, quad.object
            if all(other.graph_name == graph for other in self._store.quads_for_pattern(*stated)):
                self._store.remove(Quad(*stated, graph))


def serve(parent: int) -> None:
    if not confinement.forbid_network():
        print("The SPARQL process could not be cut off from the network on this system.", file=sys.stderr)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    watchdog = confinement.Watchdog(parent)
    session = Session(watchdog)
    requests, answers = Connection(0, writable=False), Connection(1, readable=False)
    while True:
        name, arguments = json.loads(requests.recv_bytes())
        payload = requests.recv_bytes()
        watchdog.busy.set()
        try:
            outcome, body = "done", getattr(session, name)(payload, **arguments) or b""
        except (SyntaxError, ValueError, RuntimeError, OSError) as error:
            damaged = isinstance(error, OSError) or "corruption" in str(error).lower()
            outcome, body = "failed" if damaged else "refused", str(error).encode()
        watchdog.busy.clear()
        answers.send_bytes(json.dumps([outcome, len(body), confinement.resident_bytes()]).encode())
        answers.send_bytes(body)


if __name__ == "__main__":
    try:
        serve(int(sys.argv[1]))
    except (EOFError, BrokenPipeError):
        os._exit(0)
