"""A time limit on reading, which the database itself enforces."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import CursorResult, Executable, exc

from app.store.transaction import Reader

_STEPS_BETWEEN_LOOKS = 20_000
_CANCELLED = "57014"


class TimedOut(Exception): ...


class _Limited(Reader):
    def __init__(self, db: Reader, deadline: float) -> None:
        super().__init__(db.hub, db.connection)
        self.deadline = deadline

    def execute(self, statement: Executable, parameters: Any = None) -> CursorResult[Any]:
        left = self.deadline - time.monotonic()
        if left <= 0:
            raise TimedOut
        if not self.on_sqlite:
            # Compiling these many-branched queries takes longer than running them.
            limit = min(math.ceil(left * 1000), 2**31 - 1)
            self.connection.exec_driver_sql(f"SET LOCAL statement_timeout = {limit}; SET LOCAL jit = off")
        return super().execute(statement, parameters)


@contextmanager
def limited(db: Reader, seconds: float) -> Iterator[Reader]:
    """Give a reader of the same snapshot that raises `TimedOut` after that long.

    `db` stays usable, and limits may nest.
    """
    outer = db.deadline if isinstance(db, _Limited) else math.inf
    within = _Limited(db, min(outer, time.monotonic() + seconds))
    try:
        with _interrupting(within, outer) if db.on_sqlite else _recovering(within):
            yield within
    except exc.OperationalError as error:
        if getattr(error.orig, "sqlstate", None) == _CANCELLED or str(error.orig) == "interrupted":
            raise TimedOut from None
        raise
    finally:
        within.release()


@contextmanager
def _interrupting(db: _Limited, outer: float) -> Iterator[None]:
    driver: Any = db.connection.connection.driver_connection

    def stop_at(deadline: float) -> None:
        late = None if deadline == math.inf else lambda: time.monotonic() > deadline
        driver.set_progress_handler(late, _STEPS_BETWEEN_LOOKS)

    stop_at(db.deadline)
    try:
        yield
    finally:
        stop_at(outer)


@contextmanager
def _recovering(db: Reader) -> Iterator[None]:
    """Going back to the savepoint undoes both the limit and a cancelled statement's failure."""
    savepoint = db.connection.begin_nested()
    try:
        yield
    finally:
        savepoint.rollback()
