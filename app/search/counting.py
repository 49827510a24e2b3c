"""Counting facet values, exactly.

Tantivy counts each segment apart and by default adds up only each one's commonest values, so a sum may fall short.
Adding up all values is exact, but slow where there are very many. So the quick way comes first, with the bound on its
error that Tantivy gives, and only as much is counted again as that bound leaves in doubt.
"""

import os
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Any, NamedTuple

from tantivy import Query, Searcher

from app.search import facets, schema
from app.store.hub import Hub, per_hub

# Up to so many matches, adding up all values is quick enough.
FEW_MATCHES = 3000
# Of each segment's values, so many take part in the quick sum.
PER_SEGMENT = 1500
# Tantivy leaves equal counts in no order, so this many more are fetched and ordered here.
SPARE = 100
_ALL = 10**9
# More than there are years or disciplines in the hierarchy.
_WHOLE_COLUMN = 10_000
_COUNTED_WHOLE = ("year", facets.HIERARCHY)
_FEW_VALUES = (*_COUNTED_WHOLE, "source", "type", "language", "access")

# Values with their counts, the commonest first.
Tally = list[tuple[str, int]]


class Among(NamedTuple):
    """Some columns to count among the matches of a query."""

    query: Query
    matches: int
    columns: list[str]


def count(hub: Hub, searcher: Searcher, wanted: list[Among], size: int) -> dict[str, Tally]:
    """At least the `size` commonest values of each column, but for the columns that cannot be counted in time."""
    deadline = time.monotonic() + hub.settings.catalog_facet_seconds
    steps: list[Callable[[], Mapping[str, Tally]]] = []
    for query, matches, columns in wanted:
        at_once = [each for each in columns if matches <= FEW_MATCHES or each in _FEW_VALUES]
        steps += [partial(_commonest, searcher, query, each, size) for each in columns if each not in at_once]
        steps += [partial(fully, searcher, query, at_once, size)] if at_once else []

    def in_time(step: Callable[[], Mapping[str, Tally]]) -> Mapping[str, Tally]:
        return step() if time.monotonic() < deadline else {}

    if all(each.matches <= FEW_MATCHES for each in wanted):
        return {column: tally for step in steps for column, tally in in_time(step).items()}
    running = [_counters(hub).submit(in_time, step) for step in steps]
    done = wait(running, max(0, deadline - time.monotonic())).done
    return {column: tally for each in done for column, tally in each.result().items()}


def fully(searcher: Searcher, query: Query, columns: list[str], size: int) -> dict[str, Tally]:
    """Add up every value of every segment."""
    asked = {each: _terms(each, _WHOLE_COLUMN if each in _COUNTED_WHOLE else size + SPARE, _ALL) for each in columns}
    return {column: _tally(found) for column, found in searcher.aggregate(query, asked).items()}


def _commonest(searcher: Searcher, query: Query, column: str, size: int) -> dict[str, Tally]:
    asked = size + SPARE
    found = searcher.aggregate(query, {column: _terms(column, asked, max(asked, PER_SEGMENT))})[column]
    tally, error = _tally(found), found["doc_count_error_upper_bound"]
    if not error:
        return {column: tally}
    # A value may lack up to `error`. One that is not listed has no more than the last that is, and that error.
    least = tally[:size][-1][1]
    contenders = [value for value, counted in tally if counted + error >= least]
    if len(contenders) == len(tally):
        return fully(searcher, query, [column], size)
    exact = [(value, matches(searcher, schema.all_of(query, schema.term(column, value)))) for value in contenders]
    return {column: ordered(exact)}


def matches(searcher: Searcher, query: Query) -> int:
    # Sorting by a field spares the scoring.
    found: int = searcher.search(query, 1, order_by_field="by_added").count  # type: ignore[attr-defined]
    return found


def _terms(column: str, size: int, per_segment: int) -> dict[str, Any]:
    return {"terms": {"field": column, "size": size, "segment_size": per_segment, "show_term_doc_count_error": True}}


def _tally(found: dict[str, Any]) -> Tally:
    return ordered([(each["key"], each["doc_count"]) for each in found["buckets"]])


def ordered(tally: Tally) -> Tally:
    return sorted(tally, key=lambda each: (-each[1], each[0]))


@per_hub
def _counters(hub: Hub) -> ThreadPoolExecutor:
    """Tantivy counts without Python's lock, so the columns of one search are counted side by side."""
    pool = ThreadPoolExecutor(max(2, os.cpu_count() or 1), "search-count")
    hub.resources.callback(pool.shutdown, cancel_futures=True)
    return pool
