"""Connections to SQLite or PostgreSQL: snapshot readers that never wait, and writers that hold locks."""

import logging
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, make_url

from app.errors import ConfigurationError, Conflict, DomainError, StorageFull, Unavailable
from app.settings import Settings
from app.store import advisory_locks, write_waits
from app.store.connections import Connections
from app.store.encryption import Keyring
from app.store.log.files import LogFolder
from app.store.log.recorder import PendingEntry, RecordingConnection
from app.store.presence import Presence
from app.store.scopes import EVERYTHING, Scope
from app.store.secret_columns import keyrings
from app.store.sqlite_modes import configure_sqlite
from app.store.write_marker import WriteMarker

_IDLE_CONNECTIONS = 8
_BUSY = "The database is busy. Try again in a moment."
# How long the server may take to notice that a client has left.
_LEAVING_SECONDS = 3
_OTHER_CLIENTS = (
    "SELECT count(*) FROM pg_stat_activity"
    " WHERE datname = current_database() AND pid <> pg_backend_pid() AND usename IS NOT NULL"
    " AND coalesce(backend_type, 'client backend') = 'client backend'"
)

log = logging.getLogger(__name__)


class Database:
    """The connections of one process.

    A writer locks all that its checks depend on, so a check and the write it guards cannot be split by another commit.
    """

    def __init__(self, settings: Settings) -> None:
        self.url = database_url(settings)
        self.file = Path(self.url.database or "") if self.url.get_backend_name() == "sqlite" else None
        self.log = LogFolder(settings.transaction_log or settings.data / "log")
        self._presence = Presence((self.file or settings.data / "fairhaven").with_suffix(".use-lock"))
        self._wait_seconds = settings.write_wait_seconds
        self.readers = self._engine(read_only=True)
        self.writers = self._engine(read_only=False)
        self.keyring = Keyring(settings, with_file=self.file is not None)
        for engine in (self.readers, self.writers):
            keyrings[engine.dialect] = self.keyring
            event.listen(engine, "do_connect", lambda *_: self._presence.enter())
        if not self.file:
            event.listen(self.writers, "before_cursor_execute", advisory_locks.guard)
        self._for_reading = Connections(self.readers, kept=_IDLE_CONNECTIONS if self.file else 0)
        self._for_writing = Connections(self.writers, kept=1 if self.file else 0)
        self._write_lock = threading.Lock()
        self._writing_threads: set[int] = set()
        self._marker = WriteMarker((self.file or settings.data / "fairhaven").with_suffix(".write-lock"))
        self._watch_lock = threading.Lock()
        self._watcher: sqlite3.Connection | None = None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Lend a connection that sees one snapshot."""
        with _translated_errors(), self._for_reading.begin() as connection:
            if self.file:
                driver_of(connection).execute("BEGIN")
            yield connection

    @contextmanager
    def writing(
        self, *, logged: bool = True, patient: bool = False, hasty: bool = False, scope: Scope = EVERYTHING
    ) -> Iterator[Connection]:
        """Lend a connection that holds the locks of the scope, and commit when the block ends.

        Only migrations, the log's own upkeep and caches that no other write depends on are not `logged`.
        A `patient` writer waits for PostgreSQL's locks however long that takes. A `hasty` one waits for no lock at all.
        """
        wait = 0 if hasty else write_waits.allowed(self._wait_seconds)
        if not self.file:
            with (
                self._turn(wait, scope) as left,
                _translated_errors(),
                self._locked(scope, None if patient else left) as locked,
            ):
                yield locked
            return
        with PendingEntry(self.log) as entry, self._turn(wait, EVERYTHING) as left, _translated_errors():
            try:
                with self._immediate(left) as connection:
                    driver = driver_of(connection)
                    statements = driver.statements = []
                    try:
                        yield connection
                    finally:
                        driver.statements = None
                    if logged:
                        entry.append(driver, statements)
            except BaseException:
                if entry.written:
                    self._withdraw(entry)
                raise

    def committed_until(self) -> datetime:
        """The latest whole second before which every change of a record has been committed. It waits for no writer."""
        # The time is read first: a write that does not show yet will take a later one.
        now = int(time.time())
        if self.file:
            oldest = self._marker.oldest_start()
        else:
            with self.reading() as connection:
                oldest = advisory_locks.oldest_start(connection)
        return datetime.fromtimestamp(now if oldest is None else min(now, oldest), UTC)

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Refuse if another process has the database open, and keep those of this machine out meanwhile."""
        self.close()
        with self._presence.alone():
            if not self.file:
                self._require_no_other_clients()
            yield

    def generation(self) -> int | None:
        """A number that changes with every commit of any process, cheap enough to ask on the event loop.

        What was cached under the same number is still true. None (PostgreSQL) means that only a query can tell.
        """
        if not self.file:
            return None
        with self._watch_lock:
            if not self._watcher:
                self._presence.enter()
                self._watcher = sqlite3.connect(self.file, check_same_thread=False, isolation_level=None)
            return int(self._watcher.execute("PRAGMA data_version").fetchall()[0][0])

    def close(self) -> None:
        with self._watch_lock:
            if self._watcher:
                self._watcher.close()
                self._watcher = None
        self._for_reading.close()
        self._for_writing.close()
        self._marker.close()
        self._presence.leave()

    @contextmanager
    def _immediate(self, wait_seconds: float) -> Iterator[Connection]:
        with ExitStack() as until_committed, self._for_writing.begin() as connection:
            driver = driver_of(connection)
            # Most writes have not waited yet, and are spared two statements.
            if is_shorter := wait_seconds < 0.99 * self._wait_seconds:
                driver.execute(f"PRAGMA busy_timeout={int(wait_seconds * 1000)}")
            try:
                driver.execute("BEGIN IMMEDIATE")
            finally:
                if is_shorter:
                    driver.execute(f"PRAGMA busy_timeout={int(self._wait_seconds * 1000)}")
            until_committed.enter_context(self._marker.shown())
            yield connection

    @contextmanager
    def _locked(self, scope: Scope, wait_seconds: float | None) -> Iterator[Connection]:
        with self._for_writing.begin() as connection:
            try:
                held = advisory_locks.HeldLocks(connection, scope, wait_seconds)
                yield connection
                held.require_kept()
            finally:
                advisory_locks.release(connection)

    def _withdraw(self, entry: PendingEntry) -> None:
        try:
            with self._immediate(self._wait_seconds) as connection:
                entry.withdraw(driver_of(connection))
        except (OSError, sqlite3.Error, exc.DBAPIError):
            log.exception("A failed commit stays in the transaction log until the next write")

    def _require_no_other_clients(self) -> None:
        deadline = time.monotonic() + _LEAVING_SECONDS
        while True:
            with self.reading() as connection:
                if not (others := connection.exec_driver_sql(_OTHER_CLIENTS).scalar()):
                    return
            if time.monotonic() > deadline:
                raise Conflict(f"The database has {others} other connections. Stop every `serve` and `worker` first.")
            time.sleep(0.1)

    @contextmanager
    def _turn(self, wait_seconds: float, scope: Scope) -> Iterator[float]:
        """Queue the writers that exclude each other, and give the seconds left to wait for other processes.

        SQLite's own waiting polls, and PostgreSQL's takes a connection.
        """
        if threading.get_ident() in self._writing_threads:
            if not wait_seconds:
                raise Unavailable(_BUSY)
            raise RuntimeError("A write transaction is already open in this thread; pass it on.")
        queued, deadline = not scope.is_parallel, time.monotonic() + wait_seconds
        if queued and not self._write_lock.acquire(timeout=wait_seconds):
            raise Unavailable(_BUSY)
        self._writing_threads.add(thread := threading.get_ident())
        try:
            yield max(deadline - time.monotonic(), 0)
        finally:
            self._writing_threads.discard(thread)
            if queued:
                self._write_lock.release()

    def _engine(self, *, read_only: bool) -> Engine:
        size = 1 if self.file else _IDLE_CONNECTIONS
        pool = {"pool_size": size, "max_overflow": -1, "pool_use_lifo": True, "hide_parameters": True}
        if self.file:
            engine = create_engine(
                self.url,
                connect_args={
                    "timeout": self._wait_seconds,
                    "factory": sqlite3.Connection if read_only else RecordingConnection,
                },
                **pool,
            )
            event.listen(engine, "connect", partial(configure_sqlite, read_only))
            return engine
        snapshot = {"isolation_level": "REPEATABLE READ", "execution_options": {"postgresql_readonly": True}}
        return create_engine(self.url, pool_pre_ping=True, **pool, **(snapshot if read_only else {}))


