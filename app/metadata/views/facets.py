"""The values that columns hold, with the number of rows for each."""

import threading
import time
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import msgspec
from sqlalchemy import Select, false, func, or_, select, union_all

from app.accounts.user import User
from app.errors import Forbidden
from app.metadata.rows import MANY, select_many
from app.metadata.search import facts
from app.metadata.search.facts import Facts
from app.metadata.search.resources import CLASSES, Resources
from app.metadata.search.searches import select_of
from app.metadata.search.selection import Selection
from app.metadata.search.time_limit import TimedOut, limited
from app.metadata.search.viewer import Expression, Viewer
from app.metadata.tables import entities
from app.metadata.term_dictionary import terms_of
from app.metadata.views import cells, filtering, layout
from app.metadata.views.conditions import Filter, label_of
from app.metadata.views.definitions import RANGES, TERMS, Column, ColumnType, View
from app.repository.tree import nodes
from app.store import journal
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader

_ANSWERS_KEPT = 64


class FacetValue(msgspec.Struct):
    label: str
    value: str | bool
    # None where another server does not count.
    count: int | None


class Facet(msgspec.Struct, rename="camel", omit_defaults=True):
    name: str
    title: str
    type: ColumnType
    values: list[FacetValue] | None = None
    min: int | float | str | None = None
    max: int | float | str | None = None
    boolean_value: bool | None = None
    timeout: bool = False


def facets(db: Reader, user: User, view_name: str | None = None, filters: Sequence[Filter] = ()) -> list[Facet]:
    """Count the values of the facets of all views, or of one view under filters.

    A facet ignores its own filter, so that other choices stay on offer.
    """
    if not (user.can_view_public_metadata or user.is_admin):
        raise Forbidden("Facets need the role canViewPublicMetadata.")
    views = list(layout.of(db.hub).values()) if view_name is None else [layout.named(db.hub, view_name)]
    # Whatever changes an answer, grants and roles too, enters the journal.
    key = (journal.head(db), user, view_name, msgspec.json.encode(filters))
    answers, lock = _recent(db.hub)
    if (found := answers.get(key)) is None:
        if filters:
            filtering.rows_of(Viewer(db, user), views[0], filters)
        found = list(_within_time(db, user, views, filters))
        if not any(each.timeout for each in found):
            with lock:
                answers[key] = found
                if len(answers) > _ANSWERS_KEPT:
                    answers.popitem(last=False)
    return found


@per_hub
def _recent(_: Hub) -> tuple[OrderedDict[object, list[Facet]], threading.Lock]:
    return OrderedDict(), threading.Lock()


def _within_time(db: Reader, user: User, views: list[View], filters: Sequence[Filter]) -> Iterator[Facet]:
    deadline = time.monotonic() + db.hub.settings.view_count_seconds
    for view in views:
        for column in view.columns.values():
            if column.type not in (*TERMS, *RANGES, ColumnType.BOOLEAN):
                continue
            facet = Facet(column.field, column.title, column.type)
            others = [each for each in filters if each.field != column.field]
            try:
                with limited(db, deadline - time.monotonic()) as within:
                    worth_showing = _fill(facet, filtering.rows_of(Viewer(within, user), view, others), view, column)
            except TimedOut:
                facet.timeout = worth_showing = True
            if worth_showing or (filters and facet.values):
                yield facet


def _fill(facet: Facet, selection: Selection, view: View, column: Column) -> bool:
    if isinstance(selection, Resources) and view.is_kind(column):
        kind = selection.node.c.kind
        counts = _counted(selection.db, selection.everything(kind, func.count()).group_by(kind))
        facet.values = [
            FacetValue(name, iri, counts.get(name, 0)) for iri, name in CLASSES.items() if iri in view.types
        ]
        return True
    sources = facts.along(selection.viewer, column.path, of_nodes=view.of_nodes)
    if column.type in TERMS:
        facet.values = _terms(selection, column, sources)
        return len(facet.values) > 1
    sizes = [size for source in sources for size in _extremes(selection, source)]
    if sizes and column.type is ColumnType.BOOLEAN:
        facet.boolean_value, facet.values = bool(max(sizes)), _truths(selection, sources)
    elif sizes:
        shown = cells.instant if column.type is ColumnType.DATE else cells.number
        facet.min, facet.max = shown(min(sizes)), shown(max(sizes))
    return bool(sizes)


def _counted(db: Reader, query: Any) -> dict[Any, int]:
    return dict(map(tuple, db.execute(query)))


def _over(selection: Selection, source: Facts, *columns: Expression) -> Select[Any]:
    return (
        selection.everything(*columns).select_from(*source.tables).where(source.subject == selection.id, *source.where)
    )


def _terms(selection: Selection, column: Column, sources: list[Facts]) -> list[FacetValue]:
    viewer, db = selection.viewer, selection.db
    uses = [
        _over(selection, source, source.object.label("term"), selection.id.label("row"))
        for source in sources
        if source.object is not None
    ]
    if not uses:
        return []
    used = union_all(*uses).subquery()
    counted = (
        select(used.c.term, func.count(used.c.row.distinct())).where(used.c.term.is_not(None)).group_by(used.c.term)
    )
    counts = _counted(db, counted)
    labels: dict[int, str | None] = {}
    for key in (entities.c.id, nodes.c.id):
        fits = select_of(viewer, [column.rdf_type]).includes(key) if column.rdf_type else viewer.sees(key)
        labels.update(select_many(db, select(key, label_of(key)).where(key.in_(MANY), fits), counts))
    found = terms_of(db, labels)
    viewer.graph.names.load(found.values())
    iris = {each: viewer.graph.names.iri(term) for each, term in found.items()}
    values = [FacetValue(labels[each] or iri, iri, counts[each]) for each, iri in iris.items()]
    return sorted(values, key=lambda each: (each.label.casefold(), each.label, each.value))


def _extremes(selection: Selection, source: Facts) -> list[float]:
    value = source.moment if source.number is None else source.number
    if value is None:
        return []
    found = selection.db.execute(_over(selection, source, func.min(value), func.max(value))).one()
    return [each.timestamp() if isinstance(each, datetime) else each for each in found if each is not None]


def _truths(selection: Selection, sources: list[Facts]) -> list[FacetValue]:
    """Counted as the filter matches: false includes the rows without a value."""
    total = selection.count()
    selection.require(
        or_(*(each.of(selection.id, each.number == 1) for each in sources if each.number is not None), false())
    )
    true = selection.count()
    return [FacetValue("true", True, true), FacetValue("false", False, total - true)]
