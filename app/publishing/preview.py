"""A publication as it would be once submitted and accepted."""

from typing import NamedTuple

from app.accounts.user import User
from app.catalog import files
from app.catalog.record import Record
from app.publishing import collection_access, permissions, readiness, sync
from app.publishing.fields import Fields
from app.publishing.reviews import review_check
from app.repository.tables import Collection
from app.store.transaction import Reader
from connectors.dataset import Dataset


class Preview(NamedTuple):
    steps: collection_access.Steps
    dataset: Dataset
    readiness: readiness.Readiness
    totals: files.Totals


def of(db: Reader, user: User, collection_id: int | None, own: Fields, catalog: Record | None) -> Preview:
    """Work out what publishing with these fields would make public. Nothing is stored."""
    now = permissions.require_publisher(db, user, collection_id)
    steps = collection_access.steps_for(now, own)
    then = _after(now, steps)
    dataset = sync.derive(db, then, own, None)
    return Preview(steps, dataset, readiness.assess(db, then, own, catalog), files.totals(db, now.id))


def opened(db: Reader, user: User, collection_id: int | None, own: Fields) -> Collection:
    """Return the collection with the status and the access mode that publishing would give it."""
    now = permissions.require_publisher(db, user, collection_id)
    return _after(now, collection_access.steps_for(now, own))


def apply_chosen_access(db: Reader, draft: Record, dataset: Dataset) -> None:
    """Give a draft's description the access, and the end of the embargo, that it will have once it is public."""
    now, own = db.get(Collection, draft.collection_id), sync.own_fields(db, draft)
    assert now, "a purge takes the publications with it"
    review = review_check.pending(db, draft)
    # One that was submitted with its collection as it is, stays so.
    if review is None or review.status_before:
        then = sync.derive(db, _after(now, collection_access.steps_for(now, own)), own, None)
        dataset.access, dataset.dates = then.access, then.dates


def _after(now: Collection, steps: collection_access.Steps) -> Collection:
    status, mode = steps.status or now.status, steps.mode or now.access_mode
    return Collection(id=now.id, workspace_id=now.workspace_id, status=status, access_mode=mode)
