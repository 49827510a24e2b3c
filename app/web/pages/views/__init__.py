"""Finding things by their metadata: views with facets, text search and SPARQL."""

from app.web.pages.navigation import Link
from app.web.pages.views import browsing, sparql, text_search

HANDLERS = [*browsing.HANDLERS, *text_search.HANDLERS, *sparql.HANDLERS]
NAVIGATION = [Link("Metadata", "/metadata-views", order=40)]
FILTERS = {"marked": text_search.marked, "folder": browsing.folder}
