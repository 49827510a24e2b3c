from typing import Any

from litestar import Response, get, post
from litestar.params import FromQuery

from app.catalog import records, urls
from app.publishing.identifiers import overview, registrars
from app.publishing.identifiers.tables import PidStatus
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.paging import Pager
from app.web.pages.posted import Posted
from app.web.paging import PageNumber

PAGE_SIZE = 50


@get("/identifiers", sync_to_thread=True)
def identifiers_page(
    hub: TheHub, user: SignedIn, status: FromQuery[PidStatus | None] = None, page: PageNumber = 1
) -> Response[Any]:
    with hub.read() as db:
        pids = overview.owned_by(db, user, status=status, offset=(page - 1) * PAGE_SIZE, limit=PAGE_SIZE)
        total, named = overview.count(db, user, status), records.get_many(db, (each.record_id for each in pids))
    return rendering.page(
        hub,
        "identifiers/overview.html",
        user=user,
        rows=[(each, named[each.record_id], urls.iri_of(hub, named[each.record_id])) for each in pids],
        chosen=status,
        pager=Pager(page, total, PAGE_SIZE, lambda number: f"?page={number}{f'&status={status}' if status else ''}"),
        services=registrars.configured(hub),
    )


@post("/identifiers", sync_to_thread=True)
def send_identifiers(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    with hub.write(user) as tx:
        if record_id := form.text("record"):
            overview.send_again(tx, user, record_id)
        else:
            overview.catch_up(tx, user)
    return flash.redirect(hub, "/identifiers", "Queued. Reload this page in a moment.")


HANDLERS = [identifiers_page, send_identifiers]
