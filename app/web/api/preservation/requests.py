from datetime import datetime

from litestar import Response, delete, get, post
from litestar.params import FromPath, FromQuery, JSONBody

from app.catalog import urls
from app.catalog.record import Layer
from app.preservation import peers
from app.preservation.bot import stewardship
from app.preservation.node import credentials, requests
from app.preservation.status import LABELS
from app.preservation.tables import Request, RequestStatus
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub
from app.web.ldn.routes import AnyRequest, bearer_token
from app.web.paging import Offset, PageSize


class NewRequest(Body):
    dataset: str
    bot: str | None = None


class RequestBody(Body):
    id: str
    dataset: str
    bot: str
    status: str
    label: str | None
    archive_url: str | None
    summary: str | None
    restricted: bool
    automatic: bool
    activity: str
    offer: str | None  # under /api/preservation/offers, when the bot is this hub's own
    created_at: datetime
    modified_at: datetime


class Credential(Body):
    token: str
    expires_in: int


class BotBody(Body):
    id: str
    name: str | None


def _request_body(db: Reader, request: Request) -> RequestBody:
    return RequestBody(
        id=request.id,
        dataset=urls.iri(db.hub, Layer.DATASET, request.record_id),
        bot=peers.party_of(db.hub, peers.get(db, request.peer_key)).id,
        status=request.status,
        label=LABELS.get(request.status),
        archive_url=request.archive_url,
        summary=requests.explanation(db, request),
        restricted=request.restricted,
        automatic=request.requested_by is None,
        activity=request.offer_id,
        offer=stewardship.own_offer_id(db, request),
        created_at=request.created_at,
        modified_at=request.modified_at,
    )


@post("/requests", sync_to_thread=True)
def request_preservation(hub: TheHub, user: SignedIn, data: JSONBody[NewRequest]) -> Response[RequestBody]:
    """409 while the same bot has an open request for the dataset; `details.id` is that request."""
    with hub.write(user) as tx:
        body = _request_body(tx, requests.ask(tx, user, data.dataset, data.bot))
    return Response(body, headers={"Location": hub.url(f"/api/preservation/requests/{body.id}")})


@get("/requests", sync_to_thread=True)
def list_requests(
    hub: TheHub,
    user: SignedIn,
    dataset: FromQuery[str | None] = None,
    status: FromQuery[RequestStatus | None] = None,
    offset: Offset = 0,
    limit: PageSize = 100,
) -> list[RequestBody]:
    """For the datasets that you own, newest first."""
    with hub.read() as db:
        return [_request_body(db, each) for each in requests.list_own(db, user, dataset, status, offset, limit)]


@get("/requests/{request_id:str}", sync_to_thread=True)
def show_request(hub: TheHub, user: SignedIn, request_id: FromPath[str]) -> RequestBody:
    with hub.read() as db:
        return _request_body(db, requests.find(db, user, request_id))


@delete("/requests/{request_id:str}", sync_to_thread=True, status_code=200)
def cancel_request(hub: TheHub, user: SignedIn, request_id: FromPath[str]) -> RequestBody:
    """If the archive has the deposit already, the request still becomes `archived`."""
    with hub.write(user) as tx:
        return _request_body(tx, requests.cancel(tx, user, request_id))


@post("/requests/{request_id:str}/credential", sync_to_thread=True, status_code=200)
def issue_credential(hub: TheHub, request: AnyRequest, request_id: FromPath[str]) -> Response[Credential]:
    """For the bot: trade the key that came with an Offer of restricted data for a pass to that dataset."""
    with hub.read() as db:
        token = credentials.issue_pass(db, request_id, bearer_token(request) or "")
    return Response(
        Credential(token, int(credentials.PASS_LIFETIME.total_seconds())), headers={"Cache-Control": "no-store"}
    )


@get("/bots", sync_to_thread=True)
def list_bots(hub: TheHub, user: SignedIn) -> list[BotBody]:
    with hub.read() as db:
        return [BotBody(each.id, each.name) for each in peers.bots(db)]


handlers = [request_preservation, list_requests, show_request, cancel_request, issue_credential, list_bots]
