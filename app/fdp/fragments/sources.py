"""Answering a pattern from the public metadata, or from one published RDF file."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import pyoxigraph

from app.catalog import browsing, urls
from app.catalog.record import Layer
from app.errors import Conflict, NotFound, Unavailable
from app.fdp import public_graph, renditions, services
from app.fdp.fragments import index, terms
from app.fdp.fragments.index import Matches, TripleIndex
from app.fdp.fragments.terms import Pattern
from app.fdp.graph import relabelled
from app.repository import verified_reads
from app.store import derived
from app.store.hub import Hub, per_hub
from connectors import rdf, rdf_limits
from connectors.batching import batches
from connectors.dataset import Distribution
from connectors.errors import FormatError
from connectors.rdf import NamedNode, Triple

MAX_INDEXED_FILES = 32
WAIT_SECONDS = 30

_METADATA = "metadata.sqlite"
_POSITION, _OUTCOME, _INDEXED = "position", "outcome", "indexed"
# These can be read as a stream. The others pass the checks of `rdf.parse` first.
_STREAMED = (rdf.TURTLE, rdf.N_TRIPLES, services.TRIG, services.N_QUADS)


def of_metadata(hub: Hub, pattern: Pattern, offset: int, limit: int) -> Matches:
    """Match a pattern against the public metadata. The index catches up first, so nothing withdrawn shows."""
    path = index.folder(hub) / _METADATA
    with index.opened(path) as triples:
        if not _is_current(hub, triples):
            _wait_for(_indexers(hub)[0], partial(_catch_up, hub, path))
        return triples.match(pattern, offset, limit)


def of_distribution(hub: Hub, distribution_id: str, pattern: Pattern, offset: int, limit: int) -> Matches:
    """Match a pattern against a published RDF file, if anyone may download it at this moment."""
    with hub.read() as db:
        record = browsing.find(db, None, Layer.DISTRIBUTION, distribution_id)
        stamp = derived.stamp(db, public_graph.FRAGMENTS)
    syntax = services.rdf_syntax(hub, record)
    if syntax is None:
        raise NotFound("This distribution is not an RDF file that is offered as fragments.")
    file, iri = record.dataset.distributions[0], urls.iri_of(hub, record)
    name = renditions.digest(f"{iri} {file.download_url} {syntax} {stamp}".encode())
    path = index.folder(hub) / f"file-{file.sha256}-{name}.sqlite"
    with index.opened(path) as triples:
        os.utime(path)
        if triples.note(_OUTCOME) is None:
            _wait_for(_indexers(hub)[1], partial(_index_file, hub, path, file, syntax, iri))
        if (outcome := triples.note(_OUTCOME)) != _INDEXED:
            raise Conflict(f"The file cannot be served as fragments. {outcome or 'Try again.'}")
        return triples.match(pattern, offset, limit)


def rebuild(hub: Hub) -> None:
    """Make the metadata's index anew, if there is one. A file's index is made anew when it is next asked for."""
    if (path := index.folder(hub) / _METADATA).exists():
        _catch_up(hub, path)


@per_hub
def _indexers(hub: Hub) -> tuple[ThreadPoolExecutor, ThreadPoolExecutor]:
    """One for the metadata and one for files. Indexing goes on after the request that began it has given up."""
    pools = ThreadPoolExecutor(1, "metadata-fragments"), ThreadPoolExecutor(1, "file-fragments")
    for each in pools:
        hub.resources.callback(each.shutdown, cancel_futures=True)
    return pools


def _wait_for(indexer: ThreadPoolExecutor, work: Callable[[], None]) -> None:
    try:
        indexer.submit(work).result(WAIT_SECONDS)
    except TimeoutError as error:
        raise Unavailable("The index behind these fragments is being built. Try again in a minute.") from error


def _require_running(hub: Hub) -> None:
    if hub.stopping.is_set():
        raise Unavailable("The hub is stopping.")


def _is_current(hub: Hub, triples: TripleIndex) -> bool:
    position = triples.note(_POSITION)
    with hub.read() as db:
        return public_graph.is_current(db, position)


def _catch_up(hub: Hub, path: Path) -> None:
    with index.opened(path) as triples:
        while not _is_current(hub, triples):
            _require_running(hub)
            # The snapshot begins under the index's lock, so it is never older than what another process has applied.
            with triples.transaction(writing=True), hub.read() as db:
                step = public_graph.next_step(db, triples.note(_POSITION))
                if step.start_over:
                    triples.clear()
                for unit, stated in step.units.items():
                    triples.replace(unit, map(terms.as_row, stated))
                triples.set_note(_POSITION, step.position)


def _index_file(hub: Hub, path: Path, file: Distribution, syntax: str, iri: str) -> None:
    with index.opened(path) as triples, triples.transaction(writing=True):
        if triples.note(_OUTCOME) is not None:
            return
        named = relabelled(_read(hub, file, syntax), lambda number: NamedNode(f"{iri}#blank-{number}"))
        try:
            for batch in batches(named, 20_000):
                _require_running(hub)
                triples.add(map(terms.as_row, batch))
        except (SyntaxError, FormatError) as error:
            triples.clear()
            triples.set_note(_OUTCOME, f"It cannot be read as {syntax}: {error.args[0]}")
        else:
            triples.set_note(_OUTCOME, _INDEXED)
    _drop_least_used(path.parent)


def _read(hub: Hub, file: Distribution, syntax: str) -> Iterator[Triple]:
    """The triples of all the file's graphs."""
    with verified_reads.opened(hub, file.sha256 or "", file.size or 0, hash_up_to=file.size or 0) as content:
        if syntax not in _STREAMED:
            yield from rdf.parse(content.read(), syntax, base=file.download_url)
            return
        if content.read(3) != b"\xef\xbb\xbf":
            content.seek(0)
        size = rdf_limits.check_turtle_file(content)
        quads = pyoxigraph.parse(content, pyoxigraph.RdfFormat.from_media_type(syntax), base_iri=file.download_url)
        yield from (each.triple for each in rdf_limits.within_growth(quads, size))


def _drop_least_used(folder: Path) -> None:
    with suppress(FileNotFoundError):  # another process is at it
        by_use = sorted(folder.glob("file-*.sqlite"), key=lambda each: each.stat().st_mtime)
        for old in by_use[:-MAX_INDEXED_FILES]:
            for each in folder.glob(f"{old.name}*"):
                each.unlink()
