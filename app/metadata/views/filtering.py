"""From a view and filters to the selection of its rows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from sqlalchemy import false, or_, select, union_all

from app.errors import DomainError
from app.metadata.search import facts
from app.metadata.search.entities import Entities
from app.metadata.search.facts import Facts
from app.metadata.search.resources import Resources
from app.metadata.search.searches import select_of
from app.metadata.search.selection import Ids, Selection
from app.metadata.search.viewer import Expression, Viewer, some
from app.metadata.views import conditions, layout
from app.metadata.views.conditions import Filter
from app.metadata.views.definitions import Join, View

LOCATION = "location"
MAX_FILTERS = 50
MAX_VALUES = 2000


def rows_of(viewer: Viewer, view: View, filters: Sequence[Filter]) -> Selection:
    if len(filters) > MAX_FILTERS or sum(len(each.values or ()) for each in filters) > MAX_VALUES:
        raise DomainError(f"A request has at most {MAX_FILTERS} filters, with {MAX_VALUES} values in all.")
    views = layout.of(viewer.db.hub)
    by_view: dict[str, list[Filter]] = defaultdict(list)
    for each in filters:
        name = _view_filtered(views, view, each.field)
        if not each.is_empty:
            by_view[name].append(each)
    selection = _matching(viewer, view, by_view.pop(view.name, []))
    for name, group in by_view.items():
        _require_link(selection, view, [join for join in view.joins if join.view == name], group)
    return selection


def links(viewer: Viewer, view: View, join: Join) -> Iterator[tuple[Facts, Expression, Expression]]:
    """Each relation that the join follows, with its end in this view and its end in the other."""
    pointing = layout.of(viewer.db.hub)[join.view] if join.reverse else view
    for source in facts.along(viewer, [join.on], of_nodes=pointing.of_nodes):
        if source.object is not None:
            yield (source, source.object, source.subject) if join.reverse else (source, source.subject, source.object)


def _view_filtered(views: dict[str, View], view: View, field: str) -> str:
    if field == LOCATION:
        near = (view, *(views[join.view] for join in view.joins))
        return next((each.name for each in near if each.of_nodes), "")
    name, _, column = field.partition("_")
    if name not in views or not (field in views[name].columns or (column == "collection" and views[name].of_nodes)):
        raise DomainError(f"There is no field {field[:200]!r}. GET /api/views/ lists each view's columns.")
    return name


def _matching(viewer: Viewer, view: View, filters: Sequence[Filter]) -> Selection:
    selection = select_of(viewer, view.types)
    for each in filters:
        column = view.columns.get(each.field)
        if (each.has_range or each.boolean_value is not None) and not (
            column and column.path and not view.is_kind(column)
        ):
            raise DomainError(f"{each.field} is filtered by `values` or `prefix`.")
        if column is None:
            assert isinstance(selection, Resources)
            if not each.values:
                raise DomainError(f"{each.field} is filtered by `values`.")
            selection.require_within(each.texts, collections_only=each.field != LOCATION)
        elif not column.path:
            conditions.on_itself(selection, each)
        elif isinstance(selection, Resources) and view.is_kind(column):
            conditions.on_kind(selection, each)
        else:
            conditions.on_column(selection, column, each)
    return selection


def _require_link(selection: Selection, view: View, joins: list[Join], filters: Sequence[Filter]) -> None:
    """One and the same linked entity must pass all the filters."""
    viewer = selection.viewer
    ways = [way for join in joins for way in links(viewer, view, join)]
    if not ways:
        selection.require(false())
        return
    other = _matching(viewer, layout.of(viewer.db.hub)[joins[0].view], filters)
    linked = (
        some(source.tables, near == selection.id, *source.where, other.includes(far)) for source, near, far in ways
    )
    selection.require(or_(*linked))
    if all(source.indexed for source, _, _ in ways):
        # The list of all entities of a class says little, so it is used only when nothing else narrows them.
        narrowing = other.supersets[1:] or other.supersets if isinstance(other, Entities) else other.supersets
        selection.supersets += (_linked_to(ids, other, ways) for ids in narrowing)


def _linked_to(ids: Ids, other: Selection, ways: list[tuple[Facts, Expression, Expression]]) -> Ids:
    found = ids.subquery()
    return union_all(
        *(
            select(near.label("id"))
            .select_from(found, *source.tables)
            .where(far == found.c[0], *source.where, other.includes(found.c[0]))
            .correlate(None)
            for source, near, far in ways
        )
    )
