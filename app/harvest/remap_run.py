"""Reading a source's stored documents again, after a change of its defaults or of a reader. Nothing is fetched.

A steward's change does this as a run. An upgrade does it for every source in the background, beside any run.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Row, select

from app.catalog import records
from app.catalog.harvested import Harvested
from app.catalog.record import Record
from app.catalog.records import LIVE, RECORDS, table
from app.harvest import intake, mapping, sources
from app.harvest.active_run import ActiveRun
from app.harvest.intake import Batch, Lost, set_aside
from app.harvest.oai_batches import Sorter
from app.store import jobs
from app.store.hub import Hub
from app.store.lists import among
from connectors import xml
from connectors.errors import FormatError
from connectors.oai.records import read_record

_BATCH = 200


def remap(active: ActiveRun) -> None:
    """Carry out a run in the mode `remap`."""
    with active.hub.read() as db:
        expected = sources.count_records(db, active.source.id)
    with active.step() as (_, run):
        run.expected = expected
    for page in _held(active, active.run.position or ""):
        batch = _read_held(active, page)
        with active.step() as (tx, run):
            intake.store(tx, run, batch, is_news=False)
            run.position = page[-1].source_key
    for rows in _set_aside(active):
        batch = _read_set_aside(active, rows)
        with active.step() as (tx, run):
            intake.store(tx, run, batch)


def remap_all(hub: Hub) -> None:
    """Bring every harvested record up to the present readers. One that comes out the same is not written."""
    with hub.read() as db:
        known = db.all(sources.ALL)
    for source in known:
        context = mapping.Context(hub, source)
        changed = sum(_update_held(context, page) for page in _held(context, ""))
        recovered = sum(_recover(context, rows) for rows in _set_aside(context))
        if changed or recovered:
            with hub.write(None) as tx:
                tx.audit("HARVEST_REMAPPED", source=source.id, changed=str(changed), recovered=str(recovered))


def _update_held(context: mapping.Context, page: list[Record]) -> int:
    stored = {each.source_key: (each.description, each.source) for each in page}
    mapped = [
        each for each in _read_held(context, page).mapped if (each.dataset.to_json(), each.source) != stored[each.key]
    ]
    if not mapped:
        return 0
    with context.hub.write(None) as tx:
        # What a run has written meanwhile is newer, and was read by the same readers.
        now = records.get_many(tx, (each.id for each in page)).values()
        same = {each.source_key for each in now if (each.description, each.source) == stored[each.source_key]}
        return intake.save(tx, context.source.id, [each for each in mapped if each.key in same]).updated


def _recover(context: mapping.Context, rows: Sequence[Row[Any]]) -> int:
    mapped, source_id = _read_set_aside(context, rows).mapped, context.source.id
    if not mapped:
        return 0
    waiting = select(set_aside.c.key, set_aside.c.document).where(
        set_aside.c.source_id == source_id, among(set_aside.c.key, "keys")
    )
    with context.hub.write(None) as tx:
        same = {each.key for each in tx.execute(waiting, {"keys": [each.key for each in mapped]}) if each in rows}
        intake.release(tx, source_id, list(same))
        return len(intake.save(tx, source_id, [each for each in mapped if each.key in same]).written)


def _held(context: mapping.Context, after: str) -> Iterator[list[Record]]:
    held = RECORDS.where(table.c.catalog_id == context.source.id, LIVE).order_by(table.c.source_key).limit(_BATCH)
    while not context.hub.stopping.is_set():
        with context.hub.read() as db:
            page = records.fetch(db, held.where(table.c.source_key > after))
        if not page:
            return
        yield page
        after = page[-1].source_key or ""
    raise jobs.Later()


def _read_held(context: mapping.Context, page: list[Record]) -> Batch:
    batch = Batch()
    for record in page:
        key, document, chain = record.source_key or "", record.source or "", record.provenance
        try:
            if record.source_format == mapping.XML:
                dataset = mapping.from_payload(context, xml.parse(document.encode()), key)
            else:
                document, chain = (mapping.without_query(context.source, each or "") for each in (document, chain))
                dataset = mapping.from_statements(context, document.encode(), key)
        except FormatError as error:
            batch.lost.append(Lost(key, str(error)))
        else:
            batch.mapped.append(Harvested(key, dataset, document, record.source_format, record.source_hash, chain))
            batch.examined += context.examine(document)
    return batch


def _set_aside(context: mapping.Context) -> Iterator[Sequence[Row[Any]]]:
    """A reader may have learned what it could not do when these came."""
    kept = select(set_aside.c.key, set_aside.c.document).order_by(set_aside.c.key).limit(_BATCH)
    kept, after = kept.where(set_aside.c.source_id == context.source.id, set_aside.c.document.is_not(None)), ""
    while True:
        with context.hub.read() as db:
            rows = db.execute(kept.where(set_aside.c.key > after)).all()
        if not rows:
            return
        yield rows
        after = rows[-1].key


def _read_set_aside(context: mapping.Context, rows: Sequence[Row[Any]]) -> Batch:
    readable, unreadable = [], []
    for row in rows:
        try:
            readable.append(read_record(xml.parse(row.document.encode())))
        except FormatError as error:
            unreadable.append(Lost(row.key, str(error), row.document))
    batch = Sorter(context).sort(readable)
    batch.lost += unreadable
    return batch
