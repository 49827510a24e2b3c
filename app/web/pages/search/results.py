"""The search page. Its URL holds the whole search, and `/api/datasets` answers the same query as JSON."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from litestar import Request, Response, route

from app.catalog import urls
from app.search import extents, facets, query
from app.search.query import Found, Search
from app.store.transaction import Reader
from app.web import search_parameters
from app.web.dependencies import TheHub, Visitor
from app.web.pages import rendering
from app.web.pages.paging import Pager
from app.web.pages.search import histogram, maps

# In the order in which the page shows them.
HEADINGS = {
    **{name: name.capitalize() for name in ("year", "discipline", "source", "type", "keyword", "creator")},
    **{name: name.capitalize() for name in ("publisher", "funder", "instrument", "language")},
    "license": "Licence",
    "access": "Access",
}
_SORTS = {"relevance": "Relevance", "newest": "Newest", "oldest": "Oldest", "title": "Title"}


class Chip(NamedTuple):
    text: str
    without: str


@dataclass(frozen=True)
class SearchLinks:
    """Query strings for the searches that are one step from this one."""

    search: Search

    def to(self, **changes: Any) -> str:
        return search_parameters.query_string(replace(self.search, **({"page": 1} | changes)), for_page=True)

    def to_api(self, **changes: Any) -> str:
        return search_parameters.query_string(replace(self.search, **changes))

    def unfiltered(self) -> str:
        return self.to(filters={}, bbox="", since="", until="")

    def kept(self, *replaced: str) -> list[tuple[str, str]]:
        """The parameters that a form carries along, if it has inputs for the `replaced`."""
        stated = search_parameters.pairs(self.search, for_page=True)
        return [(name, value) for name, value in stated if name not in (*replaced, "page")]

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
    asked, warnings = search_parameters.read(request, for_page=True)
    search = replace(asked, facet_names=facets.NAMES, facet_text="")
    links = SearchLinks(search)
    with hub.read() as db:
        found = query.run(db, search)
        looked_up = _look_up(db, asked)
        chips = _chips(db, links)
    return rendering.page(
        hub,
        "search/results.html",
        user=visitor,
        search=search,
        warnings=warnings,
        found=found,
        looked_up=looked_up.facets if looked_up else {},
        looked_for=asked.facet_text,
        links=links,
        chips=chips,
        headings=HEADINGS,
        sorts=_SORTS,
        bars=histogram.bars(found.years, search.filters.get("year", ())),
        chart=maps.of_boxes([extents.read_box(search.bbox)] if search.bbox else [], room=3),
        can_export=found.total <= query.MAX_EXPORTED,
        pager=Pager(search.page, min(found.total, query.MAX_PAGE), search.size, lambda page: links.to(page=page)),
        iri_of=lambda record: urls.iri_of(hub, record),
    )


def _look_up(db: Reader, asked: Search) -> Found | None:
    """The values that the visitor has looked for within a facet."""
    return query.run(db, replace(asked, size=0, facet_size=query.MAX_SIZE)) if asked.facet_text else None


def _chips(db: Reader, links: SearchLinks) -> list[Chip]:
    search, chips = links.search, []
    for facet, wanted in search.filters.items():
        values = facets.as_stored(facet, wanted)
        labels = map(facets.license_name, values) if facet == "license" else facets.labels(db, facet, values)
        named = zip(values, labels, strict=True)
        chips += [Chip(f"{HEADINGS[facet]}: {label}", links.toggled(facet, value)) for value, label in named]
    if search.bbox:
        chips.append(Chip(f"Place: {maps.in_words(extents.read_box(search.bbox))}", links.to(bbox="")))
    if search.since or search.until:
        ends = (f"{word} {end}" for word, end in (("from", search.since), ("until", search.until)) if end)
        chips.append(Chip(f"Data {' '.join(ends)}", links.to(since="", until="")))
    return chips


HANDLERS = [search_page]
