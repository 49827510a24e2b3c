"""Holding a write on PostgreSQL to its scope."""

import math
import time
from collections.abc import Iterable
from typing import Any

from sqlalchemy import Connection

from app.store import scopes
from app.store.scopes import Lock, OutOfScope, Scope

# An execution option, for the statements that the store itself has made safe.
UNGUARDED = "unguarded"
_INFO_KEY = "held locks"
# A writer shows when it began by a shared lock whose key is that second. It ends with its transaction, crash or not.
_OLDEST_START = (
    "SELECT min(objid::bigint) FROM pg_locks WHERE locktype = 'advisory' AND objsubid = 2"
    f" AND classid = {scopes.GENERAL_KEY}"
    " AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
)


class HeldLocks:
    """The locks of one transaction. Making one waits for each of the scope's, `wait_seconds` at most if given."""

    def __init__(self, connection: Connection, scope: Scope, wait_seconds: float | None) -> None:
        self.scope, self._connection = scope, connection
        self._held = set(scope.locks)
        self._refused: str | None = None
        milliseconds = 0 if wait_seconds is None else max(1, math.ceil(wait_seconds * 1000))
        calls = [("set_config('lock_timeout', %s, true)", str(milliseconds)), *map(_call_for, scope.locks)]
        if scope.may_change_records:
            signed_second = (int(time.time()) + 2**31) % 2**32 - 2**31
            calls.append((f"pg_advisory_xact_lock_shared({scopes.GENERAL_KEY}, %s::integer)", signed_second))
        connection.info[_INFO_KEY] = self
        self._call(calls)

    def take(self, lock: Lock) -> None:
        """Wait for a further lock, unless no other writer can be open."""
        if self.scope is not scopes.EVERYTHING and lock not in self._held:
            self._call([_call_for(lock)])
            self._held.add(lock)

    def try_take(self, lock: Lock) -> bool:
        """Take a further lock for itself if that is free, and tell whether it was."""
        asked = self._connection.exec_driver_sql("SELECT pg_try_advisory_xact_lock(%s::bigint)", (lock.key,))
        return bool(asked.scalar())

    def leave_scope(self, why: str) -> None:
        """Go on alone where that cannot deadlock, and raise `OutOfScope` elsewhere."""
        if self.scope.is_parallel:
            self._refused = why
            raise OutOfScope(why)
        self.take(scopes.FILES)
        self.scope = scopes.EVERYTHING

    def require_kept(self) -> None:
        """Raise again what a careless handler has swallowed."""
        if self._refused:
            raise OutOfScope(self._refused)

    def _call(self, calls: Iterable[tuple[str, object]]) -> None:
        functions, values = zip(*calls, strict=True)
        self._connection.exec_driver_sql(f"SELECT {', '.join(functions)}", values)


def _call_for(lock: Lock) -> tuple[str, object]:
    return f"pg_advisory_xact_lock{'_shared' if lock.shared else ''}(%s::bigint)", lock.key


def held_by(connection: Connection) -> HeldLocks:
    """The locks of the write that is open on this connection."""
    held: HeldLocks = connection.info[_INFO_KEY]
    return held


def release(connection: Connection) -> None:
    """Forget the locks of a write that is ending. PostgreSQL frees them itself."""
    if not connection.invalidated:
        connection.info.pop(_INFO_KEY, None)


def guard(connection: Connection, _cursor: object, statement: str, _values: object, context: Any, _many: bool) -> None:
    """Check each statement of a writer against its scope, so that no subscriber changes what the locks leave open."""
    held = connection.info.get(_INFO_KEY)
    if held is None or held.scope is scopes.EVERYTHING or UNGUARDED in context.execution_options:
        return
    if not held.scope.allows(statement):
        held.leave_scope(statement[:80])


def oldest_start(connection: Connection) -> int | None:
    """A second no later than the start of any open write that may change records. None if there is none."""
    second: int | None = connection.exec_driver_sql(_OLDEST_START).scalar()
    return second
