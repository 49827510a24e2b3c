"""Which catalogs and series each record of an FDP source lay below, and so which may be absent only by their fault."""

from collections.abc import Iterable

from sqlalchemy import and_, delete, exists, select

from app.catalog.records import LIVE, table
from app.harvest import intake, removals
from app.harvest.active_run import ActiveRun
from app.harvest.tables import Ancestry
from app.store.columns import table_of
from app.store.transaction import Reader, Transaction
from connectors.batching import batches
from connectors.fdp.crawler import Found, Missed

_ancestry = table_of(Ancestry)


def note(tx: Transaction, source_id: str, found: Iterable[Found]) -> None:
    """Remember the links that led to these records."""
    links = {each.key: "\n".join(each.path) for each in found if intake.is_usable_key(each.key)}
    if rows := [{"source_id": source_id, "key": key, "links": text} for key, text in links.items()]:
        tx.execute(tx.upsert(_ancestry, update=("links",)), rows)


def branches(db: Reader, source_id: str) -> set[str]:
    """Return the links that have led to any record in an earlier run."""
    stored = db.execute(select(_ancestry.c.links).where(_ancestry.c.source_id == source_id).distinct()).scalars()
    return {link for each in stored for link in each.split("\n")}


def shelter(active: ActiveRun, missed: list[Missed]) -> int:
    """Keep the records below unreadable links from being removed as absent, and say how many they are."""
    source_id, links = active.source.id, {each.iri for each in missed}
    # Where a record lay is not known until it has been met once more since release 0.1.0.
    shelters_unplaced = any(not each.refused and not each.is_dataset for each in missed)
    placed = table.outerjoin(_ancestry, and_(_ancestry.c.source_id == source_id, _ancestry.c.key == table.c.source_key))
    unseen = select(table.c.source_key, _ancestry.c.links).select_from(placed)
    unseen = unseen.where(table.c.parent_id == source_id, LIVE, removals.is_unseen(source_id, table.c.source_key))
    with active.hub.read() as db:
        rows = db.execute(unseen).all() if missed else []
    keys = [
        each.source_key
        for each in rows
        if (shelters_unplaced if each.links is None else links.intersection(each.links.split("\n")))
    ]
    for batch in batches(keys):
        with active.step() as (tx, run):
            intake.meet(tx, run, batch)
    return len(keys)


def forget_removed(tx: Transaction, source_id: str) -> None:
    """Drop the rows of records that the catalog no longer has."""
    is_held = exists().where(table.c.catalog_id == source_id, table.c.source_key == _ancestry.c.key, LIVE)
    tx.execute(delete(_ancestry).where(_ancestry.c.source_id == source_id, ~is_held))
