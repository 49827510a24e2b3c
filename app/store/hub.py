"""One running hub: what features are handed instead of globals."""

import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import cached_property, wraps
from typing import Any, Self, TypeVar

from app.errors import Forbidden, Unavailable
from app.settings import Settings
from app.store import journal, scopes
from app.store.audit import Actor, AuditLog
from app.store.blob_location import open_blobs
from app.store.blobs import LocalBlobs
from app.store.database import Database
from app.store.deferred_writes import DeferredWrites
from app.store.jobs import JobKinds
from app.store.scopes import EVERYTHING, OutOfScope, Scope
from app.store.subscribers import Subscribers
from app.store.transaction import Reader, Transaction
from connectors.http import Outbound

T = TypeVar("T")


class Hub:
    """The settings, database, blobs, audit log, subscribers and job kinds of one process."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        settings.data.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.database = Database(settings)
        self.blobs = open_blobs(settings)
        self.audit = AuditLog(settings.audit_log_root or settings.data / "audit")
        self.audit.echoes = settings.log_format == "json" or not sys.stdout.isatty()
        self.outbound = Outbound(settings.outbound_allow)
        self.events = Subscribers()
        self.jobs = JobKinds()
        # Run once per start, in order, before anything is served. Raising ConfigurationError stops the start.
        self.on_start: list[Callable[[Hub], None]] = []
        # Set when the process is asked to stop. Long jobs look at it between steps.
        self.stopping = threading.Event()
        self.resources = ExitStack()
        self.parts: dict[object, Any] = {}
        for part in (self.database, self.audit, self.outbound):
            self.resources.callback(part.close)
        self._deferred = DeferredWrites(self.stopping)
        self.resources.callback(self._deferred.finish, settings.drain_seconds)

    def url(self, path: str = "") -> str:
        """The public URL of one of our routes. It never depends on the request's Host."""
        return self.settings.public_url + path

    @cached_property
    def on_one_disk(self) -> bool:
        """Whether blobs and audit log lie on the disk of an SQLite database, which has to be this machine's own."""
        if not self.database.file or not isinstance(self.blobs.backend, LocalBlobs):
            return False
        places = (self.database.file, self.blobs.backend.root, self.audit.folder)
        existing = (next(each for each in (place, *place.parents) if each.exists()) for place in places)
        return len({place.stat().st_dev for place in existing}) == 1

    @contextmanager
    def read(self) -> Iterator[Reader]:
        """Open one consistent snapshot of the database. It never waits for a writer."""
        with self.database.reading() as connection:
            db = Reader(self, connection)
            try:
                yield db
            finally:
                db.release()

    def write(self, actor: Actor | None, scope: Scope = EVERYTHING) -> AbstractContextManager[Transaction]:
        """Open a transaction. `actor` is None when the hub acts by itself. Without a scope, no other write is open."""
        return self._transaction(actor, scope)

    @contextmanager
    def _transaction(self, actor: Actor | None, scope: Scope, *, hasty: bool = False) -> Iterator[Transaction]:
        require_writing_credential(actor)
        with self.database.writing(scope=scope, hasty=hasty) as connection:
            tx = Transaction(self, connection, actor)
            try:
                yield tx
                tx.finish()
                journal.append(tx)
            finally:
                tx.release()
        self.audit.record_committed(actor, tx.events)
        for action in tx.follow_ups:
            action()

    def write_in(self, scope: Scope, actor: Actor | None, work: Callable[[Transaction], T]) -> T:
        """Run `work` in a transaction beside the writers of other scopes, and give its result.

        If it or a subscriber goes beyond the scope, all is undone and it runs again alone. So it must be repeatable.
        """
        with suppress(OutOfScope), self._transaction(actor, scope) as tx:
            return work(tx)
        with self.write(actor) as tx:
            return work(tx)

    def write_later(self, work: Callable[[Transaction], object]) -> Future[None]:
        """Store what a read has to note, without making it wait: now if no write is open, else in the background.

        A crash can lose the note, so this is not for what a caller is told has been stored.
        """

        def write(hasty: bool = False) -> None:
            with self._transaction(None, scopes.beside_uploads(), hasty=hasty) as tx:
                work(tx)

        try:
            write(hasty=True)
        except Unavailable:
            return self._deferred.add(write)
        done: Future[None] = Future()
        done.set_result(None)
        return done

    def close(self) -> None:
        self.stopping.set()
        self.resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def require_writing_credential(actor: Actor | None) -> None:
    """Refuse a read-only token.

    `Hub.write` checks this. Call it first where work comes before the transaction, such as storing bytes.
    """
    if actor and actor.read_only:
        raise Forbidden("This token is read-only. Use one that may write.")


def per_hub(build: Callable[[Hub], T]) -> Callable[[Hub], T]:
    """Build a feature's long-lived part (a model, a cache, an index) once per hub, when first asked for.

    A part that must be closed registers that with `hub.resources`.
    """
    lock = threading.Lock()

    @wraps(build)
    def part(hub: Hub) -> T:
        if build not in hub.parts:
            with lock:
                if build not in hub.parts:
                    hub.parts[build] = build(hub)
        found: T = hub.parts[build]
        return found

    return part
