"""A catalog's rule that records are reviewed before they are published, and the list of reviews."""

from collections.abc import Iterable

from sqlalchemy import or_
from sqlmodel import col, select

from app.accounts.user import User
from app.catalog import permissions as record_permissions
from app.catalog import records
from app.catalog.record import ROOT_ID, Layer, Origin, Record
from app.catalog.records import LIVE, RECORDS, table
from app.errors import Conflict, NotFound
from app.publishing import approvers, permissions
from app.publishing.request_lists import waiting_first
from app.publishing.reviews import review_check
from app.publishing.tables import Review, ReviewedCatalog, Status
from app.store.transaction import Reader, Transaction

_MOST_COUNTED = 1000


def set_policy(
    tx: Transaction, user: User, catalog: Record, *, required: bool | None, reviewers: Iterable[str] | None
) -> None:
    """Set a catalog's review rule. None leaves a part as it is, and no record changes its state."""
    record_permissions.require_editor(tx, user, catalog)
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
    """Return the catalogs whose rule the user can set."""
    open_ones = table.c.origin != Origin.HARVESTED.value, LIVE
    catalogs = RECORDS.where(table.c.parent_id == ROOT_ID, table.c.layer == Layer.CATALOG.value, *open_ones)
    return records.fetch(db, catalogs.where(record_permissions.owned(db, user)).order_by(table.c.sort_title))


def find(db: Reader, user: User, review_id: str) -> Review:
    review = db.get(Review, review_id)
    if review and (
        record_permissions.can_edit(db, user, record_of(db, review)) or permissions.is_reviewer(db, user, review)
    ):
        return review
    raise NotFound("There is no such review.")


def listed(
    db: Reader, user: User, *, status: Status | None = None, offset: int = 0, limit: int = 100
) -> tuple[int, list[Review]]:
    """The total and a page: of the user's records, and of the catalogs that they review."""
    theirs = select(table.c.id).where(or_(record_permissions.overseen(db, user), approvers.named_for(user)))
    own = select(table.c.id).where(record_permissions.owned(db, user))
    wanted = [or_(col(Review.record_id).in_(own), col(Review.catalog_id).in_(theirs))]
    return waiting_first(db, Review, wanted, status, offset, limit)


def count_waiting_for(db: Reader, user: User) -> int:
    """Count the reviews that wait for a decision which the user may make."""
    _, waiting = listed(db, user, status=Status.PENDING, limit=_MOST_COUNTED)
    return sum(permissions.can_decide(db, user, each) for each in waiting)


def record_of(db: Reader, review: Review) -> Record:
    record = records.get(db, review.record_id)
    assert record, "its reviews go with it"
    return record


def title_for(db: Reader, user: User, record: Record) -> str | None:
    """Return the title if the user may still see it: a reviewer's sight of a draft ends with the review."""
    return record.dataset.title if record_permissions.can_see(db, user, record) else None
