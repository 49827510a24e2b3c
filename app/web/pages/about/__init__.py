"""The site's own texts: about, terms of use and privacy statement."""

from typing import Any

from litestar import Response, get

from app.errors import NotFound
from app.web.dependencies import TheHub, Visitor
from app.web.pages import rendering, site_texts


def _handler(text: site_texts.SiteText) -> Any:
    def show(hub: TheHub, visitor: Visitor) -> Response[bytes]:
        if not (content := getattr(hub.settings, text.setting)):
            raise NotFound("This site has no such page.")
        return rendering.page(hub, "about/text.html", user=visitor, heading=text.heading, content=content)

    return get(text.route, sync_to_thread=True)(show)


HANDLERS = list(map(_handler, site_texts.ALL))
