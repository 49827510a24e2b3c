"""Statements that run on every request, at a fraction of the cost of `Reader.execute`.

SQLite answers such a statement in a few microseconds, and SQLAlchemy's bookkeeping takes ten times that. So there it is
compiled once and handed to the driver; values are converted both ways just as they would have been.
"""

from collections import namedtuple
from collections.abc import Callable
from functools import cached_property
from typing import Any

from sqlalchemy import Delete, Dialect, Insert, Select, Update

from app.store.database import driver_of
from app.store.transaction import Reader, Transaction

Convert = Callable[[Any], Any] | None


class Prepared:
    """A SELECT of fixed shape (a list needs `lists.among`), whose rows are plain tuples."""

    def __init__(self, query: Select[*tuple[Any, ...]]) -> None:
        self._query = query
        self._for_sqlite: _CompiledQuery | None = None

    def all(self, db: Reader, **values: Any) -> list[tuple[Any, ...]]:
        if not db.on_sqlite:
            return list(map(tuple, db.execute(self._query, values)))
        self._for_sqlite = self._for_sqlite or _CompiledQuery(self._query, db.connection.dialect)
        db.flush()
        return self._for_sqlite.rows(driver_of(db.connection), values)

    def first(self, db: Reader, **values: Any) -> tuple[Any, ...] | None:
        """For a query that gives one row at most."""
        rows = self.all(db, **values)
        return rows[0] if rows else None

    def named(self, db: Reader, **values: Any) -> list[Any]:
        """The rows, with their columns as attributes."""
        return list(map(self._named_row._make, self.all(db, **values)))

    @cached_property
    def _named_row(self) -> Any:
        return namedtuple("Row", self._query.selected_columns.keys())


class PreparedChange:
    """An INSERT of one row, an UPDATE or a DELETE, of fixed shape, on a table whose defaults are constants."""

    def __init__(self, statement: Insert | Update | Delete) -> None:
        self._statement = statement
        # The names of the values decide which columns are set.
        self._for_sqlite: dict[tuple[str, ...], _Compiled] = {}

    def run(self, tx: Transaction, **values: Any) -> None:
        if tx.on_sqlite:
            self._run_on_sqlite(tx, values)
        else:
            tx.execute(self._statement, values)

    def new_id(self, tx: Transaction, **values: Any) -> int:
        """Insert a row into a table that numbers its rows."""
        if tx.on_sqlite:
            return int(self._run_on_sqlite(tx, values).lastrowid)
        key = tx.execute(self._statement, values).inserted_primary_key
        assert key
        return int(key[0])

    def _run_on_sqlite(self, tx: Transaction, values: dict[str, Any]) -> Any:
        names = tuple(values)
        if names not in self._for_sqlite:
            self._for_sqlite[names] = _Compiled(self._statement.compile(tx.connection, column_keys=list(names)))
        compiled = self._for_sqlite[names]
        tx.flush()
        # Only what goes through `cursor()` reaches the transaction log.
        return driver_of(tx.connection).cursor().execute(compiled.sql, compiled.bind(values))


class _Compiled:
    def __init__(self, compiled: Any) -> None:
        dialect = compiled.dialect
        self.sql: str = compiled.string
        binds = {name: bind for bind, name in compiled.bind_names.items()}
        self._constants = {name: bind.value for name, bind in binds.items() if not bind.required}
        assert not compiled.update_prefetch and all(each.default.is_scalar for each in compiled.insert_prefetch)
        self._constants |= {column.key: column.default.arg for column in compiled.insert_prefetch}
        self._parameters: list[tuple[str, Convert]] = [
            (name, binds[name].type.dialect_impl(dialect).bind_processor(dialect))
            for name in compiled.positiontup or ()
        ]

    def bind(self, values: dict[str, Any]) -> list[Any]:
        values = self._constants | values
        return [convert(values[name]) if convert else values[name] for name, convert in self._parameters]


class _CompiledQuery(_Compiled):
    def __init__(self, query: Select[*tuple[Any, ...]], dialect: Dialect) -> None:
        super().__init__(query.compile(dialect=dialect))
        columns = [each.type.dialect_impl(dialect).result_processor(dialect, None) for each in query.selected_columns]
        self._converted = [(position, convert) for position, convert in enumerate(columns) if convert]

    def rows(self, driver: Any, values: dict[str, Any]) -> list[tuple[Any, ...]]:
        rows: list[tuple[Any, ...]] = driver.execute(self.sql, self.bind(values)).fetchall()
        return list(map(self._convert, rows)) if self._converted else rows

    def _convert(self, row: tuple[Any, ...]) -> tuple[Any, ...]:
        cells = list(row)
        for position, convert in self._converted:
            cells[position] = convert(cells[position])
        return tuple(cells)
