"""Copying an SQLite database into PostgreSQL, in one transaction that commits only if the two are equal."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection, inspect, text

from app.errors import Conflict, DomainError
from app.operations.table_digests import digest_of, quoted, selecting, sqlite_tables
from app.settings import Settings
from app.store import migrations, stored_secrets
from app.store.database import Database, driver_of
from app.store.hub import Hub
from app.store.transaction import Transaction

_BATCH = 1000
_SERIALS = text(
    "SELECT table_name, column_name, pg_get_serial_sequence(quote_ident(table_name), column_name)"
    " FROM information_schema.columns WHERE table_schema = current_schema() AND column_default LIKE 'nextval(%'"
)


@contextmanager
def empty_target(hub: Hub, settings: Settings) -> Iterator[Database]:
    """Open the database that the hub moves to, which must be empty."""
    # A folder of its own, since the hub's is locked against every other user of a database.
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Database(settings.model_copy(update={"data": Path(folder)}))) as target,
    ):
        if target.file or not hub.database.file:
            raise DomainError("A database moves from SQLite to PostgreSQL only. Leave DATABASE_URL as the hub has it.")
        with target.reading() as connection:
            _require_empty(connection)
        yield target


def copy(hub: Hub, target: Database) -> int:
    """Copy every table to the target, and give the number of rows."""
    with hub.read() as db, target.writing() as connection:
        _require_empty(connection)
        migrations.upgrade(connection)
        source: sqlite3.Connection = driver_of(db.connection)
        tables = sqlite_tables(source)
        ordered = [name for name, _ in inspect(connection).get_sorted_table_and_fkc_names() if name in tables]
        if strangers := sorted(tables.keys() - ordered):
            raise DomainError(f"The database has tables that are not Fairhaven's: {', '.join(strangers)}.")
        # SQLite's times are in UTC without saying so; migrations may have put first rows in.
        connection.exec_driver_sql("SET LOCAL TIME ZONE 'UTC'")
        connection.exec_driver_sql(f"TRUNCATE {quoted(ordered)}")
        rows = sum(_copy_table(source, connection, name, tables[name]) for name in ordered)
        _continue_sequences(source, connection)
        # The key file stays behind, so only a SECRET_KEY keeps the secrets encrypted there.
        stored_secrets.encrypt_anew(moved := Transaction(hub, connection, None), hub.database.keyring, target.keyring)
        moved.flush()
        connection.exec_driver_sql("ANALYZE")
    return rows


def _require_empty(connection: Connection) -> None:
    if inspect(connection).get_table_names():
        raise Conflict("The PostgreSQL database holds tables, and is never overwritten. Give an empty one.")


def _copy_table(source: sqlite3.Connection, target: Connection, table: str, columns: list[str]) -> int:
    """One statement takes a whole table, so rows may refer to later rows of it."""
    import psycopg

    query, driver = selecting(table, columns), driver_of(target)
    try:
        with driver.cursor() as cursor, cursor.copy(f'COPY "{table}" ({quoted(columns)}) FROM STDIN') as incoming:
            for row in source.execute(query):
                incoming.write_row(row)
    except (psycopg.DataError, psycopg.IntegrityError, psycopg.errors.ProgramLimitExceeded) as error:
        raise DomainError(f"PostgreSQL refuses a row of {table}, so nothing was moved. {error}") from error
    with driver.cursor("verify") as cursor:
        cursor.itersize = _BATCH
        arrived = digest_of(cursor.execute(query))
    if arrived != digest_of(source.execute(query)):
        raise DomainError(f"The table {table} did not arrive as it was, so nothing was moved.")
    return arrived.rows


def _continue_sequences(source: sqlite3.Connection, target: Connection) -> None:
    """From the highest number ever given out, which a removed row may have had."""
    given_out = dict(source.execute("SELECT name, seq FROM sqlite_sequence").fetchall())
    for table, column, sequence in map(tuple, target.execute(_SERIALS).all()):
        highest = source.execute(f'SELECT max("{column}") FROM "{table}"').fetchone()[0] or 0
        if (last := max(highest, given_out.get(table, 0))) > 0:
            target.execute(text("SELECT setval(:sequence, :last)"), {"sequence": sequence, "last": last})
