"""An index that follows the database and is caught up before each query. Every SPARQL endpoint has one of its own."""

import logging
import re
import threading
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager

from filelock import FileLock
from sqlalchemy import func, select

from app.errors import TooManyRequests, Unavailable
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors.sparql.embedded import EmbeddedStore
from connectors.sparql.external import ExternalStore
from connectors.sparql.queries import Query
from connectors.sparql.store import Limits, Step, Store, StoreFailed

# A long build keeps its progress, and lets go of its database snapshot, this often.
_STRETCH_SECONDS = 15
# Each waiting query holds one of the threads that all requests share.
_WAITING_PER_RUNNING = 3

log = logging.getLogger(__name__)


class Index:
    """`is_current(db, position)` and `next_step(db, position)` are its source. The position is None at first."""

    def __init__(
        self,
        hub: Hub,
        name: str,
        is_current: Callable[[Reader, str | None], bool],
        next_step: Callable[[Reader, str | None], Step],
    ) -> None:
        self._hub, self._name = hub, name
        self._is_current, self._next_step = is_current, next_step
        self._store = _open_store(hub, name)
        self._follower = ThreadPoolExecutor(1, thread_name_prefix=f"sparql-{name}")
        at_once = hub.settings.sparql_queries_at_once
        self._running = threading.Semaphore(at_once)
        self._admitted = threading.Semaphore(at_once * (1 + _WAITING_PER_RUNNING))
        hub.resources.callback(self._close)

    def query(self, query: Query, media_type: str, graphs: Callable[[Reader], Iterable[str]]) -> bytes:
        """Answer from the graphs that `graphs(db)` names, which hold every write made before this call."""
        with _taken(self._admitted, 0), _translated_errors():
            self._await_current()
            with _taken(self._running, self._hub.settings.sparql_wait_seconds):
                with self._hub.read() as db:
                    visible = list(graphs(db))
                return query.with_own_columns(self._store.query(query, visible, media_type))

    def catch_up(self, *, rebuild: bool = False) -> None:
        with _translated_errors(), self._sole_writer():
            position = None if rebuild else self._store.position()
            finished = False
            while not finished:
                position, finished = self._advance(position)

    def compact(self) -> None:
        with _translated_errors(), self._sole_writer(), self._store.writing() as writer:
            writer.compact()

    @property
    def in_use(self) -> bool:
        with _translated_errors():
            return self._store.position() is not None

    def _await_current(self) -> None:
        position = self._store.position()
        with self._hub.read() as db:
            if self._is_current(db, position):
                return
        work = self._follower.submit(self.catch_up)
        try:
            work.result(self._hub.settings.sparql_wait_seconds)
        except (TimeoutError, CancelledError) as error:
            work.cancel()
            raise Unavailable("The SPARQL index is still being built. Try again in a while.") from error

    def _advance(self, position: str | None) -> tuple[str | None, bool]:
        """Work towards one snapshot, so that a stream of writes cannot keep the goal moving."""
        until = time.monotonic() + _STRETCH_SECONDS
        with self._hub.read() as db:
            if self._is_current(db, position):
                return position, True
            with self._store.writing() as writer:
                while True:
                    if self._hub.stopping.is_set():
                        raise Unavailable("The hub is stopping.")
                    step = self._next_step(db, position)
                    writer.apply(step)
                    position = step.position
                    finished = self._is_current(db, position)
                    if finished or time.monotonic() > until:
                        return position, finished

    @contextmanager
    def _sole_writer(self) -> Iterator[None]:
        """Processes take turns by the folder that they share, or by the database when they share only a store."""
        hub = self._hub
        if hub.settings.sparql_url and not hub.database.file:
            with hub.read() as db:
                db.execute(select(func.pg_advisory_xact_lock(zlib.crc32(f"sparql {self._name}".encode()))))
                yield
        else:
            with FileLock(hub.settings.data / "sparql" / f"{self._name}.lock"):
                yield

    def _close(self) -> None:
        self._follower.shutdown(wait=False, cancel_futures=True)
        self._store.close()


def _open_store(hub: Hub, name: str) -> Store:
    settings = hub.settings
    limits = Limits(settings.sparql_seconds, settings.sparql_memory_bytes, settings.sparql_result_bytes)
    if not settings.sparql_url:
        return EmbeddedStore(settings.data / "sparql" / name, name, limits)
    update_url = settings.sparql_update_url or re.sub("/query$", "/update", settings.sparql_url)
    return ExternalStore(settings.sparql_url, update_url, name, limits)


@contextmanager
def _taken(places: threading.Semaphore, wait: float) -> Iterator[None]:
    if not places.acquire(timeout=wait):
        raise TooManyRequests("Too many SPARQL queries are running. Try again in a moment.", retry_after=5)
    try:
        yield
    finally:
        places.release()


@contextmanager
def _translated_errors() -> Iterator[None]:
    try:
        yield
    except StoreFailed as error:
        log.warning("%s %s", error, error.__cause__ or "")
        raise Unavailable(str(error)) from error
