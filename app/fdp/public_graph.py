"""All that the public may see, as a feed of changes for the indexes that answer fragments and SPARQL.

The unit is a record: its description, the links from its parent, and the distributions derived from it. So a change to
one record costs the same however many siblings it has.
"""

from typing import NamedTuple

import msgspec

from app.catalog import permissions, records, urls
from app.catalog.record import INSTRUMENT, Record, RecordChanged
from app.catalog.records import RECORDS, table
from app.fdp import renditions
from app.fdp.documents import Documents
from app.fdp.graph import relabelled
from app.fdp.model import entries
from app.settings.fdp import FdpSettings
from app.store import derived, journal
from app.store.transaction import Reader
from connectors import __version__
from connectors.batching import batches
from connectors.rdf import NamedNode, Triple

# The two indexes that it feeds, as derived data. They share a version.
SPARQL, FRAGMENTS, VERSION = "fdp-sparql", "fdp-fragments", 3
_RECORDS_PER_STEP = 200
_SHOWN_SETTINGS = {"public_url", "site_name", *FdpSettings.model_fields}


class _Position(msgspec.Struct):
    # Of everything that all documents depend on.
    basis: str
    sequence: int
    # The time of that commit. A database restored from a backup gives the same numbers to other commits.
    at: str
    # While the first pass over all records lasts, the number of the last one done.
    scanned: int | None = 0


class Step(NamedTuple):
    """Apply it in one transaction, and keep `position` for the next call."""

    position: str
    start_over: bool
    # By record id. Nothing is stated of a record that is no longer public.
    units: dict[str, list[Triple]]


def is_current(db: Reader, position: str | None) -> bool:
    reached = _resumed(db, position)
    return reached is not None and reached.scanned is None and reached.sequence == journal.head(db)


def next_step(db: Reader, position: str | None) -> Step:
    reached = _resumed(db, position)
    start_over = reached is None
    if reached is None:
        head = journal.head(db)
        reached = _Position(_basis(db), head, _time_of(db, head))
    changed = _follow_journal(db, reached) if reached.scanned is None else _scan(db, reached)
    documents = Documents(db)
    units = {key: _unit(documents, record) if record else [] for key, record in changed.items()}
    return Step(msgspec.json.encode(reached).decode(), start_over, units)


def _resumed(db: Reader, position: str | None) -> _Position | None:
    reached = msgspec.json.decode(position, type=_Position) if position else None
    return reached if reached and (reached.basis, reached.at) == (_basis(db), _time_of(db, reached.sequence)) else None


def _basis(db: Reader) -> str:
    settings = db.hub.settings.model_dump_json(include=_SHOWN_SETTINGS)
    stamps = [derived.stamp(db, name) for name in (SPARQL, FRAGMENTS)]
    stamps.append(entries.edition(db))
    return renditions.digest(f"{__version__} {stamps} {settings} {renditions.edition(records.root(db))}".encode())


def _time_of(db: Reader, sequence: int) -> str:
    return "".join(f"{each.sequence} {each.at}" for each in journal.since(db, sequence - 1, (), limit=1))


def _scan(db: Reader, reached: _Position) -> dict[str, Record | None]:
    rest = RECORDS.where(table.c.number > reached.scanned, permissions.visible(db, None)).order_by(table.c.number)
    batch = records.fetch(db, rest.limit(_RECORDS_PER_STEP))
    reached.scanned = batch[-1].number if len(batch) == _RECORDS_PER_STEP else None
    return {each.id: each for each in batch}


def _follow_journal(db: Reader, reached: _Position) -> dict[str, Record | None]:
    changed: set[str] = set()
    for commit in journal.since(db, reached.sequence, [RecordChanged], limit=_RECORDS_PER_STEP):
        for event in commit.events:
            assert isinstance(event, RecordChanged)
            changed.update(event.record_ids, event.ancestor_ids)
        reached.sequence = commit.sequence
        if len(changed) >= _RECORDS_PER_STEP:
            break
    reached.at = _time_of(db, reached.sequence)
    # Hiding a catalog names all its records in one commit, and none of those need be read.
    visible = RECORDS.where(permissions.visible(db, None))
    found = (records.fetch(db, visible.where(table.c.id.in_(batch))) for batch in batches(changed))
    public = {each.id: each for batch in found for each in batch}
    return {key: public.get(key) for key in sorted(changed)}


def _unit(documents: Documents, record: Record) -> list[Triple]:
    if record.layer == INSTRUMENT:
        return []
    triples: list[Triple] = []
    for each in (record, *documents.derived(record)):
        triples += documents.description(each)
        triples += documents.links_from_parent(each)
    iri = urls.iri_of(documents.hub, record)
    return list(relabelled(triples, lambda number: NamedNode(f"{iri}#blank-{number}")))
