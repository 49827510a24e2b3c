"""What a B2SHARE script needs to know of this hub."""

from typing import Any

from litestar import Response, get

from app.catalog import permissions
from app.exchange.b2share import search
from app.publishing.reviews import review_check
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import rendering


@get("/b2share", sync_to_thread=True)
def b2share_page(hub: TheHub, user: SignedIn) -> Response[Any]:
    with hub.read() as db:
        open_to_user = (each for each in search.communities(db, user) if permissions.can_add_to(db, user, each))
        communities = [(each, review_check.is_reviewed(db, each.id)) for each in open_to_user]
    return rendering.page(hub, "requests/b2share.html", user=user, communities=communities, address=hub.url())


HANDLERS = [b2share_page]
