"""Preservation requests and the bot's jobs."""

from typing import Annotated

from litestar import get, post
from litestar.params import FromPath, FromQuery, QueryParameter

from app.accounts.user import User
from app.preservation.bot import offers, stewardship
from app.preservation.node import requests
from app.preservation.tables import OfferState, RequestStatus
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash
from app.web.pages.manage import cases, inputs
from app.web.pages.manage.answers import Answer, act, show
from app.web.pages.manage.pagination import numbered
from app.web.pages.posted import Form, Posted
from app.web.paging import PageNumber
from connectors.sword import Deposit


@get("/manage/requests", sync_to_thread=True)
def requests_page(
    hub: TheHub, user: SignedIn, status: FromQuery[RequestStatus | None] = None, page: PageNumber = 1
) -> Answer:
    with hub.read() as db:
        listing = numbered(lambda *span: requests.list_own(db, user, None, status, *span), page, status=status)
        shown = [cases.of_request(db, user, each) for each in listing.rows]
    return show(hub, user, "requests", listing=listing, cases=shown, status_shown=status)


@get("/manage/requests/{request_id:str}", sync_to_thread=True)
def request_page(hub: TheHub, user: SignedIn, request_id: FromPath[str]) -> Answer:
    with hub.read() as db:
        case = cases.of_request(db, user, requests.find(db, user, request_id))
        return _case_page(db, user, case, f"/manage/requests/{request_id}")


@post("/manage/requests/{request_id:str}/cancel", sync_to_thread=True)
def cancel_request(hub: TheHub, user: SignedIn, request_id: FromPath[str]) -> Answer:
    route = _route_of_request(hub, user, request_id)
    return act(hub, user, lambda tx: requests.cancel(tx, user, request_id), route, "The request is cancelled.")


@post("/manage/requests/{request_id:str}/again", sync_to_thread=True)
def request_again(hub: TheHub, user: SignedIn, request_id: FromPath[str]) -> Answer:
    route, outcome = _route_of_request(hub, user, request_id), Form()
    with outcome.blame(), hub.write(user) as tx:
        earlier = requests.find(tx, user, request_id)
        request = requests.ask(tx, user, earlier.record_id, earlier.peer_key)
    if outcome.errors:
        return flash.redirect(hub, route, outcome.errors[""], "bad")
    return flash.redirect(hub, f"/manage/requests/{request.id}", "A new request is on its way.")


@get("/manage/offers", sync_to_thread=True)
def offers_page(
    hub: TheHub,
    user: SignedIn,
    wanted: Annotated[OfferState | None, QueryParameter(name="state")] = None,
    page: PageNumber = 1,
) -> Answer:
    with hub.read() as db:
        listing = numbered(lambda *span: stewardship.list_all(db, user, wanted, *span), page, state=wanted)
        shown = [cases.of_offer(db, user, each) for each in listing.rows]
    return show(hub, user, "offers", listing=listing, cases=shown, state=wanted)


@get("/manage/offers/{offer_id:str}", sync_to_thread=True)
def offer_page(hub: TheHub, user: SignedIn, offer_id: FromPath[str]) -> Answer:
    return _offer_page(hub, user, offer_id)


@post("/manage/offers/{offer_id:str}/retry", sync_to_thread=True)
def retry_offer(hub: TheHub, user: SignedIn, offer_id: FromPath[str], form: Posted) -> Answer:
    route = _way_back(hub, user, offer_id, form)
    return act(hub, user, lambda tx: stewardship.retry(tx, user, offer_id), route, "The bot is trying again.")


@post("/manage/offers/{offer_id:str}/settle", sync_to_thread=True)
def settle_deposit(hub: TheHub, user: SignedIn, offer_id: FromPath[str], form: Posted) -> Answer:
    route = _way_back(hub, user, offer_id, form)
    if finding := inputs.choice(form, "finding", stewardship.Finding):
        with form.blame(), hub.write(user) as tx:
            stewardship.settle(tx, user, offer_id, form.text("deposit"), finding, form.text("archive_url"))
    if form.errors:
        return _offer_page(hub, user, offer_id, form)
    return flash.redirect(hub, route, "The deposit is settled.")


def _route_of_request(hub: Hub, user: User, request_id: str) -> str:
    with hub.read() as db:
        return f"/manage/requests/{requests.find(db, user, request_id).id}"


def _way_back(hub: Hub, user: User, offer_id: str, form: Form) -> str:
    """A case of the hub's own has two addresses, and the button was on one of them."""
    with hub.read() as db:
        offer = stewardship.find(db, user, offer_id)
        request = stewardship.own_request(db, offer) if form.text("side") == "request" else None
    return f"/manage/requests/{request.id}" if request else f"/manage/offers/{offer.id}"


def _offer_page(hub: Hub, user: User, offer_id: str, form: Form | None = None) -> Answer:
    with hub.read() as db:
        case = cases.of_offer(db, user, stewardship.find(db, user, offer_id))
        return _case_page(db, user, case, f"/manage/offers/{offer_id}", form)


def _case_page(db: Reader, user: User, case: cases.Case, route: str, form: Form | None = None) -> Answer:
    deposits = offers.deposits_of(db, case.offer.id) if case.offer else []
    return show(
        db.hub,
        user,
        "case",
        form,
        case=case,
        route=route,
        timeline=cases.timeline(db, case),
        deposits=[(each, Deposit.from_json(each.state).edit_url) for each in deposits],
        can_retry=bool(case.offer and stewardship.can_retry(db, case.offer)),
    )


HANDLERS = [
    requests_page,
    request_page,
    cancel_request,
    request_again,
    offers_page,
    offer_page,
    retry_offer,
    settle_deposit,
]
