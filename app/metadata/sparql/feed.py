"""All metadata as a feed for an index: one pass over every subject, and from then on the journal."""

from bisect import bisect_right

import msgspec
from sqlalchemy import select
from sqlmodel import col

from app.metadata import terms
from app.metadata.sparql import changes, units
from app.metadata.tables import FIRST_ENTITY_ID, entities
from app.metadata.terms import Term
from app.repository import tree
from app.store import derived, journal
from app.store.tables import JournalEntry
from app.store.transaction import Reader
from connectors import __version__
from connectors.sparql.store import Step, Unit

NAME, VERSION = "metadata-sparql", 1
SUBJECTS_PER_STEP = 2000


class _Position(msgspec.Struct):
    # What every IRI depends on.
    basis: tuple[str, ...]
    # All commits up to `sequence` are in; those up to `goal` are being worked in.
    sequence: int
    goal: int
    # The time of the commit `goal`. A database restored from a backup gives the same numbers to other commits.
    at: str
    # While the first pass lasts, the id of the last subject done.
    scanned: int | None = FIRST_ENTITY_ID
    # Among the subjects of the commits being worked in: the last one removed, and the last one added again.
    removed: Term = ""
    added: Term = ""


class Feed:
    def __init__(self) -> None:
        self._changed: tuple[object, list[Term]] = (None, [])

    def is_current(self, db: Reader, position: str | None) -> bool:
        reached = _resumed(db, position)
        return reached is not None and reached.scanned is None and reached.sequence == journal.head(db)

    def next_step(self, db: Reader, position: str | None) -> Step:
        reached = _resumed(db, position)
        start_over = reached is None
        if reached is None:
            head = journal.head(db)
            reached = _Position(_basis(db), head, head, _time_of(db, head))
        changed = self._follow_journal(db, reached) if reached.scanned is None else units.of(db, _scan(db, reached))
        return Step(msgspec.json.encode(reached).decode(), start_over, changed)

    def _follow_journal(self, db: Reader, reached: _Position) -> list[Unit]:
        subjects = self._subjects(db, reached)
        # One subject may have taken over another's IRI, so all the old triples go before any new ones come.
        if len(subjects) > SUBJECTS_PER_STEP and (doomed := _next(subjects, reached.removed)):
            reached.removed = doomed[-1]
            return [Unit(each, units.SHARED, ()) for each in doomed]
        batch = _next(subjects, reached.added)
        if batch and batch[-1] != subjects[-1]:
            reached.added = batch[-1]
        else:
            reached.sequence, reached.removed, reached.added = reached.goal, "", ""
            self._changed = (None, [])
        return units.of(db, batch)

    def _subjects(self, db: Reader, reached: _Position) -> list[Term]:
        if self._changed[0] != (reached.sequence, reached.goal, reached.at):
            commits = journal.since(db, reached.sequence, changes.KINDS)
            if reached.goal == reached.sequence and commits:
                reached.goal, reached.at = commits[-1].sequence, _time_of(db, commits[-1].sequence)
            happened = (event for commit in commits if commit.sequence <= reached.goal for event in commit.events)
            self._changed = ((reached.sequence, reached.goal, reached.at), sorted(changes.subjects(db, happened)))
        return self._changed[1]


def _next(subjects: list[Term], after: Term) -> list[Term]:
    start = bisect_right(subjects, after)
    return subjects[start : start + SUBJECTS_PER_STEP]


def _resumed(db: Reader, position: str | None) -> _Position | None:
    try:
        reached = msgspec.json.decode(position or "", type=_Position)
    except msgspec.DecodeError:
        return None
    return reached if (reached.basis, reached.at) == (_basis(db), _time_of(db, reached.goal)) else None


def _basis(db: Reader) -> tuple[str, ...]:
    return __version__, derived.stamp(db, NAME), db.hub.settings.public_url, db.hub.settings.metadata_base


def _time_of(db: Reader, sequence: int) -> str:
    return str(db.scalar(select(col(JournalEntry.at)).where(col(JournalEntry.sequence) == sequence)))


def _scan(db: Reader, reached: _Position) -> list[Term]:
    others = select(entities.c.id, entities.c.term).where(entities.c.id > reached.scanned).order_by(entities.c.id)
    found = {row.id: row.term for row in db.execute(others.limit(SUBJECTS_PER_STEP))}
    ids = select(tree.nodes.c.id).where(tree.nodes.c.id > reached.scanned).order_by(tree.nodes.c.id)
    found.update((row.id, terms.of_node(row.id)) for row in db.execute(ids.limit(SUBJECTS_PER_STEP - len(found))))
    reached.scanned = max(found) if len(found) == SUBJECTS_PER_STEP else None
    return list(found.values())