def database_url(settings: Settings) -> URL:
    """The address of the database that the settings name."""
    if not settings.database_url:
        return URL.create("sqlite", database=str(settings.data.absolute() / "fairhaven.sqlite"))
    try:
        url = make_url(settings.database_url)
    except (exc.ArgumentError, ValueError) as error:
        raise ConfigurationError("DATABASE_URL must look like postgresql://user:password@host/name.") from error
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise ConfigurationError("DATABASE_URL must name a PostgreSQL database or an SQLite file.")
    return url


def driver_of(connection: Connection) -> Any:
    """The sqlite3 or psycopg connection below SQLAlchemy's."""
    return connection.connection.driver_connection


@contextmanager
def _translated_errors() -> Iterator[None]:
    try:
        yield
    except (exc.OperationalError, sqlite3.OperationalError) as error:
        cause = getattr(error, "orig", error)
        code = str(getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None))
        if code in ("SQLITE_FULL", "53100"):
            raise StorageFull("The database's disk is full. Nothing was changed.") from error
        if code.startswith(("SQLITE_BUSY", "55P03", "40P01")):
            raise Unavailable(_BUSY) from error
        if code == "None" or code.startswith(("08", "57P", "SQLITE_IOERR")):
            raise Unavailable("The database cannot be reached. Try again in a moment.") from error
        raise
    except (exc.DataError, sqlite3.DataError, OverflowError, UnicodeEncodeError) as error:
        raise DomainError("A value is out of range or holds a character that cannot be stored.") from error
