from datetime import datetime
from typing import Annotated

from litestar import get, post
from litestar.params import FromPath, FromQuery, JSONBody, QueryParameter

from app.preservation import outbox, peers
from app.preservation.bot import offers, stewardship
from app.preservation.tables import Delivery, DepositRow, Offer, OfferState, Outgoing, Step
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub
from app.web.paging import Offset, PageSize
from connectors.sword import Deposit


class DepositBody(Body):
    id: str
    archive: str
    status: str
    message: str | None
    archive_url: str | None
    receipt: str | None


class StepBody(Body):
    name: str
    archive: str | None
    status: str
    note: str | None
    attempts: int
    started_at: datetime
    ended_at: datetime | None


class OutgoingBody(Body):
    number: int
    peer: str
    type: str
    status: str
    attempts: int
    error: str | None
    location: str | None
    created_at: datetime


class OfferBody(Body):
    id: str
    activity: str
    peer: str
    landing_page: str
    state: str
    progress: str | None
    summary: str | None
    archive_url: str | None
    restricted: bool
    created_at: datetime
    modified_at: datetime
    deposits: list[DepositBody]
    steps: list[StepBody]
    replies: list[OutgoingBody]


class Settlement(Body):
    finding: stewardship.Finding
    archive_url: str | None = None


def _peer_id(db: Reader, key: str) -> str:
    return peers.party_of(db.hub, peers.get(db, key)).id


def _deposit_body(row: DepositRow) -> DepositBody:
    receipt = Deposit.from_json(row.state).edit_url
    return DepositBody(row.id, row.archive_name, row.status, row.message, row.archive_url, receipt)


def _step_body(step: Step) -> StepBody:
    return StepBody(step.name, step.archive_name, step.status, step.note, step.attempts, step.started_at, step.ended_at)


def _outgoing_body(db: Reader, row: Outgoing) -> OutgoingBody:
    peer = _peer_id(db, row.peer_key)
    return OutgoingBody(row.number, peer, row.kind, row.status, row.attempts, row.error, row.location, row.created_at)


def _offer_body(db: Reader, offer: Offer) -> OfferBody:
    return OfferBody(
        id=offer.id,
        activity=offer.activity_id,
        peer=_peer_id(db, offer.peer_key),
        landing_page=offer.landing_page,
        state=offer.state,
        progress=offer.progress,
        summary=offer.summary,
        archive_url=offer.archive_url,
        restricted=offer.restricted,
        created_at=offer.created_at,
        modified_at=offer.modified_at,
        deposits=list(map(_deposit_body, offers.deposits_of(db, offer.id))),
        steps=list(map(_step_body, offers.steps_of(db, offer.id))),
        replies=[_outgoing_body(db, each) for each in outbox.in_thread(db, offer.id)],
    )


@get("/offers", sync_to_thread=True)
def list_offers(
    hub: TheHub,
    user: SignedIn,
    wanted: Annotated[OfferState | None, QueryParameter(name="state")] = None,
    offset: Offset = 0,
    limit: PageSize = 100,
) -> list[OfferBody]:
    """The bot's work, newest first. The state `held` is what waits for a steward."""
    with hub.read() as db:
        return [_offer_body(db, each) for each in stewardship.list_all(db, user, wanted, offset, limit)]


@get("/offers/{offer_id:str}", sync_to_thread=True)
def show_offer(hub: TheHub, user: SignedIn, offer_id: FromPath[str]) -> OfferBody:
    with hub.read() as db:
        return _offer_body(db, stewardship.find(db, user, offer_id))


@post("/offers/{offer_id:str}/retry", sync_to_thread=True, status_code=202)
def retry_offer(hub: TheHub, user: SignedIn, offer_id: FromPath[str]) -> OfferBody:
    with hub.write(user) as tx:
        return _offer_body(tx, stewardship.retry(tx, user, offer_id))


@post("/offers/{offer_id:str}/deposits/{deposit_id:str}/settle", sync_to_thread=True, status_code=200)
def settle_deposit(
    hub: TheHub, user: SignedIn, offer_id: FromPath[str], deposit_id: FromPath[str], data: JSONBody[Settlement]
) -> OfferBody:
    """Say what you found in the archive, of a deposit whose status is `unknown`."""
    with hub.write(user) as tx:
        return _offer_body(tx, stewardship.settle(tx, user, offer_id, deposit_id, data.finding, data.archive_url))


@get("/outbox", sync_to_thread=True)
def list_outbox(
    hub: TheHub, user: SignedIn, status: FromQuery[Delivery | None] = None, offset: Offset = 0, limit: PageSize = 100
) -> list[OutgoingBody]:
    with hub.read() as db:
        return [_outgoing_body(db, each) for each in outbox.list_all(db, user, status, offset, limit)]


@post("/outbox/{number:int}/resend", sync_to_thread=True, status_code=202)
def resend_notification(hub: TheHub, user: SignedIn, number: FromPath[int]) -> OutgoingBody:
    with hub.write(user) as tx:
        return _outgoing_body(tx, outbox.resend(tx, user, number))


handlers = [list_offers, show_offer, retry_offer, settle_deposit, list_outbox, resend_notification]
