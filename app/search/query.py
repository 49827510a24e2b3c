"""Searching the public datasets. The search tables hold no others, so neither results nor counts can show any."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sqlalchemy import Subquery, func, literal, select

from app.catalog import records
from app.catalog.record import Record
from app.errors import DomainError
from app.metadata.search.time_limit import TimedOut, limited
from app.search import counting, facets, fulltext
from app.search.counting import Counts
from app.search.index import entries, facet_values
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader

SORTS = ("relevance", "newest", "oldest", "title")
MAX_SIZE = 100
MAX_FILTER_VALUES = 50
MAX_PAGE = 1_000_000
MAX_TEXT = 2000
_REMEMBERED_SEARCHES = 200


@dataclass(frozen=True)
class Search:
    """Values of one facet are alternatives; different facets must all hold."""

    text: str = ""
    filters: Mapping[str, Sequence[str]] = field(default_factory=dict)
    sort: str = "relevance"
    page: int = 1
    size: int = 20
    facet_size: int = 20

    def __post_init__(self) -> None:
        if self.sort not in SORTS:
            raise DomainError(f"sort must be one of {', '.join(SORTS)}.")
        if not (1 <= self.page <= MAX_PAGE and 0 <= self.size <= MAX_SIZE and 0 <= self.facet_size <= MAX_SIZE):
            raise DomainError(f"page goes from 1 to {MAX_PAGE}, and size and facetSize from 0 to {MAX_SIZE}.")
        if len(self.text) > MAX_TEXT:
            raise DomainError(f"A search has at most {MAX_TEXT} characters.")
        if sum(map(len, self.filters.values())) > MAX_FILTER_VALUES:
            raise DomainError(f"A search has at most {MAX_FILTER_VALUES} filter values.")


class Hit(NamedTuple):
    record: Record
    catalog: Record
    # Other records with the same DOI, each with its catalog.
    twins: list[tuple[Record, Record]]


class Found(NamedTuple):
    total: int
    hits: list[Hit]
    facets: Counts
    # The facets that were left empty, since counting them took too long.
    timed_out: list[str]


def run(db: Reader, search: Search) -> Found:
    """Search the public datasets, and count the facets of the matches."""
    total, counted = _counts(db, search)
    late = [name for name in facets.NAMES if search.facet_size and name not in counted]
    every = {name: counted.get(name, []) for name in facets.NAMES if search.facet_size}
    return Found(total, _hits(db, search) if total else [], every, late)


@per_hub
def _remembered(hub: Hub) -> dict[str, tuple[int | None, int, Counts]]:
    return {}


def _counts(db: Reader, search: Search) -> tuple[int, Counts]:
    """The costly part, which is the same for every page and order of a search until the catalog changes."""
    known, revision = _remembered(db.hub), records.revision(db)
    key = repr((search.text, sorted(search.filters.items()), search.facet_size))
    found = known.get(key)
    if not found or found[0] != revision:
        if len(known) >= _REMEMBERED_SEARCHES:
            known.clear()
        total = db.scalar(select(func.count(_matches(db, search).c.work.distinct())))
        found = revision, total, _facets(db, search) if search.facet_size else {}
        if len(found[2]) == len(facets.NAMES) or not search.facet_size:
            known[key] = found
    return found[1:]


def _matches(db: Reader, search: Search, *, ranked: bool = False) -> Subquery:
    query: Any = select(entries, literal(0).label("rank"))
    if search.text.strip():
        matching = fulltext.matching(db, search.text)
        if ranked:
            # Materialised, because SQLite can rank only in the query that does the matching.
            text = matching.cte().prefix_with("MATERIALIZED")
            query = select(entries, text.c.rank).join_from(text, entries, entries.c.number == text.c.number)
        else:
            query = query.where(entries.c.number.in_(matching.with_only_columns(matching.selected_columns.number)))
    for facet, wanted in search.filters.items():
        having = facet_values.c.facet == facet, facet_values.c.value.in_(facets.as_stored(facet, wanted))
        query = query.where(entries.c.number.in_(select(facet_values.c.number).where(*having).correlate(None)))
    found: Subquery = query.subquery()
    return found


def _hits(db: Reader, search: Search) -> list[Hit]:
    matches = _matches(db, search, ranked=search.sort == "relevance")
    newest = func.max(matches.c.issued).desc(), func.max(matches.c.number).desc()
    orders: dict[str, Sequence[Any]] = {
        "relevance": (func.min(matches.c.rank), *newest),
        "newest": newest,
        "oldest": (func.min(matches.c.issued) == "", func.min(matches.c.issued), func.min(matches.c.number)),
        "title": (func.min(matches.c.sort_title), func.min(matches.c.number)),
    }
    # Of the matching twins our own record stands for the work, else the one that we have had longest.
    own = func.min(matches.c.number).filter(~matches.c.harvested)
    works = select(matches.c.work, func.coalesce(own, func.min(matches.c.number)).label("number"))
    works = works.group_by(matches.c.work).order_by(*orders[search.sort])
    page = db.execute(works.offset((search.page - 1) * search.size).limit(search.size)).all()
    members = _members(db, [row.work for row in page])
    catalogs = records.get_many(db, {each.catalog_id or "" for group in members.values() for each in group})
    hits = []
    for row in page:
        placed = {each.number: (each, catalogs[each.catalog_id or ""]) for each in members[row.work]}
        hits.append(Hit(*placed.pop(row.number), list(placed.values())))
    return hits


def _members(db: Reader, works: list[int]) -> dict[int, list[Record]]:
    query = records.RECORDS.add_columns(entries.c.work).join_from(
        entries, records.table, records.table.c.number == entries.c.number
    )
    members = defaultdict(list)
    for row in db.execute(query.where(entries.c.work.in_(works)).order_by(entries.c.number)):
        members[row.work].append(Record._make(row[:-1]))
    return members


def _facets(db: Reader, search: Search) -> Counts:
    """Those that can be counted in time. One that is filtered on is counted without its own filter, so that its
    alternatives stay on offer.
    """
    counted: Counts = {}

    def count(within: Reader, narrowed: Search, names: Sequence[str]) -> None:
        if narrowed.text.strip() or narrowed.filters:
            counted.update(counting.count(within, _matches(within, narrowed), names, search.facet_size))
            return
        for name in names:
            counted.update(counting.count(within, None, [name], search.facet_size))

    with suppress(TimedOut), limited(db, db.hub.settings.catalog_facet_seconds) as within:
        count(within, search, [name for name in facets.NAMES if name not in search.filters])
        for name in search.filters:
            others = {facet: wanted for facet, wanted in search.filters.items() if facet != name}
            count(within, replace(search, filters=others), [name])
    return counted
