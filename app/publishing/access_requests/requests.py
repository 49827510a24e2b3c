"""Asking for a dataset's closed files, and deciding on it."""

from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, or_
from sqlmodel import col, select

from app.accounts.user import User
from app.catalog import files, records
from app.catalog.record import Record
from app.catalog.records import table
from app.errors import Conflict, DomainError, Forbidden, NotFound
from app.publishing import approvers, notifications
from app.publishing.access_requests import grants, policies
from app.publishing.request_lists import waiting_first
from app.publishing.tables import AccessRequest, Status
from app.repository import access
from app.store.transaction import Reader, Transaction


def ask(
    tx: Transaction, user: User, dataset: Record, purpose: str, *, accepts_terms: bool, terms_version: str | None = None
) -> AccessRequest:
    """With `terms_version`, terms that changed after they were read are not accepted unseen."""
    terms, stated = policies.terms(tx, dataset), notifications.checked_message("purpose", purpose)
    require_askable(tx, user, dataset)
    if not accepts_terms:
        raise DomainError("Read the dataset's terms and accept them.", {"field": "acceptTerms"})
    if terms_version not in (None, policies.version_of(terms)):
        raise Conflict("The terms have changed since you read them. Read them again.")
    if not stated:
        raise DomainError("Say what you need the files for.", {"field": "purpose"})
    notifications.require_restraint(tx, user)
    request = AccessRequest(
        record_id=dataset.id, user_id=user.id, status=Status.PENDING, purpose=stated, terms=terms, created_at=tx.now
    )
    tx.add(request)
    tx.audit("ACCESS_REQUEST", request=request.id, record=dataset.id, terms=policies.version_of(terms))
    # The purpose may itself be confidential, so it stays out of the mail.
    told = (each.id for each in approvers.of_dataset(tx, dataset))
    notifications.send(
        tx, told, f"{user.name} asks for “{dataset.dataset.title}”", None, f"/access-requests/{request.id}"
    )
    return request


def require_askable(db: Reader, user: User, dataset: Record) -> None:
    if files.can_read(db, user, dataset):
        raise Conflict("You can read this dataset's files already.")
    if not policies.takes_requests(db, dataset):
        raise Conflict("This dataset takes no access requests.")
    if current := open_for(db, user, dataset):
        raise Conflict("You have asked for this dataset already.", {"id": current.id})


def open_for(db: Reader, user: User, dataset: Record) -> AccessRequest | None:
    """The user's request that is waiting or in force."""
    theirs = select(AccessRequest).where(AccessRequest.user_id == user.id, AccessRequest.record_id == dataset.id)
    return db.first(theirs.where(AccessRequest.status == Status.PENDING.value)) or grants.held(db, user, dataset)


def find(db: Reader, user: User, request_id: str) -> AccessRequest:
    request = db.get(AccessRequest, request_id)
    if request is None or not (request.user_id == user.id or user.is_admin or can_decide(db, user, request)):
        raise NotFound("There is no such access request.")
    return request


def listed(
    db: Reader,
    user: User,
    *,
    own: bool | None = None,
    dataset_id: str | None = None,
    status: Status | None = None,
    offset: int = 0,
    limit: int = 100,
) -> tuple[int, list[AccessRequest]]:
    """The total and a page of the user's own, those for them, or both."""
    mine = col(AccessRequest.user_id) == user.id
    wanted = [mine if own else or_(mine, _overseen(db, user)), *([~mine] if own is False else [])]
    if dataset_id:
        wanted.append(col(AccessRequest.record_id) == dataset_id)
    return waiting_first(db, AccessRequest, wanted, status, offset, limit)


def dataset_of(db: Reader, request: AccessRequest) -> Record:
    dataset = records.get(db, request.record_id)
    assert dataset, "what was public keeps its row"
    return dataset


