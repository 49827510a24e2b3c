"""A publication as it would be once submitted and accepted."""

from typing import NamedTuple

from app.accounts.user import User
from app.catalog import files
from app.catalog.record import Record
from app.publishing import collection_access, permissions, readiness, sync
from app.publishing.fields import Fields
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
    then = Collection(
        id=now.id,
        workspace_id=now.workspace_id,
        status=steps.status or now.status,
        access_mode=steps.mode or now.access_mode,
    )
    dataset = sync.derive(db, then, own, None)
    return Preview(steps, dataset, readiness.assess(db, then, own, catalog), files.totals(db, now.id))
