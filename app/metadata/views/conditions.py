"""What one filter demands of one column."""

import math
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any

import msgspec
from sqlalchemy import Select, false, func, or_, select, union_all

from app.errors import DomainError
from app.metadata.search import facts, fulltext, text
from app.metadata.search.facts import Facts
from app.metadata.search.resources import CLASSES, Resources
from app.metadata.search.searches import has_text
from app.metadata.search.selection import Ids, Selection
from app.metadata.search.viewer import Clause, Expression
from app.metadata.sort_keys import magnitude
from app.metadata.system_triples import PROTECTED, WORKSPACE_DESCRIPTION
from app.metadata.tables import entities
from app.metadata.terms import LABEL
from app.metadata.views.definitions import RANGES, TERMS, Column, ColumnType
from app.repository.tree import nodes

# The years 1 to 9999, with a day to spare.
_EARLIEST, _LATEST = -62_135_500_000, 253_402_200_000
_TEXTS_LOOKED_UP = 20


class Filter(msgspec.Struct, rename="camel"):
    field: str
    values: list[str | int | float | bool] | None = None
    min: float | str | None = None
    max: float | str | None = None
    prefix: str | None = None
    boolean_value: bool | None = None

    @property
    def texts(self) -> list[str]:
        return [str(each).lower() if isinstance(each, bool) else str(each) for each in self.values or ()]

    @property
    def needle(self) -> str:
        return text.needle(self.prefix or "")

    @property
    def has_range(self) -> bool:
        return any(bound not in (None, "") for bound in (self.min, self.max))

    @property
    def is_empty(self) -> bool:
        return not (self.values or self.needle or self.has_range or self.boolean_value is not None)


def on_itself(selection: Selection, wanted: Filter) -> None:
    if wanted.values:
        ids, key = selection.viewer.ids(wanted.texts), nodes.c.id if selection.of_nodes else entities.c.id
        selection.require(selection.id.in_(ids), select(key).where(key.in_(ids)))
    if wanted.needle:
        labelled = has_text(selection, LABEL, partial(text.contains, selection.db, wanted=wanted.needle))
        selection.require(labelled, fulltext.candidates(selection.db, wanted.needle))


def on_kind(selection: Resources, wanted: Filter) -> None:
    if wanted.values:
        selection.require_type(wanted.texts)
    selection.require_type(iri for iri, kind in CLASSES.items() if wanted.needle in kind.lower())


def on_column(selection: Selection, column: Column, wanted: Filter) -> None:
    """Each part of the filter must hold for some value of the column."""
    values = _Values(selection, column)
    if wanted.values and column.type in (*RANGES, ColumnType.BOOLEAN):
        sizes = [_size(column, each) for each in wanted.texts]
        values.require(lambda source: _equal_to_any(source, sizes))
    elif wanted.values:
        values.require_any(wanted.texts)
    if wanted.needle:
        values.require_part(wanted.needle)
    if wanted.has_range:
        low, high = (None if bound in (None, "") else _size(column, str(bound)) for bound in (wanted.min, wanted.max))
        values.require(lambda source: _between(source, low, high))
    if wanted.boolean_value:
        values.require(lambda source: _between(source, 1, 1))
    elif wanted.boolean_value is not None:
        selection.require(~values.holds(lambda source: _between(source, 1, 1)))


Test = Callable[[Facts], Iterator[Clause]]


