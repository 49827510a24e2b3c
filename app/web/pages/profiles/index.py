"""The page of the FAIR Data Point Index."""

from typing import Any

from litestar import Response, get, post
from litestar.params import FromPath

from app.accounts.user import require_admin
from app.fdp.index import entries
from app.fdp.index.entries import Permit
from app.store.transaction import Transaction
from app.web.dependencies import SignedIn, TheHub, Visitor
from app.web.pages import rendering
from app.web.pages.manage.answers import act
from app.web.pages.paging import Pager
from app.web.pages.posted import Posted
from app.web.paging import PageNumber

_HERE, _PER_PAGE = "/data-points", 50


@get(_HERE, sync_to_thread=True)
def index_page(hub: TheHub, visitor: Visitor, page: PageNumber = 1) -> Response[Any]:
    with hub.read() as db:
        total, found = entries.listed(db, visitor, None, list(Permit), (page - 1) * _PER_PAGE, _PER_PAGE)
        rows = [
            (each, entries.state_of(db, each), about.metadata if (about := entries.about(each)) else {})
            for each in found
        ]
    pager = Pager(page, total, _PER_PAGE, lambda number: f"?page={number}")
    return rendering.page(hub, "profiles/index.html", user=visitor, rows=rows, pager=pager, ping_url=hub.url("/fdp/"))


@post(_HERE + "/{entry_id:str}", sync_to_thread=True)
def decide_index_entry(hub: TheHub, user: SignedIn, form: Posted, entry_id: FromPath[str]) -> Response[Any]:
    step = form.text("step")

    def change(tx: Transaction) -> None:
        if step == "check":
            entries.trigger(tx, user, entries.find(tx, user, entry_id).client_url)
        elif step == "remove":
            entries.remove(tx, user, entry_id)
        else:
            entries.set_permit(tx, user, entry_id, form.one_of("step", Permit))

    require_admin(user)
    done = {
        "check": "It is being checked.",
        Permit.ACCEPTED: "It is a harvest source now, and its first run has begun.",
    }
    return act(hub, user, change, _HERE, done.get(step, "Done."))


HANDLERS = [index_page, decide_index_entry]