def can_decide(db: Reader, user: User, request: AccessRequest) -> bool:
    if request.user_id == user.id:
        return False
    return approvers.is_reviewer(db, user, request.record_id) or approvers.manages_files(
        db, user, dataset_of(db, request)
    )


def accept(
    tx: Transaction, user: User, request_id: str, note: str | None = None, expires: str | None = None
) -> AccessRequest:
    """`expires` is a date or `never`; without it the dataset's policy says. Repeat it to move a grant's end."""
    request = _to_decide(tx, user, request_id, Status.PENDING, Status.ACCEPTED)
    dataset = dataset_of(tx, request)
    if not dataset.public:
        raise Conflict("The dataset is no longer published.")
    if expires or request.status == Status.PENDING:
        grants.set_end(tx, request, grants.end_named(tx, expires) if expires else usual_end(tx, dataset))
    _close(tx, request, Status.ACCEPTED, note, "ACCESS_ACCEPT")
    until = f" until {request.expires_at:%Y-%m-%d}" if request.expires_at else ""
    grants.tell_holder(tx, request, "You have access to {}" + until, request.note)
    return request


def usual_end(db: Reader, dataset: Record) -> datetime | None:
    days = policies.of(db, dataset).days
    return db.now + timedelta(days=days) if days else None


def reject(tx: Transaction, user: User, request_id: str, note: str | None = None) -> AccessRequest:
    request = _to_decide(tx, user, request_id, Status.PENDING)
    _close(tx, request, Status.REJECTED, note, "ACCESS_REJECT")
    grants.tell_holder(tx, request, "Your request for {} was rejected", request.note)
    return request


def revoke(tx: Transaction, user: User, request_id: str, note: str | None = None) -> AccessRequest:
    """An administrator may close what they could not have opened."""
    request = find(tx, user, request_id) if user.is_admin else _to_decide(tx, user, request_id, Status.ACCEPTED)
    _require_status(tx, request, Status.ACCEPTED)
    _close(tx, request, Status.REVOKED, note, "ACCESS_REVOKE")
    grants.tell_holder(tx, request, "Your access to {} was revoked", request.note)
    return request


def cancel(tx: Transaction, user: User, request_id: str) -> None:
    """Take back one's own request, or give up the access."""
    request = find(tx, user, request_id)
    if request.user_id != user.id:
        raise Forbidden("Only the person who asked may cancel a request. Reject or revoke it instead.")
    _require_status(tx, request, Status.PENDING, Status.ACCEPTED)
    _close(tx, request, Status.CANCELLED, None, "ACCESS_CANCEL")


def _overseen(db: Reader, user: User) -> ColumnElement[bool]:
    managed = [key for key, rights in access.rights_everywhere(db, user).items() if rights.can_manage]
    datasets = select(table.c.id).where(or_(approvers.named_for(user), table.c.collection_id.in_(managed)))
    return col(AccessRequest.id).is_not(None) if user.is_admin else col(AccessRequest.record_id).in_(datasets)


def _to_decide(db: Reader, user: User, request_id: str, *statuses: Status) -> AccessRequest:
    request = find(db, user, request_id)
    if not can_decide(db, user, request):
        raise Forbidden(
            "Only a manager of the collection or a named reviewer may decide, and not on their own request."
        )
    _require_status(db, request, *statuses)
    return request


def _require_status(db: Reader, request: AccessRequest, *statuses: Status) -> None:
    if (status := grants.status_of(db, request)) not in statuses:
        raise Conflict(f"The request is {status}, and this needs one that is {' or '.join(statuses)}.")


def _close(tx: Transaction, request: AccessRequest, status: Status, note: str | None, event: str) -> None:
    request.status, request.note = status.value, notifications.checked_message("note", note)
    request.decided_at, request.decided_by = tx.now, tx.actor_id
    notifications.mark_overtaken(tx, f"/access-requests/{request.id}")
    tx.audit(
        event,
        request=request.id,
        record=request.record_id,
        affected_user=request.user_id,
        expires=request.expires_at,
        because=request.note,
    )
