"""A set of triples in an SQLite file of its own, where every pattern is one index range.

Such a file is a cache: it can be removed at any time while the hub is stopped, and each machine makes its own.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from app.errors import StorageFull, Unavailable
from app.fdp.fragments import terms
from app.fdp.fragments.terms import Pattern, Row
from app.store.hub import Hub
from connectors.rdf import Triple

_WAIT_SECONDS = 3600
# Terms are numbered, since the same long IRIs occur over and over. `uses` counts the units that state a triple.
_SCHEMA = """
PRAGMA journal_mode = WAL;
CREATE TABLE IF NOT EXISTS term (id INTEGER PRIMARY KEY, text TEXT NOT NULL UNIQUE);
CREATE TABLE IF NOT EXISTS triple (s INT, p INT, o INT, uses INT NOT NULL, PRIMARY KEY (s, p, o)) WITHOUT ROWID;
CREATE INDEX IF NOT EXISTS by_predicate ON triple (p, o, s);
CREATE INDEX IF NOT EXISTS by_object ON triple (o, s, p);
CREATE TABLE IF NOT EXISTS stated (unit INT, s INT, p INT, o INT, PRIMARY KEY (unit, s, p, o)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS note (name TEXT PRIMARY KEY, value TEXT NOT NULL);
"""
_ID = "(SELECT id FROM term WHERE text = ?)"
_TEXTS = ", ".join(f"(SELECT text FROM term WHERE id = {column})" for column in "spo")
# By which positions are given: the order of the index that starts with them.
_ORDERS = {"p": "p, o, s", "po": "p, o, s", "o": "o, s, p", "so": "o, s, p"}

Key = tuple[int, int, int]


class Matches(NamedTuple):
    total: int
    triples: list[Triple]


class TripleIndex:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._sql = connection

    @contextmanager
    def transaction(self, *, writing: bool) -> Iterator[None]:
        self._sql.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
        with self._sql:
            yield

    def note(self, name: str) -> str | None:
        row = self._sql.execute("SELECT value FROM note WHERE name = ?", [name]).fetchone()
        return str(row[0]) if row else None

    def set_note(self, name: str, value: str) -> None:
        self._sql.execute("INSERT OR REPLACE INTO note VALUES (?, ?)", [name, value])

    def clear(self) -> None:
        for table in ("term", "triple", "stated", "note"):
            self._sql.execute(f"DELETE FROM {table}")

    def add(self, rows: Iterable[Row]) -> None:
        """For content that never changes."""
        self._sql.executemany("INSERT OR IGNORE INTO triple VALUES (?, ?, ?, 1)", self._keys(rows))

    def replace(self, unit: str, rows: Iterable[Row]) -> None:
        """Make these the triples that the unit states. One that another unit states too stays."""
        number = self._numbers({unit})[unit]
        before = set(self._sql.execute("SELECT s, p, o FROM stated WHERE unit = ?", [number]))
        after = set(self._keys(rows))
        gone, new, same = before - after, after - before, "s = ? AND p = ? AND o = ?"
        self._sql.executemany(f"DELETE FROM stated WHERE unit = {number} AND {same}", gone)
        self._sql.executemany(f"UPDATE triple SET uses = uses - 1 WHERE {same}", gone)
        self._sql.executemany(f"DELETE FROM triple WHERE {same} AND uses = 0", gone)
        self._sql.executemany(f"INSERT INTO stated VALUES ({number}, ?, ?, ?)", new)
        self._sql.executemany("INSERT INTO triple VALUES (?, ?, ?, 1) ON CONFLICT DO UPDATE SET uses = uses + 1", new)
        unused = " AND ".join(f"NOT EXISTS (SELECT 1 FROM triple WHERE {column} = ?1)" for column in "spo")
        self._sql.executemany(f"DELETE FROM term WHERE id = ?1 AND {unused}", {(each,) for key in gone for each in key})

    def match(self, pattern: Pattern, offset: int, limit: int) -> Matches:
        given = {column: text for column, text in zip("spo", pattern, strict=True) if text is not None}
        where = " AND ".join(f"{column} = {_ID}" for column in given) or "1"
        order, values = _ORDERS.get("".join(given), "s, p, o"), list(given.values())
        page = f"SELECT s, p, o FROM triple WHERE {where} ORDER BY {order} LIMIT ? OFFSET ?"
        with self.transaction(writing=False):
            total = self._sql.execute(f"SELECT count(*) FROM triple WHERE {where}", values).fetchone()[0]
            rows = self._sql.execute(f"SELECT {_TEXTS} FROM ({page})", [*values, limit, offset]).fetchall()
        return Matches(total, list(map(terms.as_triple, rows)))

    def _keys(self, rows: Iterable[Row]) -> list[Key]:
        listed = list(rows)
        numbers = self._numbers(dict.fromkeys(text for row in listed for text in row))
        return [(numbers[s], numbers[p], numbers[o]) for s, p, o in listed]

    def _numbers(self, texts: Iterable[str]) -> dict[str, int]:
        numbers: dict[str, int] = {}
        for text in texts:
            row = self._sql.execute("SELECT id FROM term WHERE text = ?", [text]).fetchone()
            row = row or [self._sql.execute("INSERT INTO term (text) VALUES (?)", [text]).lastrowid]
            numbers[text] = row[0]
        return numbers


def folder(hub: Hub) -> Path:
    return hub.settings.data / "cache" / "fragments"


@contextmanager
def opened(path: Path) -> Iterator[TripleIndex]:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with closing(sqlite3.connect(path, timeout=_WAIT_SECONDS, isolation_level=None)) as connection:
            connection.executescript(f"PRAGMA synchronous = NORMAL; PRAGMA cache_size = -32000; {_SCHEMA}")
            yield TripleIndex(connection)
    except sqlite3.OperationalError as error:
        if error.sqlite_errorname == "SQLITE_FULL":
            raise StorageFull("There is no room on the disk for the index of fragments.") from error
        if error.sqlite_errorname.startswith("SQLITE_BUSY"):
            raise Unavailable("The index of fragments is busy. Try again in a moment.") from error
        raise
