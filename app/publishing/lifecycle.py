"""A publication's life cycle: draft, submit, accept or send back, edit, new version, end of embargo, withdraw.

The form, the API, B2SHARE's routes and the command all come here. Each step asks `permissions` and is one transaction.
"""

from collections.abc import Mapping
from typing import Any

import msgspec

from app.accounts import users
from app.accounts.user import User
from app.catalog import presentation, records, saving, state_checks
from app.catalog.record import Record, State
from app.errors import Conflict, DomainError
from app.publishing import (
    approvers,
    collection_access,
    fields,
    notifications,
    permissions,
    publications,
    sync,
    version_copy,
)
from app.publishing.access_requests import grants
from app.publishing.collection_access import Steps
from app.publishing.fields import Fields
from app.publishing.reviews import review_check, reviews
from app.publishing.tables import Review, Status
from app.repository import rule
from app.store.hub import Hub
from app.store.transaction import Transaction
from connectors.formats.citation import cite


def draft(tx: Transaction, user: User, collection_id: int, own: Fields, *, catalog: Record | None = None) -> Record:
    """Start a publication that is not public, and leave its collection as it is."""
    return publications.create(tx, user, collection_id, own, catalog=catalog, state=State.DRAFT)


def submit_new(
    tx: Transaction,
    user: User,
    collection_id: int,
    own: Fields,
    *,
    catalog: Record | None = None,
    open_collection: bool = True,
) -> Record:
    """Make a collection's publication and `submit` it."""
    back = collection_access.hold(tx, user, collection_id, freeze=not own.restricted) if open_collection else None
    return _open_or_wait(tx, user, publications.create(tx, user, collection_id, own, catalog=catalog), back)


def submit(
    tx: Transaction,
    user: User,
    record: Record,
    changes: Mapping[str, Any],
    *,
    catalog: Record | None = None,
    open_collection: bool = True,
    always_freeze: bool = False,
) -> Record:
    """Publish with these changes, or ask for a review where the catalog requires one.

    With `open_collection` the collection is frozen now, and its files open once the record is published. Without, it
    stays as its managers set it. One whose files are to stay closed is frozen only with `always_freeze`.
    """
    back = None
    if open_collection:
        permissions.require_publisher(tx, user, record.collection_id)
        freeze = always_freeze or not fields.patched(sync.own_fields(tx, record), changes).restricted
        back = collection_access.hold(tx, user, record.collection_id, freeze=freeze)
    return _open_or_wait(tx, user, edit(tx, user, record, changes, catalog=catalog, state=State.PUBLISHED), back)


def edit(
    tx: Transaction,
    user: User,
    record: Record,
    changes: Mapping[str, Any],
    *,
    catalog: Record | None = None,
    state: State | None = None,
) -> Record:
    """Change fields, catalog or state. A collection that was frozen for a review follows what becomes of that."""
    waiting = review_check.pending(tx, record)
    record = publications.change(tx, user, record, changes, catalog=catalog, state=state)
    if waiting is None or waiting.status == Status.PENDING:
        return record
    if successor := review_check.pending(tx, record):
        successor.status_before, successor.mode_before = waiting.status_before, waiting.mode_before
    else:
        _release_collection(tx, waiting, record, opened=record.state == State.PUBLISHED)
    return records.get(tx, record.id) or record


def accept(tx: Transaction, user: User, review_id: str, note: str | None = None, revision: int | None = None) -> Review:
    """Publish a record that waits for review. With `revision`, only if it is still as the reviewer saw it."""
    review = _to_decide(tx, user, review_id)
    record = reviews.record_of(tx, review)
    if revision not in (None, record.revision):
        raise Conflict("The record has changed since you read it. Read it again.")
    review_check.close(tx, review, Status.ACCEPTED, notifications.checked_message("note", note))
    if record.collection_id is None:
        saving.change(tx, record, state=State.PUBLISHED.value)
    else:
        publications.release(tx, record)
    _conclude(tx, review, "was accepted for publication")
    return review


