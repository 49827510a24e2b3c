"""What a steward sees of the bot's work, and can do about it."""

from enum import StrEnum

from sqlmodel import col, select

from app.accounts.user import User, require_steward
from app.errors import Conflict, DomainError, Forbidden, NotFound
from app.preservation import archives, peers
from app.preservation.bot import offers
from app.preservation.node import requests
from app.preservation.tables import (
    ENDED_OFFER,
    DepositRow,
    DepositStatus,
    Offer,
    OfferState,
    Received,
    Request,
    StepStatus,
)
from app.preservation.texts import sha256_of
from app.store.transaction import Reader, Transaction
from connectors.sword import Deposit, Status


class Finding(StrEnum):
    """What a steward found in the archive, of a deposit whose outcome the bot does not know."""

    ARCHIVED = "archived"
    ABSENT = "absent"  # it never arrived: send it again
    FAILED = "failed"  # it is not archived, and is not to be sent again
    PENDING = "pending"  # the archive is still at it, or can be reached again: go on asking


def list_all(db: Reader, user: User, state: OfferState | None = None, offset: int = 0, limit: int = 100) -> list[Offer]:
    """List the Offers that the bot has received, newest first, for a steward."""
    require_steward(user)
    query = select(Offer).order_by(col(Offer.created_at).desc(), col(Offer.id)).offset(offset).limit(limit)
    return db.all(query.where(Offer.state == state.value) if state else query)


def find(db: Reader, user: User, offer_id: str) -> Offer:
    """Look up an Offer. For administrators, and for the owners of a dataset that this hub offered to its own bot."""
    if not (offer := db.get(Offer, offer_id)):
        raise NotFound("There is no such Offer.")
    if not (user.can_steward or ((request := own_request(db, offer)) and requests.may_manage(db, user, request))):
        raise Forbidden("Only a steward, an administrator or an owner of the dataset may do this.")
    return offer


def own_offer_id(db: Reader, request: Request) -> str | None:
    """The bot's side of a request, once this hub's own bot has received it."""
    same = Received.peer_key == peers.SELF, Received.activity_hash == sha256_of(request.offer_id)
    return db.first(select(Received.id).where(*same))


def own_request(db: Reader, offer: Offer) -> Request | None:
    """The data node's side of an Offer that this hub made to its own bot."""
    is_own = offer.peer_key == peers.SELF
    return db.first(select(Request).where(Request.offer_id == offer.activity_id)) if is_own else None


def can_retry(db: Reader, offer: Offer) -> bool:
    """Whether a retry is allowed and has something to do."""
    try:
        failed = _retriable(db, offer)
    except Conflict:
        return False
    return bool(failed) or any(each.status == StepStatus.WAITING for each in offers.steps_of(db, offer.id))


def retry(tx: Transaction, user: User, offer_id: str) -> Offer:
    """Start the failed deposits again, or end the wait of a step that met an outage."""
    offer = find(tx, user, offer_id)
    for deposit in _retriable(tx, offer):
        archives.get(tx, deposit.archive_id)
        deposit.package = None
        offers.mark(tx, deposit, DepositStatus.SENDING)
        offers.enter(tx, offer, OfferState.HARVESTING)
    offer.summary = None
    offers.note(tx, offer, "retry", f"Asked for by {user.name}.")
    offers.wake(tx, offer)
    tx.audit("OFFER_RETRY", offer=offer.activity_id)
    return offer


def settle(
    tx: Transaction, user: User, offer_id: str, deposit_id: str, finding: Finding, archive_url: str | None = None
) -> Offer:
    """Record what a steward found in the archive, for a deposit whose outcome the bot does not know."""
    require_steward(user)
    offer, deposit = find(tx, user, offer_id), tx.get(DepositRow, deposit_id)
    if not deposit or deposit.offer_id != offer.id:
        raise NotFound("The Offer has no such deposit.")
    if deposit.status != DepositStatus.UNKNOWN:
        raise Conflict(f"The outcome of this deposit is not in doubt: it is {deposit.status}.")
    _apply(tx, deposit, finding, archive_url)
    offers.note(tx, offer, "settle", f"{user.name} found the deposit {finding}.", deposit.archive_name)
    offers.conclude(tx, offer)
    offers.wake(tx, offer)
    tx.audit("DEPOSIT_SETTLE", offer=offer.activity_id, archive=deposit.archive_name, finding=finding.value)
    return offer


def _retriable(db: Reader, offer: Offer) -> list[DepositRow]:
    failed = [each for each in offers.deposits_of(db, offer.id) if each.status == DepositStatus.FAILED]
    if offer.state == OfferState.HELD and not failed:
        raise Conflict("The archive may have this deposit already. Look there, and settle it.")
    if offer.state in ENDED_OFFER:
        _require_revivable(db, offer, failed)
    return failed


def _require_revivable(db: Reader, offer: Offer, failed: list[DepositRow]) -> None:
    if not failed or offer.undone_at or peers.get(db, offer.peer_key).removed_at:
        raise Conflict(f"The Offer has ended as {offer.state}, and nothing of it can be tried again.")
    if offer.restricted:
        raise Conflict("The bot's access to restricted data ended with the Offer. Its owner can make a new request.")
    later = select(Offer).where(Offer.page_hash == offer.page_hash, Offer.created_at > offer.created_at)
    if db.first(later.where(col(Offer.state).not_in([x.value for x in ENDED_OFFER if x != OfferState.DONE]))):
        raise Conflict("The dataset has been offered again since. A retry would deposit it twice.")


def _apply(tx: Transaction, deposit: DepositRow, finding: Finding, archive_url: str | None) -> None:
    state = Deposit.from_json(deposit.state)
    delivered = state.status == Status.PENDING
    if finding == Finding.ARCHIVED:
        deposit.archive_url = archives.web_address(
            archive_url or "", "The address where you found the deposit (archiveUrl)", "archive_url"
        )
        deposit.state = state.archived(deposit.archive_url).to_json()
        offers.mark(tx, deposit, DepositStatus.ARCHIVED)
    elif finding == Finding.FAILED:
        offers.mark(tx, deposit, DepositStatus.FAILED, "A steward found that the archive does not have the deposit.")
    elif finding == Finding.ABSENT:
        deposit.state, deposit.committed = "{}" if delivered else deposit.state, False
        offers.mark(tx, deposit, DepositStatus.SENDING)
    elif delivered or state.repeatable:
        offers.mark(tx, deposit, DepositStatus.PENDING if delivered else DepositStatus.SENDING)
    else:
        raise DomainError(
            "The bot has no receipt to ask with. When the archive has finished, settle it as archived.", field="finding"
        )
