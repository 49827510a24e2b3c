"""Comparing two databases row for row, whatever their kind and the order of their rows."""

import hashlib
import sqlite3
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from typing import NamedTuple

import msgspec

_ENCODER = msgspec.msgpack.Encoder()


class Digest(NamedTuple):
    rows: int
    total: int


def digest_of(rows: Iterable[Sequence[object]]) -> Digest:
    count = total = 0
    for row in rows:
        encoded = _ENCODER.encode([_as_sqlite_has_it(value) for value in row])
        count, total = count + 1, total + int.from_bytes(hashlib.blake2b(encoded, digest_size=16).digest())
    return Digest(count, total)


def sqlite_tables(connection: sqlite3.Connection) -> dict[str, list[str]]:
    """The columns of each table that holds a hub's data. Of a full-text index only its text counts, not its insides."""
    listed = connection.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table' ORDER BY name").fetchall()
    indexes = [name for name, sql in listed if "USING fts5(" in sql]
    tables = {}
    for name, _ in listed:
        if not name.startswith(("sqlite_", *(f"{index}_" for index in indexes))) and name != "log_position":
            columns = [row[0] for row in connection.execute("SELECT name FROM pragma_table_info(?)", [name])]
            tables[name] = ["rowid", *columns] if name in indexes else columns
    return tables


def quoted(columns: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in columns)


def selecting(table: str, columns: Iterable[str]) -> str:
    return f'SELECT {quoted(columns)} FROM "{table}"'


def _as_sqlite_has_it(value: object) -> object:
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, datetime):
        return value.astimezone(UTC).replace(tzinfo=None).isoformat(" ", "microseconds")
    return value.isoformat() if isinstance(value, date) else value
