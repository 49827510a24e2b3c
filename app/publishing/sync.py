"""Deriving a publication's record from its fields and its collection, whenever either changes."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

import msgspec

from app.catalog import files, records, saving
from app.catalog.record import Record, State
from app.catalog.tables import Publication
from app.fdp import publication_profile
from app.metadata import annotations
from app.metadata.events import MetadataChanged
from app.publishing import fields as stored_fields
from app.publishing import to_dataset
from app.publishing.fields import Fields
from app.repository import tree
from app.repository.events import NodePurged
from app.repository.rule import Mode, Status
from app.repository.tables import Collection
from app.store import jobs
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader, Transaction
from connectors.batching import batches
from connectors.dataset import Access, Dataset, Date, Organisation

FOLLOWED = ("title", "description", "keywords")
_LIVE = records.RECORDS.where(records.LIVE)


class LiftEmbargo(jobs.Task, frozen=True):
    collection_id: int


@per_hub
def completions(hub: Hub) -> list[Callable[[Transaction, Record, Dataset], None]]:
    """What other features add to a description each time it is derived."""
    return []


def own_fields(db: Reader, record: Record) -> Fields:
    publication = db.get(Publication, record.id)
    return stored_fields.load(publication.own_fields) if publication else Fields()


def filled_in(db: Reader, collection_id: int, own: Fields) -> Fields:
    """The fields with the collection's label, description and keywords where they say nothing."""
    entry = tree.get(db, collection_id)
    description = (annotations.description(db, collection_id) or "")[: stored_fields.MAX_PROSE] or None
    keywords = [each[: stored_fields.MAX_LINE] for each in annotations.keywords(db, collection_id)]
    return msgspec.structs.replace(
        own,
        title=(own.title or "").strip() or (entry.name if entry else None),
        description=description if own.description is None else own.description,
        keywords=[*keywords] if own.keywords is None else own.keywords,
    )


def allows_publishing(collection: Collection) -> bool:
    return collection.access_mode != Mode.RESTRICTED and collection.status != Status.DELETED


def derive(db: Reader, collection: Collection, own: Fields, issued: datetime | None) -> Dataset:
    dataset = to_dataset.as_dataset(filled_in(db, collection.id, own))
    if own.statements and not dataset.publisher and (name := publication_profile.publisher_in(db.hub, own.statements)):
        dataset.publisher = Organisation(name)
    if issued and not dataset.dates:
        dataset.dates, dataset.year = [Date(issued.date().isoformat(), "Issued")], issued.year
    lifts = to_dataset.embargo_end(own)
    if collection.access_mode != Mode.DATA_PUBLISHED or own.restricted:
        dataset.access = Access.RESTRICTED
        return dataset
    dataset.access = Access.EMBARGOED if lifts and lifts > db.now else Access.OPEN
    if lifts:
        dataset.dates.append(Date(lifts.date().isoformat(), "Available"))
    if dataset.access == Access.OPEN:
        dataset.sizes = [f"{files.totals(db, collection.id).size} bytes"]
        dataset.formats = files.media_types(db, collection.id)
    return dataset


def refresh(tx: Transaction, record: Record, **changes: Any) -> Record:
    """Derive the record anew and store it. `changes` go to `saving.change` with the new description."""
    collection = tx.get(Collection, record.collection_id)
    assert collection, "a purge takes the publications with it"
    own, published = own_fields(tx, record), changes.get("state", record.state) == State.PUBLISHED
    if published and not allows_publishing(collection):
        tx.audit("PUBLICATION_WITHDRAW", record=record.id, because="the collection was restricted or deleted")
        return saving.change(tx, record, state=State.WITHDRAWN.value)
    dataset = derive(tx, collection, own, record.published_at or (tx.now if published else None))
    for complete in completions(tx.hub):
        complete(tx, record, dataset)
    if dataset.access == Access.EMBARGOED:
        jobs.enqueue(tx, LiftEmbargo(collection.id), at=to_dataset.embargo_end(own), once=True)
    source = publication_profile.source_of(tx.hub, record.id, own.statements, own.series)
    return saving.change(tx, record, dataset=dataset, source=source, **changes)


def current(db: Reader, collection_id: int) -> Record | None:
    """Return the collection's publication. It has at most one that is not withdrawn."""
    return next(iter(records.fetch(db, _LIVE.where(records.table.c.collection_id == collection_id))), None)


def collections_with_publication(db: Reader) -> set[int]:
    collection_id = records.table.c.collection_id
    return set(db.execute(_LIVE.with_only_columns(collection_id).where(collection_id > 0)).scalars())


def follow(tx: Transaction, collection_id: int) -> None:
    if record := current(tx, collection_id):
        refresh(tx, record)


def follow_metadata(tx: Transaction, changed: MetadataChanged) -> None:
    for node_ids in batches(changed.node_ids):
        for record in records.fetch(tx, _LIVE.where(records.table.c.collection_id.in_(node_ids))):
            refresh(tx, record)


def forget(tx: Transaction, purged: NodePurged) -> None:
    if purged.node_id != purged.collection_id:
        return
    for record in records.fetch(tx, records.RECORDS.where(records.table.c.collection_id == purged.collection_id)):
        if publication := tx.get(Publication, record.id):
            publication.own_fields, publication.last_sent = stored_fields.dump(Fields()), None
        saving.remove(tx, record)
