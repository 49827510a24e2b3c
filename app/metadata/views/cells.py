"""Filling rows with what the viewer may see."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import Select, bindparam, select

from app.metadata import terms
from app.metadata.rows import MANY, select_many
from app.metadata.search.resources import CLASSES
from app.metadata.search.searches import main_text, select_of
from app.metadata.search.viewer import Viewer
from app.metadata.sort_keys import INTEGERS, magnitude
from app.metadata.tables import entities
from app.metadata.term_dictionary import terms_of
from app.metadata.terms import LABEL, LITERAL, Term
from app.metadata.views import filtering, layout
from app.metadata.views.definitions import Column, ColumnType, Join, View
from app.repository.tree import nodes
from connectors import times

MAX_LINKED = 50


class Value(NamedTuple):
    label: str
    value: str | int | float | bool


Row = dict[str, list[Value]]


def rows(viewer: Viewer, view: View, ids: Sequence[int], *, joined: bool) -> list[Row]:
    """The caller has made sure that the viewer may see these subjects."""
    reader, views = _Reader(viewer), layout.of(viewer.db.hub)
    own = reader.cells(ids, view.columns.values())
    found = [own[each] for each in ids]
    for join in (each for each in view.joins if joined and each.include):
        queries = _linked(viewer, view, join)
        linked = [
            [far for query in queries for far in viewer.db.execute(query, {"near": each}).scalars()] for each in ids
        ]
        theirs = reader.cells(
            {far for each in linked for far in each}, [views[join.view].columns[f] for f in join.include]
        )
        # A view that joins itself has the same fields on both sides, and the row's own win.
        for field in (each for each in join.include if each not in view.columns):
            for row, others in zip(found, linked, strict=True):
                row[field] = _merged(
                    [*row.get(field, ()), *(v for far in others[:MAX_LINKED] for v in theirs[far][field])]
                )
    return found


def instant(seconds: float) -> str | None:
    try:
        moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
    except OverflowError:
        return None
    return times.to_the_millisecond(moment).replace(".000Z", "Z")


def number(size: float) -> int | float:
    return int(size) if float(size).is_integer() and abs(size) < 2**53 else size


def _linked(viewer: Viewer, view: View, join: Join) -> list[Select[Any]]:
    other = select_of(viewer, layout.of(viewer.db.hub)[join.view].types)
    return [
        select(far)
        .select_from(*source.tables)
        .where(near == bindparam("near"), *source.where, other.includes(far))
        .order_by(far)
        .limit(MAX_LINKED)
        for source, near, far in filtering.links(viewer, view, join)
    ]


def _merged(values: Iterable[Value]) -> list[Value]:
    distinct = set(values)
    if len(distinct) < 2:
        return list(distinct)
    return sorted(
        distinct, key=lambda each: (1, each.label, each.value) if isinstance(each.value, str) else (0, each.value)
    )


class _Reader:
    def __init__(self, viewer: Viewer) -> None:
        self._viewer, self._graph = viewer, viewer.graph
        self._visible: dict[bool, dict[Term, bool]] = defaultdict(dict)

    def cells(self, ids: Iterable[int], columns: Iterable[Column]) -> dict[int, Row]:
        subjects = terms_of(self._viewer.db, ids)
        self._load(subjects.values())
        reached = {column: self._follow(subjects, column.path) for column in columns}
        named = {term for column, ends in reached.items() if column.path for found in ends.values() for term in found}
        shown = self._seen(named, on_the_way=False) | {*subjects.values(), *CLASSES}
        self._load(shown)
        return {
            each: {
                column.field: _merged(
                    self._value(column, term) for term in ends[each] if term[0] == LITERAL or term in shown
                )
                for column, ends in reached.items()
            }
            for each in subjects
        }

    def _follow(self, subjects: dict[int, Term], path: Sequence[str]) -> dict[int, list[Term]]:
        ends = {each: [term] for each, term in subjects.items()}
        for place, predicate in enumerate(path):
            if place:
                passable = self._seen({term for found in ends.values() for term in found}, on_the_way=True)
                self._graph.load(passable)
                ends = {each: [term for term in set(found) if term in passable] for each, found in ends.items()}
            values = self._graph.values
            ends = {
                each: [value for term in found for value in values(term, predicate)] for each, found in ends.items()
            }
        return ends

    def _seen(self, candidates: set[Term], *, on_the_way: bool) -> set[Term]:
        known = self._visible[on_the_way]
        unknown = [term for term in candidates if term[0] != LITERAL and term not in known and term not in CLASSES]
        by_id = {each: term for term, each in self._graph.register.find(unknown).items()}
        known.update(dict.fromkeys(unknown, False))
        for key, ids in ((nodes.c.id, [e for e in by_id if e > 0]), (entities.c.id, [e for e in by_id if e < 0])):
            if ids:
                query = select(key).where(key.in_(MANY), self._viewer.sees(key, on_the_way=on_the_way))
                known.update((by_id[row.id], True) for row in select_many(self._viewer.db, query, ids))
        return {term for term in candidates if known.get(term)}

    def _load(self, subjects: Iterable[Term]) -> None:
        wanted = [each for each in subjects if each not in CLASSES]
        self._graph.load(wanted)
        self._graph.names.load(wanted)

    def _value(self, column: Column, term: Term) -> Value:
        if term[0] == LITERAL:
            return _literal(column.type, *terms.split(term))
        iri = self._graph.names.iri(term)
        return Value(CLASSES.get(term) or main_text(self._graph.describe(term), LABEL) or iri, iri)


def _literal(kind: ColumnType, tag: str, text: str) -> Value:
    """A literal that is not what its column expects is shown as text."""
    size = magnitude(tag, text) if tag else None
    if size is None:
        return Value(text, text)
    if kind is ColumnType.NUMBER:
        exact = tag in INTEGERS and text.lstrip("+-").isdecimal()
        return Value(text, int(text) if exact and abs(size) < 2**63 else number(size))
    if kind is ColumnType.DATE and (shown := instant(size)):
        return Value(shown, shown)
    if kind is ColumnType.BOOLEAN:
        return Value(str(bool(size)).lower(), bool(size))
    return Value(text, text)
