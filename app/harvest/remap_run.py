"""Reading a source's stored documents again, after a change of its defaults or of a reader. Nothing is fetched."""

from sqlalchemy import select

from app.catalog import records
from app.catalog.harvested import Harvested
from app.catalog.record import Record
from app.catalog.records import LIVE, RECORDS, table
from app.harvest import intake, mapping, sources
from app.harvest.active_run import ActiveRun
from app.harvest.intake import Batch, Lost, set_aside
from app.harvest.oai_batches import Sorter
from connectors import xml
from connectors.dataset import Dataset
from connectors.errors import FormatError
from connectors.oai.records import read_record

_BATCH = 200


def remap(active: ActiveRun) -> None:
    with active.hub.read() as db:
        expected = sources.count_records(db, active.source.id)
    with active.step() as (_, run):
        run.expected = expected
    _remap_held(active)
    _remap_set_aside(active)


def _remap_held(active: ActiveRun) -> None:
    held = RECORDS.where(table.c.catalog_id == active.source.id, LIVE)
    held = held.order_by(table.c.source_key).limit(_BATCH)
    while True:
        with active.hub.read() as db:
            page = records.fetch(db, held.where(table.c.source_key > (active.run.position or "")))
        if not page:
            return
        batch = Batch()
        for record in page:
            _sort(active, record, batch)
        with active.step() as (tx, run):
            intake.store(tx, run, batch, is_news=False)
            run.position = page[-1].source_key


def _sort(active: ActiveRun, record: Record, batch: Batch) -> None:
    key = record.source_key or ""
    try:
        dataset = _read(active, record.source or "", record.source_format, key)
    except FormatError as error:
        batch.lost.append(Lost(key, str(error)))
    else:
        stored = record.source, record.source_format, record.source_hash, record.provenance
        batch.mapped.append(Harvested(key, dataset, *stored))


def _read(active: ActiveRun, document: str, syntax: str | None, key: str) -> Dataset:
    if syntax == mapping.XML:
        return mapping.from_payload(active, xml.parse(document.encode()), key)
    return mapping.from_statements(active, document.encode(), key)


def _remap_set_aside(active: ActiveRun) -> None:
    """A reader may have learned what it could not do when these came."""
    source_id, sorter, after = active.source.id, Sorter(active), ""
    kept = select(set_aside.c.key, set_aside.c.document).order_by(set_aside.c.key).limit(_BATCH)
    kept = kept.where(set_aside.c.source_id == source_id, set_aside.c.document.is_not(None))
    while True:
        with active.hub.read() as db:
            rows = db.execute(kept.where(set_aside.c.key > after)).all()
        if not rows:
            return
        readable, unreadable = [], []
        for row in rows:
            try:
                readable.append(read_record(xml.parse(row.document.encode())))
            except FormatError as error:
                unreadable.append(Lost(row.key, str(error), row.document))
        batch = sorter.sort(readable)
        batch.lost += unreadable
        with active.step() as (tx, run):
            intake.store(tx, run, batch)
        after = rows[-1].key
