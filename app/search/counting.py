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

from app.search import facets
from app.store.hub import Hub, per_hub

# Up to so many matches, adding up all values is quick enough.
FEW_MATCHES = 3000
# Of each segment's values, so many take part in the quick sum, and ten times as many in a second attempt.
PER_SEGMENT = 240
# Each value that is counted again takes a bit for every document of a segment.
_MAX_RECOUNTED = 200
# Tantivy leaves equal counts in no order, so this many more are fetched and ordered here.
SPARE = 100
_ALL = 10**9
# More than there are years or disciplines in the hierarchy.
_WHOLE_COLUMN = 10_000
_COUNTED_WHOLE = ("year", facets.HIERARCHY)
# Each of these takes longer than all other columns together.
_MANY_VALUES = ("keyword", "creator")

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
        apart = [each for each in columns if each in _MANY_VALUES and matches > FEW_MATCHES]
        groups = [*([each] for each in apart), [each for each in columns if each not in apart]]
        steps += [partial(_commonest, searcher, Among(query, matches, group), size) for group in groups if group]

    def in_time(step: Callable[[], Mapping[str, Tally]]) -> Mapping[str, Tally]:
        return step() if time.monotonic() < deadline else {}

    if all(each.matches <= FEW_MATCHES for each in wanted):
        return {column: tally for step in steps for column, tally in in_time(step).items()}
    running = [_counters(hub).submit(in_time, step) for step in steps]
    done = wait(running, max(0, deadline - time.monotonic())).done
    return {column: tally for each in done for column, tally in each.result().items()}


def _commonest(searcher: Searcher, among: Among, size: int) -> dict[str, Tally]:
    """Take in more of each segment's values until no column is in doubt."""
    quick = max(PER_SEGMENT, size + SPARE)
    worth_trying = (quick, 10 * quick) if size < _MAX_RECOUNTED else ()
    attempts = [each for each in worth_trying if among.matches > max(FEW_MATCHES, 10 * each)]
    counted: dict[str, Tally] = {}
    for per_segment in (*attempts, _ALL):
        if left := [each for each in among.columns if each not in counted]:
            counted |= _attempt(searcher, among.query, left, size, per_segment)
    return counted


def _attempt(searcher: Searcher, query: Query, columns: list[str], size: int, per_segment: int) -> dict[str, Tally]:
    """The exact counts of those columns whose commonest values show among so many of each segment's."""
    asked = {
        each: _terms(each, _WHOLE_COLUMN, _ALL) if each in _COUNTED_WHOLE else _terms(each, size + SPARE, per_segment)
        for each in columns
    }
    exact, contenders = {}, {}
    for column, found in searcher.aggregate(query, asked).items():
        tally, error = _tally(found), found["doc_count_error_upper_bound"]
        if not error:
            exact[column] = tally
            continue
        # A value may lack up to `error`. One that is not listed has no more than the last that is, and that error.
        least = tally[:size][-1][1]
        close = [value for value, counted in tally if counted + error >= least]
        if len(close) < min(len(tally), _MAX_RECOUNTED):
            contenders[column] = close
    return exact | _recounted(searcher, query, contenders) if contenders else exact


def _recounted(searcher: Searcher, query: Query, values: dict[str, list[str]]) -> dict[str, Tally]:
    """Count these values of each column, all in one pass over the matches."""

    def having(column: str, value: str) -> dict[str, str]:
        escaped = value.replace("\\", "\\\\").replace('"', '\\"')
        return {"filter": f'{column}:"{escaped}"'}

    asked = {f"{column} {value}": having(column, value) for column in values for value in values[column]}
    found = searcher.aggregate(query, asked)
    return {
        column: ordered([(value, found[f"{column} {value}"]["doc_count"]) for value in values[column]])
        for column in values
    }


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
