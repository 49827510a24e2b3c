"""Access requests: the list, and one with its decision."""

from functools import partial
from typing import Any

from litestar import Response, get, post
from litestar.params import FromPath

from app.accounts import users
from app.accounts.user import User
from app.errors import DomainError
from app.publishing.access_requests import grants, requests
from app.publishing.reviews import reviews
from app.store.hub import Hub
from app.store.transaction import Transaction
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.paging import Pager
from app.web.pages.posted import Form, Posted
from app.web.paging import PageNumber

PAGE_SIZE = 50


@get("/access-requests", sync_to_thread=True)
def access_requests_page(hub: TheHub, user: SignedIn, page: PageNumber = 1) -> Response[Any]:
    with hub.read() as db:
        total, found = requests.listed(db, user, offset=(page - 1) * PAGE_SIZE, limit=PAGE_SIZE)
        rows = [(each, requests.dataset_of(db, each), grants.status_of(db, each)) for each in found]
        pager = Pager(page, total, PAGE_SIZE)
        return rendering.page(
            hub,
            "requests/requests.html",
            user=user,
            rows=rows,
            pager=pager,
            waiting=reviews.count_waiting_for(db, user),
            person=partial(users.find, db),
        )


def _request_page(hub: Hub, user: User, request_id: str, form: Form | None) -> Response[Any]:
    with hub.read() as db:
        request = requests.find(db, user, request_id)
        dataset = requests.dataset_of(db, request)
        end = request.expires_at if request.decided_at else requests.usual_end(db, dataset)
        form = form or Form(expires=end and end.date())
        return rendering.page(
            hub,
            "requests/request.html",
            status=form.status,
            user=user,
            form=form,
            request=request,
            dataset=dataset,
            standing=grants.status_of(db, request),
            can_decide=requests.can_decide(db, user, request),
            person=partial(users.find, db),
        )


@get("/access-requests/{request_id:str}", sync_to_thread=True)
def access_request_page(hub: TheHub, user: SignedIn, request_id: FromPath[str]) -> Response[Any]:
    return _request_page(hub, user, request_id, None)


@post("/access-requests/{request_id:str}", sync_to_thread=True)
def decide_access_request(hub: TheHub, user: SignedIn, request_id: FromPath[str], form: Posted) -> Response[Any]:
    with form.blame(), hub.write(user) as tx:
        return flash.redirect(hub, f"/access-requests/{request_id}", _decide(tx, user, request_id, form))
    return _request_page(hub, user, request_id, form)


def _decide(tx: Transaction, user: User, request_id: str, form: Form) -> str:
    match form.text("step"):
        case "accept":
            requests.accept(tx, user, request_id, form.text("note"), form.text("expires") or "never")
            return "Access has been granted."
        case "reject":
            requests.reject(tx, user, request_id, form.text("note"))
            return "The request has been rejected."
        case "revoke":
            requests.revoke(tx, user, request_id, form.text("note"))
            return "Access has been revoked."
        case "cancel":
            requests.cancel(tx, user, request_id)
            return "The request has been cancelled."
    raise DomainError("Choose one of the buttons.")


HANDLERS = [access_requests_page, access_request_page, decide_access_request]