def send_back(tx: Transaction, user: User, review_id: str, note: str | None) -> Review:
    """Refuse a record with a note. It stays a draft, and its collection is again as before it was submitted."""
    review = _to_decide(tx, user, review_id)
    if not (reason := notifications.checked_message("note", note)):
        raise DomainError("Say in a note what should be changed.", {"field": "note"})
    review_check.close(tx, review, Status.REJECTED, reason)
    _conclude(tx, review, "was sent back")
    return review


def cancel_review(tx: Transaction, user: User, review_id: str) -> None:
    """Take a record out of review. Its collection is again as before it was submitted."""
    review = reviews.find(tx, user, review_id)
    permissions.require_withdrawer(tx, user, reviews.record_of(tx, review))
    _require_pending(review)
    review_check.close(tx, review, Status.CANCELLED)
    _conclude(tx, review, None)


def new_version(
    tx: Transaction, user: User, record: Record, *, name: str | None = None, version: str | None = None
) -> Record:
    """Start the next version, as a draft with a copy of the collection. `name` is the copy's."""
    collection = permissions.require_publisher(tx, user, record.collection_id)
    return version_copy.make(tx, user, record, collection, name, version)


def end_embargo(hub: Hub, task: sync.LiftEmbargo) -> None:
    """Open the files of a publication whose embargo has run out. The access is derived anew, from the date."""
    with hub.write(None) as tx:
        sync.follow(tx, task.collection_id)


def withdraw(
    tx: Transaction, user: User, record: Record, reason: str | None = None, *, keep_citation: bool = False
) -> None:
    """Take a publication down, and leave a tombstone that shows the citation only if asked to.

    A draft that was never public goes without a trace.
    """
    permissions.require_withdrawer(tx, user, record)
    stated = state_checks.stated_reason(reason) or record.withdrawal_reason
    if waiting := review_check.pending(tx, record):
        cancel_review(tx, user, waiting.id)
        record = records.get(tx, record.id) or record
    tx.audit("PUBLICATION_WITHDRAW", record=record.id, because=reason)
    if record.published_at is None:
        saving.remove(tx, record)
        return
    citation = None
    if keep_citation and record.public:
        citation = cite(msgspec.structs.replace(presentation.describe(tx, record), distributions=[]))
    elif keep_citation:
        citation = record.kept_citation
    saving.change(tx, record, state=State.WITHDRAWN.value, withdrawal_reason=stated, kept_citation=citation)


def _open_or_wait(tx: Transaction, user: User, record: Record, back: Steps | None) -> Record:
    if back is None:
        return record
    review = review_check.pending(tx, record)
    if review is None:
        collection_access.open_files(tx, user, record)
    elif review.status_before is None:
        review.status_before, review.mode_before = back
    return records.get(tx, record.id) or record


def _to_decide(tx: Transaction, user: User, review_id: str) -> Review:
    review = reviews.find(tx, user, review_id)
    permissions.require_decider(tx, user, review)
    _require_pending(review)
    return review


def _require_pending(review: Review) -> None:
    if review.status != Status.PENDING:
        raise Conflict(f"The review is {review.status} already.")


def _conclude(tx: Transaction, review: Review, outcome: str | None) -> None:
    record, accepted = reviews.record_of(tx, review), review.status == Status.ACCEPTED
    if outcome:
        subject = f"“{record.dataset.title}” {outcome}"
        notifications.send(tx, [review.user_id], subject, review.note, f"/reviews/{review.id}")
    tx.emit(review_check.ReviewDecided(review.id, review.record_id, review.user_id, accepted))
    _release_collection(tx, review, record, opened=accepted)


def _release_collection(tx: Transaction, review: Review, record: Record, *, opened: bool) -> None:
    """Open or thaw a collection that waited for this review: in the submitter's name, so only while they may."""
    submitter = users.find(tx, review.user_id)
    if not (review.status_before and review.mode_before and submitter):
        return
    if not (approvers.manages_files(tx, submitter, record) and grants.is_servable(tx, record)):
        return
    if opened:
        collection_access.open_files(tx, submitter, record)
    else:
        back = Steps(rule.Status(review.status_before), rule.Mode(review.mode_before))
        collection_access.take(tx, submitter, record.collection_id, back)
