"""A deposit's collection follows its record: frozen on submission, and opened only once it is published."""

from app.accounts import users
from app.accounts.user import User
from app.catalog import records
from app.catalog.publishing import following
from app.catalog.record import Record
from app.catalog.sharing import deciders, gate, grants, reviews
from app.exchange.b2share.tables import Deposit
from app.repository import collections, tree
from app.repository.rule import Mode, Status
from app.repository.tables import Collection
from app.store.transaction import Reader, Transaction


def is_deposit(db: Reader, record: Record) -> bool:
    return db.get(Deposit, record.id) is not None


def collection_name(db: Reader, record: Record) -> str:
    entry = tree.get(db, record.collection_id or 0)
    assert entry, "a purge takes the publications with it"
    return entry.path


def freeze(tx: Transaction, user: User, record: Record) -> None:
    _set(tx, user, record, Status.READ_ONLY, Mode.METADATA_PUBLISHED)


def open_files(tx: Transaction, user: User, record: Record) -> None:
    """Only an administrator can undo DataPublished, which is why it waits for the review."""
    if not following.own_fields(tx, record).restricted:
        _set(tx, user, record, Status.READ_ONLY, Mode.DATA_PUBLISHED)


def await_review(tx: Transaction, record: Record) -> None:
    deposit, review = tx.get(Deposit, record.id), gate.pending(tx, record)
    assert deposit and review
    deposit.review_id = review.id


def follow_review(tx: Transaction, decided: gate.ReviewDecided) -> None:
    """Done in the submitter's name, and so only while they may."""
    record, submitter = records.get(tx, decided.record_id), users.find(tx, decided.submitter_id)
    if not (record and submitter and _submitted_here(tx, record, decided.review_id)):
        return
    if not deciders.manages_files(tx, submitter, record):
        return
    if decided.accepted:
        open_files(tx, submitter, record)
    else:
        _set(tx, submitter, record, Status.ACTIVE, Mode.RESTRICTED)


def admits_reviewer(db: Reader, user: User, record: Record) -> bool:
    """The files that acceptance would open to everyone."""
    review = gate.pending(db, record)
    if not (review and _submitted_here(db, record, review.id) and reviews.can_decide(db, user, review)):
        return False
    own = following.own_fields(db, record)
    return not (own.restricted or own.embargo_until) and grants.is_servable(db, record)


def _submitted_here(db: Reader, record: Record, review_id: str) -> bool:
    deposit = db.get(Deposit, record.id)
    return deposit is not None and deposit.review_id == review_id


def _set(tx: Transaction, user: User, record: Record, status: Status, mode: Mode) -> None:
    collection, name = tx.get(Collection, record.collection_id), collection_name(tx, record)
    assert collection
    if collection.access_mode == Mode.DATA_PUBLISHED:
        return
    if collection.status != status:
        collections.set_status(tx, user, name, status)
    if collection.access_mode != mode:
        collections.set_access_mode(tx, user, name, mode)
