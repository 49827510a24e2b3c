"""Lending connections for one transaction each."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, Engine


class Connections:
    """Up to `kept` of them stay out of the engine's pool between transactions, which spares its bookkeeping.

    Keep none of a server's: only the pool notices one that has been cut off.
    """

    def __init__(self, engine: Engine, kept: int) -> None:
        self._engine, self._kept = engine, kept
        self._idle: list[Connection] = []

    @contextmanager
    def begin(self) -> Iterator[Connection]:
        idle = self._idle
        connection = _take(idle) or self._engine.connect()
        try:
            with connection.begin():
                yield connection
        except BaseException:
            connection.close()
            raise
        if idle is self._idle and len(idle) < self._kept and not connection.in_transaction():
            idle.append(connection)
        else:
            connection.close()

    def close(self) -> None:
        idle, self._idle = self._idle, []
        while connection := _take(idle):
            connection.close()
        self._engine.dispose()


def _take(idle: list[Connection]) -> Connection | None:
    try:
        return idle.pop()
    except IndexError:
        return None
