"""A snapshot to read from, and the one write path."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, TypeVar

from sqlalchemy import Connection, CursorResult, Executable, Insert, Table
from sqlalchemy.dialects import sqlite
from sqlmodel import Session, SQLModel
from sqlmodel.sql.expression import SelectOfScalar

from app.store import advisory_locks
from app.store.audit import Actor, Audited, audit_fields
from app.store.events import Event
from app.store.scopes import COMMIT, EVERYTHING, Lock, Scope

if TYPE_CHECKING:
    from app.store.hub import Hub

M = TypeVar("M", bound=SQLModel)
T = TypeVar("T")


class Reader:
    """One consistent view of the database. Objects that it loaded stay readable after it has ended."""

    def __init__(self, hub: "Hub", connection: Connection) -> None:
        self.hub = hub
        self.connection = connection
        self.on_sqlite = connection.dialect.name == "sqlite"
        self.now = datetime.now(UTC)
        self._session: Session | None = None

    @property
    def session(self) -> Session:
        # Made on demand: paths that use Core statements only never pay for it.
        if self._session is None:
            self._session = Session(self.connection, expire_on_commit=False, join_transaction_mode="rollback_only")
        return self._session

    def execute(self, statement: Executable, parameters: Any = None) -> CursorResult[Any]:
        """Run a Core statement. It sees changes made to loaded objects, but they do not see its changes."""
        self.flush()
        return self.connection.execute(statement, parameters)

    def scalar(self, statement: Executable, parameters: Any = None) -> Any:
        return self.execute(statement, parameters).scalar()

    def get(self, model: type[M], key: Any) -> M | None:
        return self.session.get(model, key)

    def first(self, query: SelectOfScalar[T]) -> T | None:
        return self.session.exec(query.limit(1)).first()

    def all(self, query: SelectOfScalar[T]) -> list[T]:
        return list(self.session.exec(query))

    def flush(self) -> None:
        if self._session is not None:
            self._session.flush()

    def release(self) -> None:
        if self._session is not None:
            self._session.close()
            self._session = None
        # It goes on to serve others, so a late use must fail.
        del self.connection


class Transaction(Reader):
    """A change to the database, which commits whole or not at all.

    Other writers wait meanwhile, so do no network or bulk file I/O inside it. Statements must be deterministic (pass
    `now` and new ids as values), because recovery replays them.
    """

    def __init__(self, hub: "Hub", connection: Connection, actor: Actor | None) -> None:
        super().__init__(hub, connection)
        self.actor = actor
        self.events: list[Event] = []
        self.follow_ups: list[Callable[[], None]] = []
        self._last_steps: list[Callable[[], None]] = []

    @property
    def actor_id(self) -> str | None:
        return self.actor.id if self.actor else None

    def add(self, row: M) -> M:
        """Insert or update the row now, so that a generated key is known."""
        self.session.add(row)
        self.session.flush()
        return row

    def delete(self, row: SQLModel) -> None:
        self.session.delete(row)
        self.session.flush()

    def upsert(self, table: Table, *, update: tuple[str, ...] = (), key: tuple[str, ...] = ()) -> Insert:
        """An INSERT that, where `key` (default: the primary key) is taken, sets the `update` columns instead."""
        statement: Any
        if self.on_sqlite:
            statement = sqlite.insert(table)
        else:
            from sqlalchemy.dialects import postgresql

            statement = postgresql.insert(table)
        target = key or tuple(table.primary_key.columns.keys())
        changes = {name: statement.excluded[name] for name in update}
        result: Insert = (
            statement.on_conflict_do_update(index_elements=target, set_=changes)
            if changes
            else statement.on_conflict_do_nothing(index_elements=target)
        )
        return result

    def emit(self, event: Event) -> None:
        """Put the event in the journal and run its subscribers now."""
        self.events.append(event)
        self.hub.events.notify(self, event)

    def audit(self, name: str, /, **fields: object) -> None:
        """Write an audit record if, and once, this transaction commits."""
        self.emit(Audited(name, audit_fields(fields)))

    def after_commit(self, action: Callable[[], None]) -> None:
        """Run `action` after the commit, to wake a thread or the like. What must survive a crash is a job."""
        self.follow_ups.append(action)

    @property
    def scope(self) -> Scope:
        """What it has locked. On SQLite that is always everything."""
        return EVERYTHING if self.on_sqlite else advisory_locks.held_by(self.connection).scope

    def lock(self, lock: Lock) -> None:
        """Wait for the writers of other scopes that hold this lock. Take it before reading what it guards."""
        if not self.on_sqlite:
            advisory_locks.held_by(self.connection).take(lock)

    def try_lock(self, lock: Lock) -> bool:
        """Take the lock unless a writer of another scope holds it, and tell whether that was done."""
        return self.on_sqlite or advisory_locks.held_by(self.connection).try_take(lock)

    def leave_scope(self, why: str) -> None:
        """Say that what follows must not run beside other writers. See `Hub.write_in`."""
        if not self.on_sqlite:
            advisory_locks.held_by(self.connection).leave_scope(why)

    def before_commit(self, action: Callable[[], None]) -> None:
        """Run `action` last, and in commit order. It is for rows that all scopes change, and must be brief."""
        self._last_steps.append(action)

    def require_in_scope(self) -> None:
        """Raise `OutOfScope` if it has gone beyond its scope, even though that error was caught."""
        if not self.on_sqlite:
            advisory_locks.held_by(self.connection).require_kept()

    def finish(self) -> None:
        self.flush()
        self.require_in_scope()
        for action in self._last_steps:
            self.lock(COMMIT)
            action()
