"""Holding a record back for review. Whatever publishes a record in a catalog, or moves one there, asks `admit`."""

from sqlalchemy import ColumnElement, bindparam, or_
from sqlalchemy import select as select_columns
from sqlmodel import col, select

from app.accounts.user import User
from app.catalog import permissions, records
from app.catalog.record import Layer, Record, RecordChanged, State
from app.catalog.records import table
from app.errors import Conflict
from app.publishing import approvers, notifications
from app.publishing.tables import Review, ReviewedCatalog, Reviewer, Status
from app.store.events import Event
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

_PENDING_IDS = select_columns(col(Review.id)).where(col(Review.status) == Status.PENDING.value)
_STILL_THERE = select_columns(table.c.id).where(
    table.c.id == Review.record_id, table.c.catalog_id == Review.catalog_id, table.c.state == State.DRAFT.value
)
_PENDING = Prepared(_PENDING_IDS.where(col(Review.record_id) == bindparam("record_id")))
_OVERTAKEN = Prepared(_PENDING_IDS.where(among(Review.record_id, "record_ids"), ~_STILL_THERE.exists()))
_REVIEWED = Prepared(select(col(ReviewedCatalog.catalog_id)).where(ReviewedCatalog.catalog_id == bindparam("id")))


class ReviewDecided(Event, frozen=True):
    review_id: str
    record_id: str
    submitter_id: str
    accepted: bool


def is_reviewed(db: Reader, catalog_id: str) -> bool:
    return _REVIEWED.first(db, id=catalog_id) is not None


def latest(db: Reader, record: Record) -> Review | None:
    return db.first(select(Review).where(Review.record_id == record.id).order_by(col(Review.created_at).desc()))


def pending(db: Reader, record: Record) -> Review | None:
    found = _PENDING.first(db, record_id=record.id)
    return db.get(Review, found[0]) if found else None


def is_waiting(db: Reader, record: Record) -> bool:
    return _PENDING.first(db, record_id=record.id) is not None


def waiting_for(user: User) -> ColumnElement[bool]:
    """Return the filter on the records, and their children, that wait for the user as a named reviewer."""
    catalogs = select(Reviewer.record_id).where(Reviewer.user_id == user.id)
    waiting = select(Review.record_id).where(
        Review.status == Status.PENDING.value, col(Review.catalog_id).in_(catalogs)
    )
    return or_(table.c.id.in_(waiting), table.c.parent_id.in_(waiting))


def admit(tx: Transaction, user: User, record: Record, parent: Record, wanted: State) -> State:
    """The state that the record may take below `parent`. One that must wait is a draft, with a review opened."""
    waiting = pending(tx, record)
    if wanted == State.PUBLISHED and (catalog := _reviewing(tx, parent)):
        if record.state == State.PUBLISHED:
            if record.catalog_id != catalog.id and not permissions.can_edit(tx, user, catalog):
                raise Conflict("That catalog reviews what it publishes. Make this a draft, move it and publish again.")
            return wanted
        if not waiting or waiting.catalog_id != catalog.id:
            _submit(tx, user, record, catalog, waiting)
        return State.DRAFT
    if waiting:
        close(tx, waiting, Status.CANCELLED)
    return wanted


def close(tx: Transaction, review: Review, status: Status, note: str | None = None) -> None:
    review.status, review.note, review.decided_at, review.decided_by = status.value, note, tx.now, tx.actor_id
    notifications.mark_overtaken(tx, f"/reviews/{review.id}")
    event = {Status.ACCEPTED: "REVIEW_ACCEPT", Status.REJECTED: "REVIEW_REJECT"}.get(status, "REVIEW_CANCEL")
    tx.audit(event, review=review.id, record=review.record_id, because=note)


def drop_overtaken(tx: Transaction, changed: RecordChanged) -> None:
    """A review ends when its record is withdrawn or leaves the catalog."""
    for (review_id,) in _OVERTAKEN.all(tx, record_ids=changed.record_ids):
        if review := tx.get(Review, review_id):
            close(tx, review, Status.CANCELLED)


def _reviewing(db: Reader, parent: Record) -> Record | None:
    """The catalog that reviews the parent's children. The parts of a dataset are not reviewed by themselves."""
    above: Record | None = parent
    while above and above.layer not in (Layer.CATALOG, Layer.DATASET):
        above = records.parent(db, above)
    return above if above and above.layer == Layer.CATALOG and is_reviewed(db, above.id) else None


def _submit(tx: Transaction, user: User, record: Record, catalog: Record, replaced: Review | None) -> None:
    if replaced:
        close(tx, replaced, Status.CANCELLED)
    review = Review(
        record_id=record.id, catalog_id=catalog.id, user_id=user.id, status=Status.PENDING, created_at=tx.now
    )
    tx.add(review)
    tx.audit("REVIEW_REQUEST", review=review.id, record=record.id, catalog=catalog.id)
    subject = f"{user.name} asks to publish in “{catalog.dataset.title}”"
    notifications.send(
        tx, (each.id for each in approvers.of_catalog(tx, catalog)), subject, None, f"/reviews/{review.id}"
    )
