"""A search as a value, and the Tantivy query for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from tantivy import Query

from app.errors import DomainError
from app.search import extents, facets, matching, schema, syntax
from app.search.disciplines import hierarchy
from app.search.folder import View
from app.store.hub import Hub

SORTS = ("relevance", "newest", "oldest", "title", "added")
MAX_SIZE = 100
MAX_FILTER_VALUES = 50
MAX_PAGE = 1_000_000


@dataclass(frozen=True)
class Search:
    """Values of one facet are alternatives; different facets, the box and the period must all hold."""

    text: str = ""
    filters: Mapping[str, Sequence[str]] = field(default_factory=dict)
    sort: str = "relevance"
    page: int = 1
    size: int = 20
    facet_size: int = 20
    # west,south,east,north
    bbox: str = ""
    # The ends of a period that the data must touch.
    since: str = ""
    until: str = ""
    newest_only: bool = False
    # The facets to count, and the beginnings of words that their values must have.
    facet_names: Sequence[str] = facets.USUAL
    facet_text: str = ""

    def __post_init__(self) -> None:
        if self.sort not in SORTS:
            raise DomainError(f"sort must be one of {', '.join(SORTS)}.", field="sort")
        if not (1 <= self.page <= MAX_PAGE and 0 <= self.size <= MAX_SIZE and 0 <= self.facet_size <= MAX_SIZE):
            raise DomainError(f"page goes from 1 to {MAX_PAGE}, and size and facetSize from 0 to {MAX_SIZE}.")
        if sum(map(len, self.filters.values())) > MAX_FILTER_VALUES:
            raise DomainError(f"A search has at most {MAX_FILTER_VALUES} filter values.")
        if {*self.filters, *self.facet_names} - {*facets.NAMES}:
            raise DomainError(f"The facets are {', '.join(facets.NAMES)}.", field="facet")
        for text in (self.text, self.facet_text):
            syntax.require_short(text)
        if self.bbox:
            extents.read_box(self.bbox)
        extents.read_period(self.since, self.until)

    @cached_property
    def parsed(self) -> syntax.Node | None:
        return syntax.parse(self.text)

    @property
    def terms(self) -> list[syntax.Term]:
        """Those that a match may have."""
        return list(syntax.terms(self.parsed))

    def query(self, hub: Hub, view: View, *, without: str | None = None) -> Query:
        """What matches, if the filter on one facet is left out."""
        narrowing = []
        for facet in self.filters.keys() - {without}:
            selected = facets.selected(hierarchy(hub), facet, self.filters[facet])
            narrowing.append(schema.any_of(*(schema.one_of(*each) for each in selected.items() if each[1])))
        if self.bbox:
            narrowing.append(matching.overlapping(view, extents.PLACE, extents.of_box(extents.read_box(self.bbox))))
        if self.since or self.until:
            narrowing.append(matching.overlapping(view, extents.TIME, [extents.read_period(self.since, self.until)]))
        required = [Query.const_score_query(each, 0) for each in narrowing]
        if self.text.strip():
            required.append(matching.text(view, self.parsed))
        return schema.all_of(*required, without=(schema.SUPERSEDED,) if self.newest_only else ())
