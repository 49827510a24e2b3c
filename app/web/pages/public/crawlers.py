"""robots.txt and the sitemap."""

from typing import Annotated
from urllib.parse import urlsplit
from xml.sax.saxutils import escape

from litestar import Response, route
from litestar.params import QueryParameter

from app.catalog import sitemap
from app.errors import NotFound
from app.web.dependencies import TheHub

# The search page with a query has endless variants, and the ZIP repeats the files.
_NOT_FOR_ROBOTS = (
    "/api/",
    "/datasets?",
    "/datasets/*/files.zip",
    "/datasets/*/changes",
    "/datasets/*/contents?",
    "/login",
)


@route("/robots.txt", http_method=["GET", "HEAD"], sync_to_thread=False)
def robots(hub: TheHub) -> Response[str]:
    prefix = urlsplit(hub.url()).path
    lines = ["User-agent: *", *(f"Disallow: {prefix}{each}" for each in _NOT_FOR_ROBOTS)]
    return Response("\n".join([*lines, "", f"Sitemap: {hub.url('/sitemap.xml')}", ""]), media_type="text/plain")


@route("/sitemap.xml", http_method=["GET", "HEAD"], sync_to_thread=True)
def site_map(hub: TheHub, page: Annotated[int | None, QueryParameter(ge=1)] = None) -> Response[bytes]:
    """One list while that may hold everything; after that an index of lists."""
    with hub.read() as db:
        pages = sitemap.page_count(db)
        if page is None and pages > 1:
            addresses = (hub.url(f"/sitemap.xml?page={number + 1}") for number in range(pages))
            return _xml("sitemapindex", [f"<sitemap><loc>{escape(each)}</loc></sitemap>" for each in addresses])
        if page and page > pages:
            raise NotFound(f"The sitemap ends at page {pages}.")
        listed = sitemap.page(db, page or 1)
    entries = [f"<url><loc>{escape(iri)}</loc><lastmod>{at.date()}</lastmod></url>" for iri, at in listed]
    return _xml("urlset", entries)


def _xml(root: str, entries: list[str]) -> Response[bytes]:
    opening = f'<?xml version="1.0" encoding="UTF-8"?>\n<{root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">'
    return Response("\n".join([opening, *entries, f"</{root}>\n"]).encode(), media_type="application/xml")


HANDLERS = [robots, site_map]
