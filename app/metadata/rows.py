"""Reading and writing many rows at once, in batches, so that a load of any size is never held twice.

For a page of rows that is in memory, or whose values need converting, see `app.store.bulk` and `app.store.lists`.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sqlalchemy import BindParameter, Executable, Table, bindparam

from app.store.transaction import Reader, Transaction
from connectors.batching import batches

# Stands for a list in `column.in_(MANY)`.
MANY: BindParameter[Any] = bindparam("many", expanding=True)


def select_many(db: Reader, query: Executable, values: Iterable[object], **parameters: object) -> Iterator[Any]:
    """The rows of a query that uses `MANY`, for any number of values."""
    for batch in batches(values):
        yield from db.execute(query, {"many": batch, **parameters}).all()


def change_many(tx: Transaction, change: Executable, values: Iterable[object], **parameters: object) -> None:
    for batch in batches(values):
        tx.execute(change, {"many": batch, **parameters})


def insert_many(tx: Transaction, table: Table, rows: Iterable[Sequence[object]]) -> None:
    """Insert tuples of all columns straight through the driver: SQLAlchemy would take longer than the database."""
    marks = ", ".join(["?" if tx.on_sqlite else "%s"] * len(table.columns))
    names = ", ".join(f'"{column.name}"' for column in table.columns)
    for batch in batches(rows, 20_000):
        tx.connection.exec_driver_sql(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", batch)
