"""Whether the database is sound in itself, and is what its transaction log leads to."""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from sqlalchemy import exc, func, select

from app.oai import payloads
from app.operations.contents import Tally
from app.operations.table_digests import digest_of, selecting, sqlite_tables
from app.repository import tree
from app.repository.tables import FileVersion
from app.repository.tree import nodes
from app.store.columns import table_of
from app.store.database import driver_of
from app.store.hub import Hub
from app.store.log import copying, position, replay
from app.store.log.files import LogDamaged, LogFolder, Position
from app.store.transaction import Reader

_LISTED = 50
_NEW_BASE = "The database is the better witness: move the log's folder away, and the next start begins a new log."

_versions = table_of(FileVersion)


def check_database(hub: Hub) -> Tally:
    """Check the database's pages, references, version numbers and totals."""
    tally = Tally()
    try:
        with hub.read() as db:
            if db.on_sqlite:
                tally.problems += _damage(driver_of(db.connection))
            if not tally.problems:
                tally.problems += (*_files_without_content(db), *_wrong_totals(db))
    except (sqlite3.DatabaseError, exc.DatabaseError) as error:
        tally.problems.append(f"The database cannot be read: {getattr(error, 'orig', error)}.")
    return tally


def check_log(hub: Hub, *, quick: bool) -> Tally:
    """Check that the transaction log leads to the database. Unless `quick`, replay it and compare the tables."""
    tally, folder = Tally(), hub.database.log
    with folder.locked(), hub.read() as db:
        present = driver_of(db.connection)
        stands = position.read(present)
        assert stands
        if not copying.leads_to(folder, stands):
            tally.problems.append(f"The transaction log in {folder.path} does not lead to the database. {_NEW_BASE}")
        elif not quick:
            tally.problems += _differences(hub, present, folder, stands)
            tally.notes += _damaged_history(folder, stands)
    return tally


def _damage(connection: sqlite3.Connection) -> list[str]:
    verdicts = [row[0] for row in connection.execute(f"PRAGMA integrity_check({_LISTED})") if row[0] != "ok"]
    orphans = connection.execute(
        'SELECT "table", parent, count(*) FROM pragma_foreign_key_check GROUP BY 1, 2'
    ).fetchall()
    return [
        *(f"The database is damaged: {verdict}." for verdict in verdicts),
        *(f"{count} rows of {table} refer to no row of {parent}." for table, parent, count in orphans),
    ]


def _files_without_content(db: Reader) -> list[str]:
    newest = select(func.max(_versions.c.number)).where(_versions.c.node_id == nodes.c.id).scalar_subquery()
    wrong = select(nodes.c.id).where(nodes.c.version != func.coalesce(newest, 0)).limit(_LISTED)
    entries = tree.get_many(db, list(db.execute(wrong).scalars()))
    return [f"The versions of {each.path!r} do not end with its current one." for each in entries.values()]


def _wrong_totals(db: Reader) -> list[str]:
    """Quotas are judged by these."""
    parents = nodes.alias()
    sizes = (
        select(parents.c.collection_id, func.sum(_versions.c.size).label("size"))
        .join_from(_versions, nodes, nodes.c.id == _versions.c.node_id)
        .join(parents, parents.c.id == nodes.c.parent_id)
        .group_by(parents.c.collection_id)
        .subquery()
    )
    held = func.coalesce(sizes.c.size, 0)
    wrong = select(nodes.c.name, nodes.c.stored_bytes, held.label("held")).outerjoin(
        sizes, sizes.c.collection_id == nodes.c.id
    )
    rows = db.execute(wrong.where(nodes.c.parent_id.is_(None), nodes.c.stored_bytes != held).limit(_LISTED))
    return [f"The collection {row.name!r} counts {row.stored_bytes} bytes but holds {row.held}." for row in rows]


def _differences(hub: Hub, present: sqlite3.Connection, folder: LogFolder, stands: Position) -> list[str]:
    """Really rebuild it, which alone shows that a restore would give the same."""
    with tempfile.TemporaryDirectory(prefix="check-", dir=hub.settings.data) as scratch:
        try:
            replay.rebuild(folder, Path(scratch, "rebuilt.sqlite"), last=stands.sequence)
        except LogDamaged as error:
            return [f"{error} {_NEW_BASE}"]
        with closing(sqlite3.connect(Path(scratch, "rebuilt.sqlite"))) as rebuilt:
            queries = {table: selecting(table, columns) for table, columns in sqlite_tables(present).items()}
            del queries[payloads.stored.name]  # a cache, filled outside the log
            differing = [
                table
                for table, query in queries.items()
                if table not in sqlite_tables(rebuilt)
                or digest_of(present.execute(query)) != digest_of(rebuilt.execute(query))
            ]
    return [f"The table {table} is not what the transaction log makes of it." for table in differing]


def _damaged_history(folder: LogFolder, stands: Position) -> list[str]:
    notes = []
    for segment in (each for each in folder.segments() if each < stands.segment):
        try:
            for _ in folder.entries_in(segment):
                pass
        except LogDamaged as error:
            notes.append(f"{error} Some earlier moments cannot be restored.")
    return notes
