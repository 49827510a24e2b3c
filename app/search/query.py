"""Searching the public datasets. Their index holds no other records, so neither results nor counts can show any."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

from tantivy import DocAddress, Order, Query

from app.catalog import records
from app.catalog.record import Origin, Record
from app.errors import DomainError, Unavailable
from app.search import counting, documents, facet_lists, facets, highlights, index, schema, suggestions
from app.search.disciplines import hierarchy
from app.search.facet_lists import Branch, Counts
from app.search.folder import View
from app.search.request import MAX_FILTER_VALUES, MAX_PAGE, MAX_SIZE, SORTS, Search
from app.search.syntax import MAX_TEXT
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors.batching import batches

__all__ = ["MAX_FILTER_VALUES", "MAX_PAGE", "MAX_SIZE", "MAX_TEXT", "SORTS", "Found", "Hit", "Search", "run"]

MAX_EXPORTED = 100_000
_ORDERS: dict[str, dict[str, Any]] = {
    "relevance": {"weight_by_field": "recency"},
    "newest": {"order_by_field": "by_newest"},
    "oldest": {"order_by_field": "by_oldest", "order": Order.Asc},
    "title": {"order_by_field": "by_title", "order": Order.Asc},
    "added": {"order_by_field": "by_added"},
}


class Hit(NamedTuple):
    record: Record
    catalog: Record
    # Other records with the same DOI, each with its catalog.
    twins: list[tuple[Record, Record]]
    superseded: bool = False


class Found(NamedTuple):
    total: int
    hits: list[Hit]
    facets: Counts
    # The facets that were left empty, since counting them took too long.
    timed_out: list[str]
    # Every year of publication with its count, in order of time.
    years: list[tuple[int, int]]
    disciplines: list[Branch]
    suggestion: str | None
    # How many matches `newest_only` has left out.
    older_versions: int


def run(db: Reader, search: Search) -> Found:
    """Search the public datasets, and count the facets of the matches.

    It sees every change that `db` does. While the index is being built it waits, and then raises `Unavailable`.
    """
    return index.datasets(db.hub).ask(db, lambda view: _answer(db, view, search))


def run_if_ready(db: Reader, search: Search) -> Found | None:
    """For a page that can do without: it waits only briefly for the index, and then gives None."""
    try:
        return index.datasets(db.hub).ask(db, lambda view: _answer(db, view, search), patiently=False)
    except Unavailable:
        return None


def everything(hub: Hub, search: Search) -> Iterator[list[Hit]]:
    """All results of a search, a batch at a time. It refuses at once, if at all."""

    def find(view: View) -> tuple[View, list[DocAddress]]:
        query = search.query(hub, view)
        if (total := counting.matches(view.searcher, query)) > MAX_EXPORTED:
            raise DomainError(f"An export has at most {MAX_EXPORTED:,} results. Narrow the search, or use OAI-PMH.")
        return view, _ranking(view, search, query, 0, total)[1]

    def read(view: View, addresses: list[DocAddress]) -> Iterator[list[Hit]]:
        for batch in batches(addresses, 500):
            with hub.read() as db:
                hits = _hits(db, view, search, batch)
            yield hits

    with hub.read() as db:
        return read(*index.datasets(hub).ask(db, find))


def _answer(asked_in: Reader, view: View, search: Search) -> Found:
    hub, query = asked_in.hub, search.query(asked_in.hub, view)
    total, addresses = _ranking(view, search, query, (search.page - 1) * search.size, search.size)
    older = 0
    if search.newest_only:
        every_version = replace(search, newest_only=False).query(hub, view)
        older = counting.matches(view.searcher, schema.all_of(every_version, schema.SUPERSEDED))
    # An index that has gone past the caller's snapshot may name records that the snapshot lacks.
    with nullcontext(asked_in) if view.position.revision == records.revision(asked_in) else hub.read() as db:
        lists = facet_lists.of(db, view, search, total)
        suggestion = None if older and not total else suggestions.suggest(db, view, search, total)
        return Found(total, _hits(db, view, search, addresses), *lists, suggestion, older)


def _ranking(view: View, search: Search, query: Query, offset: int, size: int) -> tuple[int, list[DocAddress]]:
    """The number of matches, and those of one stretch in order."""
    if not size or offset >= view.searcher.num_docs:
        return counting.matches(view.searcher, query), []
    sort = "newest" if search.sort == "relevance" and not search.terms else search.sort
    found: Any = view.searcher.search(query, size, offset=offset, **_ORDERS[sort])
    hits = found.hits
    if sort == "relevance":
        hits.sort(key=lambda hit: (-hit[0], -hit[1].segment_ord, -hit[1].doc))
    return found.count, [address for _, address in hits]


def _hits(db: Reader, view: View, search: Search, addresses: list[DocAddress]) -> list[Hit]:
    works = [view.searcher.doc(address) for address in addresses]
    stored = records.get_many(db, [each for work in works for each in work["record"]])
    catalogs = records.get_many(db, {each.catalog_id or "" for each in stored.values()})
    hits = []
    for work in works:
        if members := [stored[each] for each in work["record"] if each in stored and stored[each].public]:
            shown = _representative(db.hub, search, members)
            twins = [(each, catalogs[each.catalog_id or ""]) for each in members if each is not shown]
            hits.append(Hit(shown, catalogs[shown.catalog_id or ""], twins, "superseded" in work["mark"]))
    return hits


def _representative(hub: Hub, search: Search, members: list[Record]) -> Record:
    """Of the records that match best, our own newest stands for the work, else the one that we have had longest."""
    if len(members) == 1:
        return members[0]
    disciplines = hierarchy(hub)
    selections = [facets.selected(disciplines, *each) for each in search.filters.items()]

    def fitness(record: Record) -> tuple[int, ...]:
        dataset = documents.member(hub, record).dataset
        has = facets.values(disciplines, record, dataset)
        passed = sum(any(has.get(column, set()).intersection(each[column]) for column in each) for each in selections)
        is_own = record.origin != Origin.HARVESTED
        terms = highlights.of(search.parsed, dataset).terms_in(dataset)
        return passed, terms, is_own, record.number if is_own else -record.number

    return max(members, key=fitness)
