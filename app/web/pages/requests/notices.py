from typing import Any

from litestar import Request, Response, get, post

from app.publishing import notifications
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.paging import Pager
from app.web.pages.posted import Posted
from app.web.paging import PageNumber

PAGE_SIZE = 50


@get("/notices", sync_to_thread=True)
def notices_page(hub: TheHub, user: SignedIn, page: PageNumber = 1) -> Response[Any]:
    with hub.read() as db:
        found = notifications.of(db, user, offset=(page - 1) * PAGE_SIZE, limit=PAGE_SIZE)
        pager, unread = (
            Pager(page, notifications.count(db, user), PAGE_SIZE),
            notifications.count(db, user, unread=True),
        )
    return rendering.page(hub, "requests/notices.html", user=user, notices=found, pager=pager, unread=unread)


@post("/notices", sync_to_thread=True)
def mark_notices(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    with hub.write(user) as tx:
        notifications.mark_read(tx, user, form.text("id"))
    return flash.redirect(hub, "/notices")


@get("/notices/unread", sync_to_thread=True)
def unread_notices(request: Request[Any, Any, Any], hub: TheHub) -> Response[Any]:
    """Part of every page's masthead, so it never refuses."""
    user = rendering.frame_user(hub, request.scope)
    with hub.read() as db:
        return rendering.page(
            hub, "requests/unread.html", unread=notifications.count(db, user, unread=True) if user else 0
        )


HANDLERS = [notices_page, mark_notices, unread_notices]
