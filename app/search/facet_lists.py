"""The facets of a search as they are shown: values with labels and counts, years in order, disciplines as a tree."""

from collections.abc import Sequence
from typing import NamedTuple

from tantivy import Query

from app.search import counting, facets, matching, schema, syntax, words
from app.search.counting import Among, Tally
from app.search.disciplines import Discipline, hierarchy
from app.search.folder import View
from app.search.request import Search
from app.store.transaction import Reader

_REMEMBERED_SEARCHES = 200
# So many of a facet's commonest values are looked through for a text.
_LOOKED_THROUGH = 20_000
# Their values are among a record's words, so the index can narrow down where to look.
_WORDED = ("keyword", "creator", "publisher", "funder", "instrument")


class FacetValue(NamedTuple):
    value: str
    label: str
    datasets: int


class Branch(NamedTuple):
    name: str
    datasets: int
    children: list["Branch"]

    def holds_any(self, names: Sequence[str]) -> bool:
        return self.name in names or any(each.holds_any(names) for each in self.children)


Counts = dict[str, list[FacetValue]]


class Lists(NamedTuple):
    facets: Counts
    timed_out: list[str]
    years: list[tuple[int, int]]
    disciplines: list[Branch]


def of(db: Reader, view: View, search: Search, total: int) -> Lists:
    """Count the search's facets. One that is filtered on is counted without its own filter, so that its alternatives
    stay on offer.
    """
    names = search.facet_names if search.facet_size else ()
    counted = _tallies(db, view, search, total) if names else {}
    tree = _branches(hierarchy(db.hub).roots, dict(counted.get(facets.HIERARCHY, ())))
    lists: Counts = {}
    for name in names:
        tally = counted.get(name, [])
        if name == "discipline":
            mapped = counted.get(facets.HIERARCHY, []) if search.facet_text else _telling(tree)
            tally = counting.ordered([*tally, *mapped])
        lists[name] = _labelled(db, name, tally, search)
    late = [name for name in names if not counted.keys() >= set(_columns(name))]
    years = sorted((int(year), count) for year, count in counted.get("year", ()) if year.isascii() and year.isdigit())
    return Lists(lists, late, years, tree)


def _columns(facet: str) -> list[str]:
    return [facet, facets.HIERARCHY] if facet == "discipline" else [facet]


def _tallies(db: Reader, view: View, search: Search, total: int) -> dict[str, Tally]:
    """The costly part, which is the same for every page and order of a search until the index changes."""
    known = view.remembered.setdefault("tallies", {})
    key = repr({**vars(search), "sort": None, "page": None, "size": None, "parsed": None})
    if (found := known.get(key)) is not None:
        return found  # type: ignore[no-any-return]
    wanted = _what_to_count(db, view, search, total)
    size = _LOOKED_THROUGH if search.facet_text else search.facet_size
    counted = counting.count(db.hub, view.searcher, wanted, size)
    if len(counted) == sum(len(each.columns) for each in wanted) and not search.facet_text:
        if len(known) >= _REMEMBERED_SEARCHES:
            known.clear()
        whole = ("year", facets.HIERARCHY)
        known[key] = {column: tally if column in whole else tally[:size] for column, tally in counted.items()}
    return counted


def _what_to_count(db: Reader, view: View, search: Search, total: int) -> list[Among]:
    apart = [name for name in search.facet_names if name in search.filters or (search.facet_text and name in _WORDED)]
    together = [column for name in search.facet_names if name not in apart for column in _columns(name)]
    wanted = [Among(search.query(db.hub, view), total, together)]
    for name in apart:
        query = search.query(db.hub, view, without=name)
        if name in _WORDED:
            query = schema.all_of(query, *_having_words(view, search.facet_text))
        wanted.append(Among(query, counting.matches(view.searcher, query), _columns(name)))
    return wanted


def _having_words(view: View, text: str) -> list[Query]:
    begun = words.split(text)[: syntax.MAX_QUERY_WORDS]
    return [matching.text(view, syntax.Term((word,), True, None, word, (0, 0))) for word in begun]


def _labelled(db: Reader, facet: str, tally: Tally, search: Search) -> list[FacetValue]:
    begun = words.split(search.facet_text)
    tally = tally if begun else tally[: search.facet_size]
    labels = facets.labels(db, facet, [value for value, _ in tally])
    found = [FacetValue(value, label, count) for (value, count), label in zip(tally, labels, strict=True)]

    def has_words(each: FacetValue) -> bool:
        name = facets.license_name(each.value) if facet == "license" else ""
        folded = f" {words.fold(each.label)} {words.fold(name)}"
        return all(f" {word}" in folded for word in begun)

    return list(filter(has_words, found))[: search.facet_size] if begun else found


def _branches(disciplines: Sequence[Discipline], counts: dict[str, int]) -> list[Branch]:
    found = (each for each in disciplines if each.name in counts)
    branches = [Branch(each.name, counts[each.name], _branches(each.children, counts)) for each in found]
    return sorted(branches, key=lambda each: (-each.datasets, each.name))


def _telling(branches: list[Branch]) -> Tally:
    """The disciplines as a flat list, without those that hold no more than one below them does."""
    found: Tally = []
    for each in branches:
        if not each.children or each.children[0].datasets < each.datasets:
            found.append((each.name, each.datasets))
        found += _telling(each.children)
    return found