class _Values:
    def __init__(self, selection: Selection, column: Column) -> None:
        self._selection, self._column, self._viewer = selection, column, selection.viewer
        self._sources = facts.along(self._viewer, column.path, of_nodes=selection.of_nodes)

    def holds(self, test: Test) -> Clause:
        sources = map(Facts.from_subject, self._sources)
        return or_(false(), *(each.of(self._selection.id, way) for each in sources for way in test(each)))

    def require(self, test: Test) -> None:
        found = [_subjects(source, way) for source in self._sources for way in test(source)]
        usable = found and all(source.indexed for source in self._sources)
        self._selection.require(self.holds(test), *([union_all(*found)] if usable else []))

    def require_any(self, wanted: list[str]) -> None:
        ids = self._viewer.ids(wanted)

        def is_one(source: Facts) -> Iterator[Clause]:
            if source.object is not None:
                yield source.object.in_(ids) & self._viewer.sees(source.object)

        def is_or_reads(source: Facts) -> Iterator[Clause]:
            yield from is_one(source)
            yield from self._reads(source, lambda value: value.in_(wanted))

        if self._column.type in TERMS:
            self.require(is_one)
        else:
            self._require_text(is_or_reads, [text.fold(each) for each in wanted], ids)

    def require_part(self, needle: str) -> None:
        test = partial(text.contains, self._viewer.db, wanted=needle)
        self._require_text(lambda source: self._reads(source, test), [needle], [])

    def _require_text(self, test: Test, needles: list[str], ids: list[int]) -> None:
        """The full-text index knows who has the text, as a literal of their own or as the label of a value."""
        predicate, *further = self._column.path
        in_index = not further and predicate not in PROTECTED and predicate != WORKSPACE_DESCRIPTION
        indexed = in_index and len(needles) <= _TEXTS_LOOKED_UP and all(needles)
        self._selection.require(self.holds(test), *([self._holders(needles, ids)] if indexed else []))

    def _holders(self, needles: list[str], ids: list[int]) -> Ids:
        holders = [fulltext.candidates(self._viewer.db, needle).subquery() for needle in needles]
        found = [select(each.c.id) for each in holders]
        for source in self._sources:
            if (value := source.object) is not None:
                ways = [value.in_(ids), *(value == each.c.id for each in holders)]
                found += (_subjects(source, way) for way in ways)
        return union_all(*found)

    def _reads(self, source: Facts, test: Callable[[Expression], Clause]) -> Iterator[Clause]:
        if source.text is not None:
            yield test(source.text)
        if source.object is not None:
            yield test(label_of(source.object)) & self._viewer.sees(source.object)


def _subjects(source: Facts, condition: Clause) -> Select[Any]:
    return (
        select(source.subject.label("id")).select_from(*source.tables).where(*source.where, condition).correlate(None)
    )


def label_of(subject: Expression) -> Expression:
    node, entity = nodes.alias(), entities.alias()
    name = select(node.c.name).where(node.c.id == subject).correlate_except(node)
    label = select(entity.c.label).where(entity.c.id == subject).correlate_except(entity)
    return func.coalesce(label.scalar_subquery(), name.scalar_subquery())


def _equal_to_any(source: Facts, sizes: list[float]) -> Iterator[Clause]:
    if source.number is not None:
        yield source.number.in_(sizes)
    if source.moment is not None:
        if len(sizes) > _TEXTS_LOOKED_UP:
            raise DomainError(f"A filter names at most {_TEXTS_LOOKED_UP} instants. Use min and max.")
        yield or_(*(way for each in sizes for way in _between(source, each, each)))


def _between(source: Facts, low: float | None, high: float | None) -> Iterator[Clause]:
    if source.number is not None:
        yield source.number.between(-math.inf if low is None else low, math.inf if high is None else high)
    if source.moment is not None:
        start, end = (
            _moment(default if size is None else size) for size, default in ((low, _EARLIEST), (high, _LATEST))
        )
        # Instants are shown to the millisecond, and what is shown must match itself.
        yield (source.moment >= start) & (source.moment < end + timedelta(milliseconds=1))


def _moment(seconds: float) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=min(max(seconds, _EARLIEST), _LATEST))


def _size(column: Column, given: str) -> float:
    tag = {ColumnType.DATE: "dateTime", ColumnType.BOOLEAN: "boolean"}.get(column.type, "double")
    size = magnitude(tag, given.strip())
    if size is None:
        expected = {"dateTime": "an ISO date or instant", "boolean": "true or false", "double": "a number"}[tag]
        raise DomainError(f"The filter on {column.field} needs {expected}, not {given[:100]!r}.")
    return size
