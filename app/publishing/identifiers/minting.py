"""Choosing a record's identifiers, in the transaction that makes it public."""

from sqlalchemy import ColumnElement, and_, or_
from sqlmodel import col, select

from app.catalog import records, versions
from app.catalog.record import INSTRUMENT, Record, RecordChanged
from app.catalog.records import RECORDS, table
from app.catalog.tables import Publication
from app.publishing.identifiers import concept, registrars
from app.publishing.identifiers.tables import CONCEPT, Pid, PidStatus
from app.store import jobs
from app.store.events import Event
from app.store.transaction import Reader, Transaction
from connectors.batching import batches
from connectors.dataset import Dataset, Identifier, Related
from connectors.formats.values.identifiers import best_first
from connectors.pids.registrar import suffix_for

ELIGIBLE: ColumnElement[bool] = and_(
    table.c.published_at.is_not(None),
    or_(table.c.collection_id.is_not(None), table.c.layer == INSTRUMENT),
)


class RegisterIdentifier(jobs.Task, frozen=True):
    record_id: str
    scheme: str


class IdentifierRegistered(Event, frozen=True):
    """The identifier resolves now, so the record may show it."""

    record_id: str


def of_record(db: Reader, record_id: str) -> list[Pid]:
    return db.all(select(Pid).where(Pid.record_id == record_id).order_by(col(Pid.scheme)))


def add_registered(db: Reader, record: Record, dataset: Dataset) -> None:
    """Add the record's identifiers to its description. One that does not resolve yet is left out: it would be cited."""
    own = [each for each in of_record(db, record.id) if each.scheme != CONCEPT]
    registered = [Identifier(each.value, each.scheme) for each in own if each.registered_at]
    dataset.identifiers = best_first([*dataset.identifiers, *registered])
    shared = concept.find(db, record)
    # A folder's citation file may hold the DOI that was reserved for it, and that is no other work.
    ours = {each.lower() for each in (*(pid.value for pid in (*own, shared) if pid), _reserved(db, record)) if each}
    dataset.related = [each for each in dataset.related if each.identifier.value.lower() not in ours]
    if any(each.relation == "IsIdenticalTo" for each in dataset.related):
        # Nor is a version identical to an earlier one, whose DOI that file still holds.
        earlier = {(each.dataset.doi or _reserved(db, each) or "").lower() for each in versions.line(db, record)}
        dataset.related = [
            each
            for each in dataset.related
            if each.relation != "IsIdenticalTo" or each.identifier.value.lower() not in earlier
        ]
    if shared and shared.registered_at:
        dataset.related.append(Related(Identifier(shared.value, "DOI"), "IsVersionOf", "Dataset"))


def follow_records(tx: Transaction, changed: RecordChanged) -> None:
    if not registrars.configured(tx.hub):
        return
    for batch in batches(changed.record_ids):
        for record in records.fetch(tx, RECORDS.where(table.c.id.in_(batch), ELIGIBLE)):
            schedule(tx, record)


def schedule(tx: Transaction, record: Record) -> None:
    """Mint what the record lacks and have it sent. One that brings a DOI or Handle gets no second, unless reserved."""
    known = {each.scheme: each for each in of_record(tx, record.id)}
    taken = {*known, *(each.scheme for each in record.dataset.identifiers)}
    services = registrars.configured(tx.hub)
    for scheme in registrars.schemes_for(tx.hub, record) if record.public else ():
        reserved = _reserved(tx, record) if scheme == "DOI" and scheme not in known else None
        if reserved or scheme not in taken:
            value = reserved or f"{services[scheme].prefix}/{suffix_for(record.id)}"
            pid = Pid(record_id=record.id, scheme=scheme, value=value, status=PidStatus.PENDING, modified_at=tx.now)
            known[scheme] = tx.add(pid)
    for scheme in sorted(known.keys() & services.keys()):
        known[scheme].status = PidStatus.PENDING.value
        jobs.enqueue(tx, RegisterIdentifier(record.id, scheme), once=True)
    if "DOI" in services and (shared := concept.find_or_mint(tx, record, known.get("DOI"))):
        shared.status = PidStatus.PENDING.value
        jobs.enqueue(tx, RegisterIdentifier(shared.record_id, CONCEPT), once=True)


def _reserved(db: Reader, record: Record) -> str | None:
    publication = db.get(Publication, record.id) if record.collection_id else None
    return publication.reserved_doi if publication else None
