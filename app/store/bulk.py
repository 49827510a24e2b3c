"""Inserting many rows at a fraction of the cost of `Transaction.execute`."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import TableClause, insert

from app.store.transaction import Transaction


def insert_rows(tx: Transaction, table: TableClause, columns: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> None:
    """Insert many rows. On SQLite they go straight to the driver, which is faster than SQLAlchemy's conversions."""
    if not rows:
        return
    if not tx.on_sqlite:
        tx.execute(insert(table), [dict(zip(columns, row, strict=True)) for row in rows])
        return
    dialect = tx.connection.dialect
    by_column: list[Any] = list(zip(*rows, strict=True))
    for at, name in enumerate(columns):
        if convert := table.c[name].type.dialect_impl(dialect).bind_processor(dialect):
            by_column[at] = map(lru_cache(convert), by_column[at])
    names = ", ".join(f'"{name}"' for name in columns)
    statement = f'INSERT INTO "{table.name}" ({names}) VALUES ({", ".join("?" * len(columns))})'
    tx.flush()
    tx.connection.exec_driver_sql(statement, list(zip(*by_column, strict=True)))
