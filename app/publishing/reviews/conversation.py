"""All that was said about publishing one record: its submissions, the decisions and the messages between them."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from sqlmodel import col, select

from app.accounts.user import User
from app.catalog import permissions as record_permissions
from app.catalog import records
from app.catalog.record import Record
from app.errors import DomainError
from app.publishing import approvers, notifications, permissions
from app.publishing.reviews import reviews
from app.publishing.tables import Review, ReviewMessage, Status
from app.store.transaction import Reader, Transaction


class Entry(NamedTuple):
    # submitted, message, or the status that a review ended with.
    kind: str
    at: datetime
    user_id: str | None
    text: str | None = None


def of(db: Reader, user: User, record: Record) -> list[Entry]:
    """Return the conversation, oldest first. A catalog's reviewer gets the part that was held with that catalog."""
    rounds = db.all(select(Review).where(Review.record_id == record.id).order_by(col(Review.created_at)))
    if not record_permissions.can_oversee(db, user, record):
        rounds = [each for each in rounds if permissions.is_reviewer(db, user, each)]
    messages = db.all(select(ReviewMessage).where(col(ReviewMessage.review_id).in_([each.id for each in rounds])))
    said = [Entry("message", each.created_at, each.user_id, each.text) for each in messages]
    return sorted([*(entry for each in rounds for entry in _steps(each)), *said], key=lambda entry: entry.at)


def say(tx: Transaction, user: User, review_id: str, text: str | None) -> Entry:
    """Add a message, and tell the other side. Whoever may see the review may write, also after its decision."""
    review = reviews.find(tx, user, review_id)
    if not (message := notifications.checked_message("note", text)):
        raise DomainError("Write a message first.", field="note")
    notifications.require_restraint(tx, user)
    tx.add(ReviewMessage(review_id=review.id, user_id=user.id, text=message, created_at=tx.now))
    tx.audit("REVIEW_MESSAGE", review=review.id, record=review.record_id)
    catalog = records.get(tx, review.catalog_id)
    deciders = [each.id for each in approvers.of_catalog(tx, catalog)] if catalog else []
    # Without the title, which reviewers may no longer see once they have sent the record back.
    subject = f"{user.name} wrote about a submission"
    notifications.send(tx, [review.user_id, *deciders], subject, message, f"/reviews/{review.id}")
    return Entry("message", tx.now, user.id, message)


def _steps(review: Review) -> Iterator[Entry]:
    yield Entry("submitted", review.created_at, review.user_id)
    if review.status != Status.PENDING and review.decided_at:
        yield Entry(review.status, review.decided_at, review.decided_by, review.note)
