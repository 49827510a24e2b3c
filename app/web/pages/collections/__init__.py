"""Collections: their list, the file browser, sharing and settings."""

from app.web.pages.collections import overview, routes, terms
from app.web.pages.collections.context import route_of
from app.web.pages.navigation import Link

HANDLERS = [*overview.HANDLERS, *routes.HANDLERS]
NAVIGATION = [Link("Collections", "/collections", order=10)]
FILTERS = {"browser_route": route_of, "term": terms.term}
