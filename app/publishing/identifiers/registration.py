"""The job that makes a registry say what the record says now."""

import hashlib
from datetime import timedelta

from app.catalog import presentation, records, urls, versions
from app.catalog.record import INSTRUMENT, Record
from app.errors import DomainError
from app.publishing.identifiers import concept, registrars
from app.publishing.identifiers.minting import IdentifierRegistered, RegisterIdentifier
from app.publishing.identifiers.tables import CONCEPT, Pid, PidStatus
from app.store import jobs
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.dataset import Dataset, Identifier, Organisation, Text
from connectors.formats.writing import write
from connectors.pids.registrar import Entry

# Longer than two calls can take.
_TURN = timedelta(minutes=3)
_WAIT_SECONDS = 5


def register(hub: Hub, task: RegisterIdentifier) -> None:
    service = registrars.configured(hub).get("DOI" if task.scheme == CONCEPT else task.scheme)
    if service is None:
        raise DomainError(f"No service for a {task.scheme} is configured any more.")
    with hub.write(None) as tx:
        entry = _claim(tx, _pid(tx, task))
    if entry is None:
        return
    try:
        exists = service.registrar.put(entry)
    except Exception as error:
        with hub.write(None) as tx:
            pid = _pid(tx, task)
            pid.sending_until, pid.error, pid.modified_at = None, str(error), tx.now
        raise
    with hub.write(None) as tx:
        _confirm(tx, _pid(tx, task), entry, exists)


def give_up(tx: Transaction, task: RegisterIdentifier, reason: str) -> None:
    pid = _pid(tx, task)
    pid.status, pid.error, pid.modified_at = PidStatus.FAILED.value, reason, tx.now
    tx.audit("IDENTIFIER_FAIL", record=pid.record_id, identifier=pid.value, because=reason)


def _pid(db: Reader, task: RegisterIdentifier) -> Pid:
    pid = db.get(Pid, (task.record_id, task.scheme))
    assert pid, "never deleted"
    return pid


def _claim(tx: Transaction, pid: Pid) -> Entry | None:
    """What to send, unless the registry has it."""
    if pid.sending_until and pid.sending_until > tx.now:
        raise jobs.Later(_WAIT_SECONDS)
    entry = _entry(tx, pid)
    if pid.digest == _digest(entry):
        pid.status = _status(entry)
        return None
    pid.digest, pid.sending_until = None, tx.now + _TURN
    return entry


def _confirm(tx: Transaction, pid: Pid, entry: Entry, exists: bool) -> None:
    pid.digest, pid.status = _digest(entry), _status(entry)
    pid.sending_until, pid.error, pid.modified_at = None, None, tx.now
    if not exists:
        return
    action = "WITHDRAW" if entry.withdrawn else "UPDATE" if pid.registered_at else "REGISTER"
    tx.audit(f"IDENTIFIER_{action}", record=pid.record_id, identifier=pid.value)
    if not pid.registered_at:
        pid.registered_at = tx.now
        tx.emit(IdentifierRegistered(pid.record_id))


def _status(entry: Entry) -> str:
    return (PidStatus.WITHDRAWN if entry.withdrawn else PidStatus.REGISTERED).value


def _digest(entry: Entry) -> str:
    return hashlib.sha256(repr(entry).encode()).hexdigest()


def _entry(db: Reader, pid: Pid) -> Entry:
    record = records.get(db, pid.record_id)
    assert record, "what was public keeps its row"
    address, describe = urls.iri_of(db.hub, record), presentation.describe
    if pid.scheme == CONCEPT:
        record, address, describe = versions.newest(db, record), db.hub.url(f"/latest/{record.id}"), concept.describe
    entry = Entry(pid.value, address, withdrawn=not record.public)
    if pid.scheme not in ("DOI", CONCEPT) or (record.kept_citation and pid.scheme != CONCEPT):
        return entry
    dataset = describe(db, record) if record.public else _blanked(db.hub, record)
    doi = Identifier(pid.value, "DOI")
    dataset.identifiers = [doi, *(each for each in dataset.identifiers if each != doi)]
    dataset.distributions = []
    return entry._replace(metadata=write(dataset, "datacite"))


def _blanked(hub: Hub, record: Record) -> Dataset:
    """As on the tombstone, nothing of the description stays: it may be the very thing that had to go."""
    return Dataset(
        titles=[Text("Withdrawn")],
        publisher=Organisation(hub.settings.site_name),
        year=(record.published_at or record.created_at).year,
        resource_type_general="Instrument" if record.layer == INSTRUMENT else "Dataset",
    )
