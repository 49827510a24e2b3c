"""What an accepted request gives: one person the files of one dataset, until it ends."""

from datetime import UTC, datetime, timedelta

from sqlalchemy import or_
from sqlmodel import col, select

from app.accounts.user import User
from app.catalog import records
from app.catalog.record import Record
from app.errors import DomainError
from app.publishing import notifications
from app.publishing.access_requests.policies import MAX_DAYS
from app.publishing.tables import AccessRequest, Status
from app.repository.rule import Status as CollectionStatus
from app.repository.tables import Collection
from app.store import jobs
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors import times


class ExpireAccess(jobs.Task, frozen=True):
    request_id: str


def held(db: Reader, user: User, dataset: Record) -> AccessRequest | None:
    """The clock decides, not the job that announces the end."""
    theirs = AccessRequest.user_id == user.id, AccessRequest.record_id == dataset.id
    lasting = or_(col(AccessRequest.expires_at).is_(None), col(AccessRequest.expires_at) > db.now)
    return db.first(select(AccessRequest).where(*theirs, AccessRequest.status == Status.ACCEPTED.value, lasting))


def admits(db: Reader, user: User, dataset: Record) -> bool:
    return dataset.public and held(db, user, dataset) is not None and is_servable(db, dataset)


def is_servable(db: Reader, dataset: Record) -> bool:
    """The files of an Archived collection are closed even to its managers."""
    collection = db.get(Collection, dataset.collection_id)
    return collection is not None and collection.status in (CollectionStatus.ACTIVE, CollectionStatus.READ_ONLY)


def status_of(db: Reader, request: AccessRequest) -> Status:
    ended = request.status == Status.ACCEPTED and request.expires_at and request.expires_at <= db.now
    return Status.EXPIRED if ended else Status(request.status)


def end_named(db: Reader, text: str) -> datetime | None:
    """A day without a time lasts to its end, in UTC. `never` is None."""
    if text.strip().lower() == "never":
        return None
    try:
        moment = datetime.fromisoformat(text.strip())
        moment = times.zoned(moment).astimezone(UTC)
        moment += timedelta(days=1, seconds=-1) if len(text.strip()) <= len("2030-01-31") else timedelta()
    except (ValueError, OverflowError) as error:
        raise DomainError(f"expires: {text!r} is not a date such as 2030-01-31, or never.") from error
    if not db.now < moment < db.now + timedelta(days=MAX_DAYS):
        raise DomainError("expires must lie in the future, within a hundred years.")
    return moment


def set_end(tx: Transaction, request: AccessRequest, end: datetime | None) -> None:
    request.expires_at = end
    if end:
        jobs.enqueue(tx, ExpireAccess(request.id), at=end)


def expire(hub: Hub, task: ExpireAccess) -> None:
    with hub.write(None) as tx:
        request = tx.get(AccessRequest, task.request_id)
        if request and request.status == Status.ACCEPTED and status_of(tx, request) == Status.EXPIRED:
            request.status = Status.EXPIRED.value
            tx.audit("ACCESS_EXPIRE", request=request.id, record=request.record_id, affected_user=request.user_id)
            tell_holder(tx, request, "Your access to {} has expired", None)


def tell_holder(tx: Transaction, request: AccessRequest, subject: str, text: str | None) -> None:
    """`subject` has a place for the dataset's name."""
    dataset = records.get(tx, request.record_id)
    name = f"“{dataset.dataset.title}”" if dataset and dataset.public else "a withdrawn dataset"
    notifications.send(tx, [request.user_id], subject.format(name), text, f"/access-requests/{request.id}")
