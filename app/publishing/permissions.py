"""Who may do what with a publication.

Its collection's managers decide what becomes public. The owners of its catalog can see it, review it and withdraw it.
A reader or a writer of the collection can do none of this.
"""

from app.accounts.user import User
from app.catalog import permissions as record_permissions
from app.catalog import records
from app.catalog.record import Record
from app.errors import Forbidden
from app.publishing import approvers
from app.publishing.reviews import review_check
from app.publishing.tables import Review
from app.repository import access
from app.repository.tables import Collection
from app.store.transaction import Reader


def require_overseer(db: Reader, user: User, record: Record) -> None:
    """Let through those who may see how a publication stands: its managers, its catalog's owners and stewards."""
    record_permissions.require_overseer(db, user, record)


def require_publisher(db: Reader, user: User, collection_id: int | None) -> Collection:
    """Return the collection if the user may describe it, submit it and make a new version of it: its managers alone."""
    access.require_manager(db, user, collection_id or 0)
    collection = db.get(Collection, collection_id)
    assert collection
    return collection


def require_withdrawer(db: Reader, user: User, record: Record) -> None:
    """Let through those who may withdraw a record or end its review. It opens nothing, so each of its owners may."""
    record_permissions.require_editor(db, user, record)


def is_reviewer(db: Reader, user: User, review: Review) -> bool:
    """Whether the user is a steward, owns the review's catalog, or is named as its reviewer."""
    return user.can_steward or approvers.is_reviewer(db, user, review.catalog_id) or _owns_catalog(db, user, review)


def can_decide(db: Reader, user: User, review: Review) -> bool:
    """Whether the user may accept or send back. A catalog's owner may pass their own: they could lift the rule."""
    return _owns_catalog(db, user, review) or (review.user_id != user.id and is_reviewer(db, user, review))


def require_decider(db: Reader, user: User, review: Review) -> None:
    if not can_decide(db, user, review):
        raise Forbidden("Only an owner of the catalog, or a reviewer other than the submitter, may decide.")


def is_judging(db: Reader, user: User, record: Record) -> bool:
    """Whether the record waits for a decision that the user may make."""
    review = review_check.pending(db, record)
    return review is not None and can_decide(db, user, review)


def _owns_catalog(db: Reader, user: User, review: Review) -> bool:
    catalog = records.get(db, review.catalog_id)
    return catalog is not None and record_permissions.can_edit(db, user, catalog)
