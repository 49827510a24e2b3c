"""A catalog's rule that records are reviewed before they are published, and the decisions."""

from collections.abc import Iterable

from sqlalchemy import or_
from sqlmodel import col, select

from app.accounts.user import User
from app.catalog import permissions, records, saving
from app.catalog.record import ROOT_ID, Layer, Origin, Record, State
from app.catalog.records import LIVE, RECORDS, table
from app.errors import Conflict, DomainError, Forbidden, NotFound
from app.publishing import approvers, notifications, publications
from app.publishing.access_requests import grants
from app.publishing.request_lists import waiting_first
from app.publishing.reviews import review_check
from app.publishing.tables import Review, ReviewedCatalog, Status
from app.store.transaction import Reader, Transaction
from connectors.dataset import Access


def set_policy(
    tx: Transaction, user: User, catalog: Record, *, required: bool | None, reviewers: Iterable[str] | None
) -> None:
    """None leaves that part as it is. What is published stays so, and what is waiting keeps waiting."""
    permissions.require_editor(tx, user, catalog)
    if catalog.origin == Origin.HARVESTED:
        raise Conflict("Nothing can be published in the catalog of a harvest source.")
    rule = tx.get(ReviewedCatalog, catalog.id)
    if required and not rule:
        tx.add(ReviewedCatalog(catalog_id=catalog.id))
    elif required is False and rule:
        tx.delete(rule)
    if reviewers is not None:
        approvers.name_reviewers(tx, catalog, reviewers)
    named = ", ".join(each.username for each in approvers.reviewers(tx, catalog))
    tx.audit(
        "REVIEW_POLICY_UPDATE", record=catalog.id, required=review_check.is_reviewed(tx, catalog.id), reviewers=named
    )


def catalogs_owned_by(db: Reader, user: User) -> list[Record]:
    """Those whose rule the user can set."""
    open_ones = table.c.origin != Origin.HARVESTED.value, LIVE
    catalogs = RECORDS.where(table.c.parent_id == ROOT_ID, table.c.layer == Layer.CATALOG.value, *open_ones)
    return records.fetch(db, catalogs.where(permissions.owned(db, user)).order_by(table.c.sort_title))


def find(db: Reader, user: User, review_id: str) -> Review:
    review = db.get(Review, review_id)
    if review and (permissions.can_edit(db, user, record_of(db, review)) or _judges(db, user, review)):
        return review
    raise NotFound("There is no such review.")


def listed(
    db: Reader, user: User, *, status: Status | None = None, offset: int = 0, limit: int = 100
) -> tuple[int, list[Review]]:
    """The total and a page: of the user's records, and of the catalogs that they review."""
    theirs = select(table.c.id).where(or_(permissions.owned(db, user), approvers.named_for(user)))
    own = select(table.c.id).where(permissions.owned(db, user))
    wanted = [or_(col(Review.record_id).in_(own), col(Review.catalog_id).in_(theirs))]
    return waiting_first(db, Review, wanted, status, offset, limit)


def record_of(db: Reader, review: Review) -> Record:
    record = records.get(db, review.record_id)
    assert record, "its reviews go with it"
    return record


def title_for(db: Reader, user: User, record: Record) -> str | None:
    """A reviewer's sight of a draft ends with the review."""
    return record.dataset.title if permissions.can_see(db, user, record) else None


def can_decide(db: Reader, user: User, review: Review) -> bool:
    """An owner of the catalog may pass their own record, since they could as well lift the rule."""
    return _owns_catalog(db, user, review) or (review.user_id != user.id and _judges(db, user, review))


def is_judging(db: Reader, user: User, record: Record) -> bool:
    review = review_check.pending(db, record)
    return review is not None and can_decide(db, user, review)


def admits(db: Reader, user: User, dataset: Record) -> bool:
    """Reviewers may read the files that their decision would open to everyone, and no others."""
    return dataset.dataset.access == Access.OPEN and is_judging(db, user, dataset) and grants.is_servable(db, dataset)


def accept(tx: Transaction, user: User, review_id: str, note: str | None = None, revision: int | None = None) -> Review:
    """Publishes the record. With `revision`, only if it is still as the reviewer saw it."""
    review = _to_decide(tx, user, review_id)
    record = record_of(tx, review)
    if revision not in (None, record.revision):
        raise Conflict("The record has changed since you read it. Read it again.")
    review_check.close(tx, review, Status.ACCEPTED, notifications.checked_message("note", note))
    if record.collection_id is None:
        saving.change(tx, record, state=State.PUBLISHED.value)
    else:
        publications.release(tx, record)
    _announce(tx, review, f"“{record.dataset.title}” was accepted for publication")
    return review


def reject(tx: Transaction, user: User, review_id: str, note: str | None) -> Review:
    """The record stays a draft, and can be submitted again."""
    review = _to_decide(tx, user, review_id)
    if not (reason := notifications.checked_message("note", note)):
        raise DomainError("Say in a note what should be changed.", {"field": "note"})
    review_check.close(tx, review, Status.REJECTED, reason)
    _announce(tx, review, f"“{record_of(tx, review).dataset.title}” was sent back")
    return review


def cancel(tx: Transaction, user: User, review_id: str) -> None:
    review = find(tx, user, review_id)
    permissions.require_editor(tx, user, record_of(tx, review))
    _require_pending(review)
    review_check.close(tx, review, Status.CANCELLED)
    tx.emit(review_check.ReviewDecided(review.id, review.record_id, review.user_id, accepted=False))


def _owns_catalog(db: Reader, user: User, review: Review) -> bool:
    catalog = records.get(db, review.catalog_id)
    return catalog is not None and permissions.can_edit(db, user, catalog)


def _judges(db: Reader, user: User, review: Review) -> bool:
    return approvers.is_reviewer(db, user, review.catalog_id) or _owns_catalog(db, user, review)


def _to_decide(db: Reader, user: User, review_id: str) -> Review:
    review = find(db, user, review_id)
    if not can_decide(db, user, review):
        raise Forbidden("Only an owner of the catalog, or a reviewer other than the submitter, may decide.")
    _require_pending(review)
    return review


def _require_pending(review: Review) -> None:
    if review.status != Status.PENDING:
        raise Conflict(f"The review is {review.status} already.")


def _announce(tx: Transaction, review: Review, subject: str) -> None:
    notifications.send(tx, [review.user_id], subject, review.note, f"/reviews/{review.id}")
    tx.emit(review_check.ReviewDecided(review.id, review.record_id, review.user_id, review.status == Status.ACCEPTED))
