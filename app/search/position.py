"""How far an index has followed the database. It is committed with the documents, so a kill cannot part the two."""

import msgspec
import tantivy.tantivy
from sqlalchemy import bindparam, select
from sqlmodel import col

from app.catalog import records
from app.search import schema
from app.search.disciplines import hierarchy
from app.store import derived, journal
from app.store.hub import Hub
from app.store.prepared import Prepared
from app.store.tables import JournalEntry
from app.store.transaction import Reader

DERIVED_NAME = "dataset-search"
_TANTIVY = tantivy.tantivy.__version__
_TIME = Prepared(select(col(JournalEntry.at)).where(col(JournalEntry.sequence) == bindparam("sequence")))


class Position(msgspec.Struct, frozen=True):
    # All that the documents depend on besides the records. An index on another basis is of no use.
    basis: str
    # Of the derived data. An index with another stamp serves until its successor is built.
    stamp: str
    # All commits of the journal up to this one are in.
    sequence: int
    # That commit's time. A database restored from a backup gives the same numbers to other commits.
    at: str
    # Of the root record, which every change in the catalog raises. 0 halfway through a long catching up.
    revision: int

    def fits(self, db: Reader) -> bool:
        """Whether the index was made in this way, from this database's past."""
        return (self.basis, self.at) == (_basis(db.hub), _time_of(db, self.sequence))


def now(db: Reader, stamp: str | None = None) -> Position:
    """The position of an index that holds all that this snapshot does."""
    head = journal.head(db)
    return Position(_basis(db.hub), stamp or stamp_of(db), head, _time_of(db, head), records.revision(db) or 0)


def stamp_of(db: Reader) -> str:
    # The site's name is the publisher of its own datasets.
    return f"{derived.stamp(db, DERIVED_NAME)} {db.hub.settings.site_name}"


def _basis(hub: Hub) -> str:
    return f"{schema.VERSION} {_TANTIVY} {hierarchy(hub).edition}"


def _time_of(db: Reader, sequence: int) -> str:
    row = _TIME.first(db, sequence=sequence)
    return str(row[0].timestamp()) if row else ""
