"""How far a collection must open for its publication, and what that would make public."""

from typing import NamedTuple

from app.accounts.user import User
from app.catalog import files
from app.catalog.record import Record
from app.publishing import publications, readiness, sync
from app.publishing.fields import Fields
from app.repository.rule import Mode, Status
from app.repository.tables import Collection
from app.store.transaction import Reader
from connectors.dataset import Dataset


class Steps(NamedTuple):
    """What must be set on the collection. None is what stays as it is."""

    status: Status | None = None
    mode: Mode | None = None


class Preview(NamedTuple):
    steps: Steps
    dataset: Dataset
    readiness: readiness.Readiness
    totals: files.Totals


def steps_for(collection: Collection, own: Fields) -> Steps:
    if own.restricted:
        return Steps(mode=Mode.METADATA_PUBLISHED if collection.access_mode == Mode.RESTRICTED else None)
    return Steps(
        None if collection.status == Status.READ_ONLY else Status.READ_ONLY,
        None if collection.access_mode == Mode.DATA_PUBLISHED else Mode.DATA_PUBLISHED,
    )


def preview(db: Reader, user: User, collection_id: int, own: Fields, catalog: Record | None) -> Preview:
    """The record as it would be once published. Nothing is stored."""
    now = publications.managed_collection(db, user, collection_id)
    steps = steps_for(now, own)
    then = Collection(
        id=now.id,
        workspace_id=now.workspace_id,
        status=steps.status or now.status,
        access_mode=steps.mode or now.access_mode,
    )
    dataset = sync.derive(db, then, own, None)
    return Preview(steps, dataset, readiness.assess(db, then, own, catalog), files.totals(db, collection_id))
