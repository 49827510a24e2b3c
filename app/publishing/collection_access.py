"""The status and access mode that a collection takes as its publication is submitted, accepted or sent back."""

from typing import NamedTuple

from app.accounts.user import User
from app.catalog.record import Record
from app.publishing import permissions, sync
from app.publishing.access_requests import grants
from app.publishing.fields import Fields
from app.publishing.reviews import review_check
from app.repository import collections, tree
from app.repository.rule import Mode, Status
from app.repository.tables import Collection
from app.store.transaction import Reader, Transaction
from connectors.dataset import Access


class Steps(NamedTuple):
    """What must be set on the collection. None is what stays as it is."""

    status: Status | None = None
    mode: Mode | None = None


def steps_for(collection: Collection, own: Fields) -> Steps:
    """Return how far the collection must open for a publication with these fields."""
    if own.restricted:
        return Steps(mode=Mode.METADATA_PUBLISHED if collection.access_mode == Mode.RESTRICTED else None)
    return Steps(
        None if collection.status == Status.READ_ONLY else Status.READ_ONLY,
        None if collection.access_mode == Mode.DATA_PUBLISHED else Mode.DATA_PUBLISHED,
    )


def hold(tx: Transaction, user: User, collection_id: int | None, *, freeze: bool) -> Steps:
    """Take the steps towards publishing that a manager can undo, and return the steps that undo them."""
    collection = permissions.require_publisher(tx, user, collection_id)
    back = Steps(Status(collection.status), Mode(collection.access_mode))
    take(tx, user, collection_id, Steps(Status.READ_ONLY if freeze else None, Mode.METADATA_PUBLISHED))
    return back


def open_files(tx: Transaction, user: User, record: Record) -> None:
    """Take the remaining steps. Only an administrator can undo DataPublished, so this waits for the review."""
    collection = permissions.require_publisher(tx, user, record.collection_id)
    take(tx, user, collection.id, steps_for(collection, sync.own_fields(tx, record)))


def take(tx: Transaction, user: User, collection_id: int | None, steps: Steps) -> None:
    """Set status and mode, unless the collection's data is published already."""
    collection = permissions.require_publisher(tx, user, collection_id)
    entry = tree.get(tx, collection.id)
    assert entry
    if collection.access_mode == Mode.DATA_PUBLISHED:
        return
    if steps.status and collection.status != steps.status:
        collections.set_status(tx, user, entry.name, steps.status)
    if steps.mode and collection.access_mode != steps.mode:
        collections.set_access_mode(tx, user, entry.name, steps.mode)


def acceptance_opens_files(db: Reader, record: Record) -> bool:
    """Whether accepting the record's review would open its collection's files to everyone, at once."""
    review = review_check.pending(db, record)
    if not (review and review.status_before):
        return False
    own = sync.own_fields(db, record)
    return not (own.restricted or own.embargo_until) and grants.is_servable(db, record)


def admits_reviewer(db: Reader, user: User, record: Record) -> bool:
    """Let reviewers read the files that their decision would open to everyone, and no others."""
    if not (permissions.is_judging(db, user, record) and grants.is_servable(db, record)):
        return False
    return record.dataset.access == Access.OPEN or acceptance_opens_files(db, record)
