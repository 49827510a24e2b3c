"""Removing the records that a complete listing of the source no longer has."""

from sqlalchemy import ColumnElement, delete, exists, select

from app.catalog import harvested
from app.catalog.records import LIVE, table
from app.harvest import sources
from app.harvest.active_run import ActiveRun
from app.harvest.intake import seen, set_aside
from app.harvest.tables import Source
from connectors.batching import batches

# So few may always go, or a small source could never shrink.
FEW = 5
_BATCH = 500


def remove_unseen(active: ActiveRun) -> None:
    """Remove the source's records that this run has not met.

    Holds back when a large share would go, since that is more often a fault of the source than its will.
    """
    source_id = active.source.id
    with active.hub.read() as db:
        live = select(table.c.source_key).where(table.c.parent_id == source_id, LIVE)
        vanished = list(db.execute(live.where(is_unseen(source_id, table.c.source_key))).scalars())
        held = sources.count_records(db, source_id) if len(vanished) > FEW else 0
    if held and len(vanished) > held * active.hub.settings.harvest_max_vanishing_share and not active.run.force:
        with active.step() as (_, run):
            run.message = (
                f"{len(vanished)} of {held} records are no longer at the source. They were kept. "
                "To remove them, ask for a full run with force."
            )
        return
    for keys in batches(vanished, _BATCH):
        with active.step() as (tx, run):
            run.deleted += harvested.delete(tx, source_id, keys)
    with active.step() as (tx, _):
        tx.execute(delete(set_aside).where(set_aside.c.source_id == source_id, is_unseen(source_id, set_aside.c.key)))
        if source := tx.get(Source, source_id):
            source.reconciled_at = tx.now


def is_unseen(source_id: str, key: ColumnElement[str]) -> ColumnElement[bool]:
    return ~exists().where(seen.c.source_id == source_id, seen.c.key == key)
