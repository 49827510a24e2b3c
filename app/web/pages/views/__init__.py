"""Finding things by their metadata: views with facets, text search and SPARQL."""

from app.exchange.federation import site
from app.web.pages.navigation import Link
from app.web.pages.views import browsing, sparql, text_search

HANDLERS = [*browsing.HANDLERS, *text_search.HANDLERS, *sparql.HANDLERS]
MENUS = [lambda hub, _: [Link(site.own_metadata_label(hub), "/metadata-views", order=40)]]
FILTERS = {"marked": text_search.marked, "folder": browsing.folder}
