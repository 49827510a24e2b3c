"""The search page. Its URL holds the whole search, and `/api/datasets` answers the same query as JSON."""

from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlencode

from litestar import Request, Response, route

from app.catalog import urls
from app.search import counting, facets, query
from app.search.query import Search
from app.web.api.datasets import search_in
from app.web.dependencies import TheHub, Visitor
from app.web.pages import rendering
from app.web.pages.paging import Pager


@dataclass(frozen=True)
class SearchLinks:
    """Query strings for the searches that are one step from this one."""

    search: Search

    def to(self, **changes: Any) -> str:
        wanted, plain = replace(self.search, **({"page": 1} | changes)), Search()
        names = {"q": "text", "sort": "sort", "page": "page", "size": "size"}
        stated = {
            key: getattr(wanted, name) for key, name in names.items() if getattr(wanted, name) != getattr(plain, name)
        }
        return "?" + urlencode({**stated, **wanted.filters}, doseq=True)

    def is_chosen(self, facet: str, value: str) -> bool:
        return value in facets.as_stored(facet, self.search.filters.get(facet, ()))

    def toggled(self, facet: str, value: str) -> str:
        chosen = set(facets.as_stored(facet, self.search.filters.get(facet, ()))) ^ {value}
        filters = {**self.search.filters, facet: sorted(chosen)}
        if sum(map(len, filters.values())) > query.MAX_FILTER_VALUES:
            return self.to()
        return self.to(filters={name: values for name, values in filters.items() if values})


@route(
    "/datasets", http_method=["GET", "HEAD"], sync_to_thread=True, exception_handlers={Exception: rendering.error_page}
)
def search_page(hub: TheHub, visitor: Visitor, request: Request[Any, Any, Any]) -> Response[bytes]:
    search = search_in(request)
    links = SearchLinks(search)
    with hub.read() as db:
        found = query.run(db, search)
        chosen = (
            (facet, value) for facet, values in search.filters.items() for value in facets.as_stored(facet, values)
        )
        chips = [(facet, counting.label(db, facet, value), links.toggled(facet, value)) for facet, value in chosen]
    return rendering.page(
        hub,
        "public/search.html",
        user=visitor,
        search=search,
        found=found,
        links=links,
        chips=chips,
        sorts=query.SORTS,
        pager=Pager(search.page, min(found.total, query.MAX_PAGE), search.size, lambda page: links.to(page=page)),
        iri_of=lambda record: urls.iri_of(hub, record),
    )


HANDLERS = [search_page]
