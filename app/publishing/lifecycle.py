"""A collection that follows its publication: frozen on submission, and opened only once that is published."""

from typing import NamedTuple

from app.accounts import users
from app.accounts.user import User
from app.catalog import records
from app.catalog.record import Record
from app.publishing import approvers, publications, sync
from app.publishing.access_requests import grants
from app.publishing.reviews import review_check, reviews
from app.publishing.tables import Review
from app.repository import collections, tree
from app.repository.rule import Mode, Status
from app.store.transaction import Reader, Transaction


class Before(NamedTuple):
    status: str
    mode: str


def begin(tx: Transaction, user: User, collection_id: int | None, *, freeze: bool) -> Before:
    """Do only what a manager can undo. Then publish the record and call `conclude`, all in one transaction."""
    collection = publications.managed_collection(tx, user, collection_id)
    before = Before(collection.status, collection.access_mode)
    _set(tx, user, collection_id, Status.READ_ONLY if freeze else Status(collection.status), Mode.METADATA_PUBLISHED)
    return before


def conclude(tx: Transaction, user: User, record: Record, before: Before) -> Record:
    review = review_check.pending(tx, record)
    if review is None:
        open_files(tx, user, record)
    elif review.status_before is None:
        review.status_before, review.mode_before = before
    return records.get(tx, record.id) or record


def open_files(tx: Transaction, user: User, record: Record) -> None:
    """Only an administrator can undo DataPublished, which is why it waits for the review."""
    if not sync.own_fields(tx, record).restricted:
        _set(tx, user, record.collection_id, Status.READ_ONLY, Mode.DATA_PUBLISHED)


def follow_review(tx: Transaction, decided: review_check.ReviewDecided) -> None:
    """Done in the submitter's name, and so only while they may."""
    review, record = tx.get(Review, decided.review_id), records.get(tx, decided.record_id)
    submitter = users.find(tx, decided.submitter_id)
    if not (review and review.status_before and review.mode_before and record and submitter):
        return
    if not (approvers.manages_files(tx, submitter, record) and grants.is_servable(tx, record)):
        return
    if decided.accepted:
        open_files(tx, submitter, record)
    else:
        _set(tx, submitter, record.collection_id, Status(review.status_before), Mode(review.mode_before))


def acceptance_opens_files(db: Reader, record: Record) -> bool:
    """To everyone, and at once."""
    review = review_check.pending(db, record)
    if not (review and review.status_before):
        return False
    own = sync.own_fields(db, record)
    return not (own.restricted or own.embargo_until) and grants.is_servable(db, record)


def admits_reviewer(db: Reader, user: User, record: Record) -> bool:
    return acceptance_opens_files(db, record) and reviews.is_judging(db, user, record)


def _set(tx: Transaction, user: User, collection_id: int | None, status: Status, mode: Mode) -> None:
    collection = publications.managed_collection(tx, user, collection_id)
    entry = tree.get(tx, collection.id)
    assert entry
    if collection.access_mode == Mode.DATA_PUBLISHED:
        return
    if collection.status != status:
        collections.set_status(tx, user, entry.name, status)
    if collection.access_mode != mode:
        collections.set_access_mode(tx, user, entry.name, mode)
