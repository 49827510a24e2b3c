"""Moving datestamps when the output changes although the records do not."""

from collections.abc import Sequence
from itertools import groupby

from sqlalchemy import ColumnElement, delete, exists, select, update

from app.catalog import records, saving
from app.catalog.record import Record
from app.catalog.records import RECORDS, table
from app.oai import payloads
from app.oai.payloads import stored
from app.oai.tables import PayloadEdition
from app.store import jobs, site_settings
from app.store.hub import Hub
from app.store.transaction import Transaction
from connectors.batching import batches

_BATCH = 200


class RefreshPayloads(jobs.Task, frozen=True):
    """After a new release, public URL or site name: find the records that harvesters hold in an outdated form."""


class RedateSource(jobs.Task, frozen=True):
    """After a change of what a source's provenance says."""

    source_id: str


def notice_new_edition(hub: Hub) -> None:
    """Queue a refresh of the stored payloads if the release, the public URL or the site's name has changed."""
    with hub.write(None) as tx:
        if tx.get(PayloadEdition, payloads.edition(hub)):
            return
        if tx.execute(delete(PayloadEdition)).rowcount:
            jobs.enqueue(tx, RefreshPayloads(), once=True)
        tx.add(PayloadEdition(edition=payloads.edition(hub)))


def refresh_payloads(hub: Hub, _: RefreshPayloads) -> None:
    site_settings.refresh(hub)
    """Render outdated payloads again, and move the datestamps of the records whose output differs."""
    # Harvesters may hold these all the same: a change to a draft below, or a restore, drops a record's payloads.
    _redate_all(hub, table.c.datestamp.is_not(None), ~exists().where(stored.c.number == table.c.number))
    _refresh_all(hub, stored.c.edition != payloads.edition(hub))


def rebuild_payloads(hub: Hub) -> None:
    """Render every stored payload again. A record whose XML differs loses its payloads and gets a new datestamp."""
    _refresh_all(hub)


def _refresh_all(hub: Hub, *conditions: ColumnElement[bool]) -> None:
    edition, after = payloads.edition(hub), 0
    outdated = select(stored.c.number).where(*conditions).order_by(stored.c.number).limit(_BATCH)
    while not hub.stopping.is_set():
        with hub.read() as db:
            numbers = list(db.execute(outdated.where(stored.c.number > after)).scalars())
        if not numbers:
            return
        with hub.write(None) as tx:
            _refresh(tx, numbers, edition)
        after = numbers[-1]
    raise jobs.Later()


def redate_source(hub: Hub, task: RedateSource) -> None:
    """Move the datestamps of all public records of one source."""
    _redate_all(hub, table.c.parent_id == task.source_id)


def _redate_all(hub: Hub, *conditions: ColumnElement[bool]) -> None:
    with hub.read() as db:
        public = select(table.c.number).where(*conditions, table.c.public)
        numbers = list(db.execute(public).scalars())
    for batch in batches(numbers, _BATCH):
        if hub.stopping.is_set():
            raise jobs.Later()
        with hub.write(None) as tx:
            _redate(tx, records.fetch(tx, RECORDS.where(table.c.number.in_(batch))))


def _refresh(tx: Transaction, numbers: list[int], edition: int) -> None:
    shown = records.fetch(tx, RECORDS.where(table.c.number.in_(numbers), table.c.public))
    old = tx.execute(select(stored).where(stored.c.number.in_(numbers))).all()
    new = {prefix: payloads.render(tx, shown, prefix) for prefix in {each.prefix for each in old}}
    changed = {each.number for each in old if new[each.prefix].get(each.number) != each.content}
    _redate(tx, [each for each in shown if each.number in changed])
    tx.execute(update(stored).where(stored.c.number.in_(numbers)).values(edition=edition))


def _redate(tx: Transaction, changed: Sequence[Record]) -> None:
    for parent_id, siblings in groupby(changed, lambda each: each.parent_id):
        saving.write(tx, records.get(tx, parent_id or ""), [(each, each) for each in siblings])
