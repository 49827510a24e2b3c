from datetime import datetime
from typing import Any

from litestar import Response, Router, delete, get, patch, post
from litestar.params import FromPath, FromQuery, JSONBody

from app.accounts.user import User
from app.catalog import browsing, urls
from app.catalog.record import Layer, Record
from app.publishing import approvers
from app.publishing.access_requests import grants, policies, requests
from app.publishing.fields import Entered
from app.publishing.tables import AccessRequest, Status
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.api.people import PersonBody, person_body
from app.web.dependencies import SignedIn, TheHub, Visitor
from app.web.paging import PageNumber, PageSize


class PolicyBody(Body):
    """`reviewers` is null for all but the collection's managers."""

    takes_requests: bool
    terms: str
    terms_version: str
    days: int | None
    reviewers: list[str] | None


class NewAccessRequest(Body):
    dataset: str
    purpose: str = ""
    accept_terms: bool = False
    terms_version: str | None = None


class AccessRefusal(Entered):
    note: str | None = None


class AccessDecision(AccessRefusal):
    """`expires` is a date, a date and time, or `never`."""

    expires: str | None = None


class AccessRequestBody(Body):
    id: str
    dataset: str
    title: str | None
    requester: PersonBody | None
    status: Status
    purpose: str
    terms: str
    note: str | None
    decided_by: PersonBody | None
    expires: datetime | None
    date_created: datetime
    date_decided: datetime | None
    can_decide: bool


def _body(db: Reader, user: User, request: AccessRequest) -> AccessRequestBody:
    dataset = requests.dataset_of(db, request)
    return AccessRequestBody(
        id=request.id,
        dataset=urls.iri_of(db.hub, dataset),
        title=dataset.dataset.title if dataset.public else None,
        requester=person_body(db, request.user_id),
        status=grants.status_of(db, request),
        purpose=request.purpose,
        terms=request.terms,
        note=request.note,
        decided_by=person_body(db, request.decided_by),
        expires=request.expires_at,
        date_created=request.created_at,
        date_decided=request.decided_at,
        can_decide=requests.can_decide(db, user, request),
    )


def _dataset(db: Reader, visitor: User | None, id_or_iri: str) -> Record:
    return browsing.find(db, visitor, Layer.DATASET, urls.id_in(db.hub, id_or_iri) or id_or_iri.strip())


def _policy_body(db: Reader, visitor: User | None, dataset: Record) -> PolicyBody:
    policy, terms = policies.stated(db, dataset), policies.terms(db, dataset)
    reviewers = [*policy.reviewers] if visitor and approvers.manages_files(db, visitor, dataset) else None
    return PolicyBody(policy.takes_requests, terms, policies.version_of(terms), policy.days, reviewers)


@get("/datasets/{dataset_id:str}/access-policy", sync_to_thread=True)
def read_access_policy(hub: TheHub, visitor: Visitor, dataset_id: FromPath[str]) -> PolicyBody:
    with hub.read() as db:
        return _policy_body(db, visitor, _dataset(db, visitor, dataset_id))


@patch("/datasets/{dataset_id:str}/access-policy", sync_to_thread=True)
def change_access_policy(
    hub: TheHub, user: SignedIn, dataset_id: FromPath[str], data: JSONBody[dict[str, Any]]
) -> PolicyBody:
    """Takes any of `takesRequests`, `terms`, `days` and `reviewers`."""
    data.pop("termsVersion", None)
    with hub.write(user) as tx:
        dataset = _dataset(tx, user, dataset_id)
        policies.change(tx, user, dataset, data)
        return _policy_body(tx, user, dataset)


@get("/access-requests", sync_to_thread=True)
def list_access_requests(
    hub: TheHub,
    user: SignedIn,
    own: FromQuery[bool | None] = None,
    dataset: FromQuery[str | None] = None,
    status: FromQuery[Status | None] = None,
    page: PageNumber = 1,
    size: PageSize = 100,
) -> list[AccessRequestBody]:
    """The caller's own and those that are theirs to decide, waiting ones first."""
    dataset_id, offset = dataset and (urls.id_in(hub, dataset) or dataset), (page - 1) * size
    with hub.read() as db:
        _, found = requests.listed(db, user, own=own, dataset_id=dataset_id, status=status, offset=offset, limit=size)
        return [_body(db, user, each) for each in found]


@post("/access-requests", sync_to_thread=True)
def ask_for_access(hub: TheHub, user: SignedIn, data: JSONBody[NewAccessRequest]) -> Response[AccessRequestBody]:
    with hub.write(user) as tx:
        dataset = _dataset(tx, user, data.dataset)
        made = requests.ask(
            tx, user, dataset, data.purpose, accepts_terms=data.accept_terms, terms_version=data.terms_version
        )
        return Response(_body(tx, user, made), headers={"Location": hub.url(f"/api/access-requests/{made.id}")})


@get("/access-requests/{request_id:str}", sync_to_thread=True)
def read_access_request(hub: TheHub, user: SignedIn, request_id: FromPath[str]) -> AccessRequestBody:
    with hub.read() as db:
        return _body(db, user, requests.find(db, user, request_id))


@delete("/access-requests/{request_id:str}", sync_to_thread=True)
def cancel_access_request(hub: TheHub, user: SignedIn, request_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        requests.cancel(tx, user, request_id)


@post("/access-requests/{request_id:str}/accept", status_code=200, sync_to_thread=True)
def accept_access_request(
    hub: TheHub, user: SignedIn, request_id: FromPath[str], data: JSONBody[AccessDecision | None] = None
) -> AccessRequestBody:
    decision = data or AccessDecision()
    with hub.write(user) as tx:
        return _body(tx, user, requests.accept(tx, user, request_id, decision.note, decision.expires))


@post("/access-requests/{request_id:str}/reject", status_code=200, sync_to_thread=True)
def reject_access_request(
    hub: TheHub, user: SignedIn, request_id: FromPath[str], data: JSONBody[AccessRefusal | None] = None
) -> AccessRequestBody:
    with hub.write(user) as tx:
        return _body(tx, user, requests.reject(tx, user, request_id, data.note if data else None))


@post("/access-requests/{request_id:str}/revoke", status_code=200, sync_to_thread=True)
def revoke_access(
    hub: TheHub, user: SignedIn, request_id: FromPath[str], data: JSONBody[AccessRefusal | None] = None
) -> AccessRequestBody:
    with hub.write(user) as tx:
        return _body(tx, user, requests.revoke(tx, user, request_id, data.note if data else None))


router = Router(
    "/api",
    route_handlers=[
        read_access_policy,
        change_access_policy,
        list_access_requests,
        ask_for_access,
        read_access_request,
        cancel_access_request,
        accept_access_request,
        reject_access_request,
        revoke_access,
    ],
    tags=["Access requests"],
)
