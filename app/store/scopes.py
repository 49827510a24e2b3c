"""What a write may touch, which decides who may write beside it on PostgreSQL. On SQLite all writers take turns.

A scope is a list of advisory locks, taken in order before the first read and held until the commit, and the tables that
those locks cover. Two site-wide locks split the data: one for the file trees and one for everything else. A write with
no scope holds both alone. It takes the general one first, so that while it waits for a long metadata load it keeps no
upload waiting.
"""

import hashlib
import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

# The key of the one lock of release 0.1.0.
GENERAL_KEY = 0x46414952
FILES_KEY = GENERAL_KEY + 1
# Held from a journal entry's insertion to its commit, so that the journal is in commit order.
COMMIT_KEY = GENERAL_KEY + 2
# PostgreSQL's table of locks has room for some thousands in all.
_MAX_NAMED_LOCKS = 200

_FILE_TABLES = frozenset({"file_version", "client_property", "write_lock", "reclaimed_blob", "upload", "upload_part"})
# What an upload reads to learn whether it is allowed.
_RULE_TABLES = frozenset({"collection", "collection_grant", "membership", "workspace_quota"})
_CHANGE = re.compile(r'\s*(?:INSERT INTO|UPDATE|DELETE FROM)\s+"?(\w+)', re.I)
_READ = re.compile(r"\s*(?:\(*SELECT|WITH(?!.*\b(?:INSERT|UPDATE|DELETE)\b))", re.I | re.S)


class OutOfScope(Exception):
    """A write went beyond its scope. `Hub.write_in` then runs it again with none."""


class Lock(NamedTuple):
    key: int
    shared: bool = False


GENERAL, FILES, COMMIT = Lock(GENERAL_KEY), Lock(FILES_KEY), Lock(COMMIT_KEY)


@dataclass(frozen=True)
class Scope:
    locks: tuple[Lock, ...]
    # The tables that it may change. None stands for all but the `closed` ones.
    tables: frozenset[str] | None = None
    closed: frozenset[str] = frozenset()

    @property
    def is_parallel(self) -> bool:
        """Whether others of its kind may be open at the same time."""
        return GENERAL not in self.locks

    @property
    def may_change_records(self) -> bool:
        return self.tables is None or "record" in self.tables

    def allows(self, sql: str) -> bool:
        """Whether the statement only reads, or changes a table of this scope."""
        if (table := _changed_table(sql)) is None:
            return True
        return bool(table) and table not in self.closed and (self.tables is None or table in self.tables)


EVERYTHING = Scope((GENERAL, FILES))


def named(kind: str, name: str) -> Lock:
    """The lock on one thing. Should two names ever share a key, their writers merely take turns."""
    # Both ways to encode an accent name the same collection.
    digest = hashlib.blake2b(
        unicodedata.normalize("NFC", f"{kind} {name}").encode(errors="replace"), digest_size=8
    ).digest()
    return Lock(int.from_bytes(digest) >> 1)


def collection(name: str) -> Scope:
    """For changing the files and directories of one collection. Its name holds, since renaming it needs everything."""
    # Its own lock comes first, so that whoever waits for it holds nothing.
    locks = named("collection", name), Lock(FILES_KEY, shared=True)
    return Scope(locks, _FILE_TABLES | {"node", "share_link", "recent_rename", "job"})


def catalog(catalog_id: str, tables: Iterable[str] = ()) -> Scope:
    """For changing the records in one catalog, and rows of `tables` that belong to that catalog alone."""
    locks = named("catalog", catalog_id), Lock(GENERAL_KEY, shared=True)
    return Scope(locks, frozenset({"record", "job", *tables}))


def beside_uploads(collection_names: Collection[str] = ()) -> Scope:
    """For changing anything but files and who may write them. Uploads go on, except into the named collections.

    It never raises `OutOfScope`: if it has to, it waits for the uploads under way and goes on alone.
    """
    if len(collection_names) > _MAX_NAMED_LOCKS:
        return EVERYTHING
    locks = GENERAL, *sorted(named("collection", name) for name in collection_names)
    return Scope(locks, closed=_FILE_TABLES | _RULE_TABLES)


@lru_cache(maxsize=2048)
def _changed_table(sql: str) -> str | None:
    """None for a read, and empty for a change whose table cannot be told."""
    if change := _CHANGE.match(sql):
        return change[1]
    return None if _READ.match(sql) else ""
