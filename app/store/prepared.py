"""Queries that run on every request, at a fraction of the cost of `Reader.execute`."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import Dialect, Select

from app.store.transaction import Reader

Convert = Callable[[Any], Any] | None


class Prepared:
    """A SELECT of fixed shape (no list parameters), whose rows are plain tuples.

    SQLite answers such a query in a few microseconds, and SQLAlchemy's bookkeeping takes ten times that. So there it
    is compiled once and handed to the driver; values are converted both ways just as they would have been.
    """

    def __init__(self, query: Select[*tuple[Any, ...]]) -> None:
        self._query = query
        self._for_sqlite: _Compiled | None = None

    def all(self, db: Reader, **values: Any) -> list[tuple[Any, ...]]:
        if not db.on_sqlite:
            return list(map(tuple, db.execute(self._query, values)))
        self._for_sqlite = self._for_sqlite or _Compiled(self._query, db.connection.dialect)
        db.flush()
        return self._for_sqlite.run(db.connection.connection.driver_connection, values)

    def first(self, db: Reader, **values: Any) -> tuple[Any, ...] | None:
        """For a query that gives one row at most."""
        rows = self.all(db, **values)
        return rows[0] if rows else None


class _Compiled:
    def __init__(self, query: Select[*tuple[Any, ...]], dialect: Dialect) -> None:
        compiled = query.compile(dialect=dialect)
        self._sql = compiled.string
        binds = {name: bind for bind, name in compiled.bind_names.items()}
        self._constants = {name: bind.value for name, bind in binds.items() if not bind.required}
        self._parameters: list[tuple[str, Convert]] = [
            (name, binds[name].type.dialect_impl(dialect).bind_processor(dialect))
            for name in compiled.positiontup or ()
        ]
        columns = [each.type.dialect_impl(dialect).result_processor(dialect, None) for each in query.selected_columns]
        self._converted = [(position, convert) for position, convert in enumerate(columns) if convert]

    def run(self, driver: Any, values: dict[str, Any]) -> list[tuple[Any, ...]]:
        values = self._constants | values
        bound = [convert(values[name]) if convert else values[name] for name, convert in self._parameters]
        rows: list[tuple[Any, ...]] = driver.execute(self._sql, bound).fetchall()
        return list(map(self._convert, rows)) if self._converted else rows

    def _convert(self, row: tuple[Any, ...]) -> tuple[Any, ...]:
        cells = list(row)
        for position, convert in self._converted:
            cells[position] = convert(cells[position])
        return tuple(cells)
