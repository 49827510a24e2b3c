"""The share links that the user can revoke."""

from typing import Any

from litestar import Response, get, post

from app.repository import shares
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.posted import Posted


@get("/account/links", sync_to_thread=True)
def list_links(hub: TheHub, user: SignedIn) -> Response[bytes]:
    with hub.read() as db:
        return rendering.page(hub, "account/links.html", user=user, shares=shares.visible(db, user))


@post("/account/links", sync_to_thread=True)
def revoke_link(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    with hub.write(user) as tx:
        shares.revoke(tx, user, form.text("link"))
    return flash.redirect(hub, "/account/links", "The link no longer works.")


HANDLERS = [list_links, revoke_link]
