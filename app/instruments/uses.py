"""Publications that name an instrument of ours, and so show its present name and identifier."""

from sqlalchemy import ColumnElement, delete, func, select

from app.catalog import records, urls
from app.catalog.record import INSTRUMENT, ROOT_ID, Record, RecordChanged
from app.catalog.records import LIVE, RECORDS, table
from app.instruments.tables import InstrumentUse
from app.publishing import sync
from app.publishing.identifiers.tables import Pid
from app.store import public_urls
from app.store.columns import table_of
from app.store.transaction import Reader, Transaction
from connectors.dataset import Dataset, Identifier, Instrument
from connectors.formats.values.text import unique

_uses, _pids = table_of(InstrumentUse), table_of(Pid)


def public_datasets(db: Reader, instrument: Record, *, offset: int = 0, limit: int = 20) -> list[Record]:
    """List the public datasets that name the instrument, newest first."""
    query = RECORDS.where(_using(instrument.id), table.c.public).order_by(table.c.number.desc())
    return records.fetch(db, query.offset(offset).limit(limit))


def count_public(db: Reader, instrument: Record) -> int:
    """Count the public datasets that name the instrument."""
    count: int = db.scalar(select(func.count()).select_from(table).where(_using(instrument.id), table.c.public))
    return count


def link(tx: Transaction, record: Record, dataset: Dataset) -> None:
    """Record which of our instruments a publication names, and give them their present names."""
    named = [(each, _ours(tx, each.identifier)) for each in dataset.instruments]
    dataset.instruments = unique(_entry(tx, ours) if ours and ours.public else stated for stated, ours in named)
    wanted = {ours.id for _, ours in named if ours}
    if wanted != set(tx.execute(select(_uses.c.instrument_id).where(_uses.c.record_id == record.id)).scalars()):
        tx.execute(delete(_uses).where(_uses.c.record_id == record.id))
        for instrument_id in sorted(wanted):
            tx.execute(_uses.insert().values(record_id=record.id, instrument_id=instrument_id))


def follow_instruments(tx: Transaction, changed: RecordChanged) -> None:
    """Refresh the publications that name an instrument that has changed."""
    if changed.ancestor_ids != (ROOT_ID,):
        return
    for changed_id in changed.record_ids:
        for batch in records.scan(tx, _using(changed_id), LIVE):
            for publication in batch:
                sync.refresh(tx, publication)


def _using(instrument_id: str) -> ColumnElement[bool]:
    return table.c.id.in_(select(_uses.c.record_id).where(_uses.c.instrument_id == instrument_id))


def _ours(db: Reader, named: Identifier | None) -> Record | None:
    """An identifier that an instrument only claims does not count, or anyone could write into others' records."""
    if named is None:
        return None
    minted = _pids.c.value.in_([named.value, named.value.lower()]), _pids.c.scheme == named.scheme
    iri = public_urls.relinker(db)(named.value)
    record_id = urls.id_in(db.hub, iri) or db.scalar(select(_pids.c.record_id).where(*minted))
    record = records.get(db, record_id) if record_id else None
    return record if record and record.layer == INSTRUMENT else None


def _entry(db: Reader, instrument: Record) -> Instrument:
    about = instrument.dataset
    return Instrument(about.title, next(iter(about.identifiers), Identifier(urls.iri_of(db.hub, instrument), "URL")))
