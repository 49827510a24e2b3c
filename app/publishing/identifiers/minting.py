"""Choosing a record's identifiers, in the transaction that makes it public."""

from sqlalchemy import ColumnElement, and_, or_
from sqlmodel import col, select

from app.catalog import records
from app.catalog.record import INSTRUMENT, Record, RecordChanged
from app.catalog.records import RECORDS, table
from app.publishing.identifiers import registrars
from app.publishing.identifiers.tables import Pid, PidStatus
from app.store import jobs
from app.store.events import Event
from app.store.transaction import Reader, Transaction
from connectors.batching import batches
from connectors.dataset import Dataset, Identifier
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
    """One that does not resolve yet is not shown: it would be cited."""
    registered = [Identifier(each.value, each.scheme) for each in of_record(db, record.id) if each.registered_at]
    dataset.identifiers = best_first([*dataset.identifiers, *registered])


def follow_records(tx: Transaction, changed: RecordChanged) -> None:
    if not registrars.configured(tx.hub):
        return
    for batch in batches(changed.record_ids):
        for record in records.fetch(tx, RECORDS.where(table.c.id.in_(batch), ELIGIBLE)):
            schedule(tx, record)


def schedule(tx: Transaction, record: Record) -> None:
    """A record that brings a DOI or Handle of its own gets no second one of that kind."""
    known = {each.scheme: each for each in of_record(tx, record.id)}
    taken = {*known, *(each.scheme for each in record.dataset.identifiers)}
    services = registrars.configured(tx.hub)
    for scheme in registrars.schemes_for(tx.hub, record) if record.public else ():
        if scheme not in taken:
            value = f"{services[scheme].prefix}/{suffix_for(record.id)}"
            pid = Pid(record_id=record.id, scheme=scheme, value=value, status=PidStatus.PENDING, modified_at=tx.now)
            known[scheme] = tx.add(pid)
    for scheme in sorted(known.keys() & services.keys()):
        known[scheme].status = PidStatus.PENDING.value
        jobs.enqueue(tx, RegisterIdentifier(record.id, scheme), once=True)
