"""The HTML pages, rendered on the server."""

from litestar import Router

from app.web.pages import assets, contents, crawlers, search

router = Router(
    "/",
    route_handlers=[*assets.HANDLERS, *contents.HANDLERS, *crawlers.HANDLERS, *search.HANDLERS],
    include_in_schema=False,
)
