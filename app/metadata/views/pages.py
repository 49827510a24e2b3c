"""Pages and counts of a view."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import msgspec
from sqlalchemy import Select, case, func, select

from app.accounts.user import User
from app.errors import DomainError
from app.metadata.search import facts, text
from app.metadata.search.facts import Facts
from app.metadata.search.resources import Resources
from app.metadata.search.selection import Selection
from app.metadata.search.time_limit import TimedOut, limited
from app.metadata.search.viewer import Expression, Viewer
from app.metadata.views import cells, filtering, layout
from app.metadata.views.conditions import Filter, label_of
from app.metadata.views.definitions import RANGES, Column, ColumnType, View
from app.store.transaction import Reader

MAX_PAGE_SIZE = 10_000
MAX_SORT_FIELDS = 5
# Up to here it pays to look for the first rows without sorting them all.
_NEAR_THE_START = 20_000


class Order(msgspec.Struct):
    field: str
    descending: bool = False


@dataclass
class Page:
    rows: list[cells.Row] = field(default_factory=list)
    has_next: bool = False
    timed_out: bool = False


def page(
    db: Reader,
    user: User,
    view_name: str,
    filters: Sequence[Filter] = (),
    sort: Sequence[Order] = (),
    *,
    number: int = 1,
    size: int = 20,
    joined: bool = False,
) -> Page:
    """Return one page of a view's rows."""
    view = layout.named(db.hub, view_name)
    if size > MAX_PAGE_SIZE:
        raise DomainError(f"A page has at most {MAX_PAGE_SIZE} rows. For a whole result, use the export.")
    start = min((number - 1) * size, 2**62)
    with suppress(TimedOut), limited(db, db.hub.settings.view_page_seconds) as within:
        selection = filtering.rows_of(Viewer(within, user), view, filters)
        if sort or start > _NEAR_THE_START:
            ids = list(within.execute(in_order(selection, view, sort).offset(start).limit(size + 1)).scalars())
        else:
            ids = selection.first(start + size + 1)[start:]
        return Page(cells.rows(selection.viewer, view, ids[:size], joined=joined), has_next=len(ids) > size)
    return Page(timed_out=True)


def count(db: Reader, user: User, view_name: str, filters: Sequence[Filter] = ()) -> int | None:
    """Count a view's rows, up to its `maxDisplayCount`. Gives None if time ran out."""
    view = layout.named(db.hub, view_name)
    with suppress(TimedOut), limited(db, db.hub.settings.view_count_seconds) as within:
        return filtering.rows_of(Viewer(within, user), view, filters).count(view.max_display_count)
    return None


def in_order(selection: Selection, view: View, sort: Sequence[Order]) -> Select[Any]:
    """The ids of all rows. Those without a value come last, and the IRI breaks ties."""
    if len(sort) > MAX_SORT_FIELDS:
        raise DomainError(f"Sort by at most {MAX_SORT_FIELDS} fields.")
    keys = []
    for order in sort:
        if order.field not in view.columns:
            raise DomainError(f"{order.field[:200]!r} is not one of the view's own fields: {', '.join(view.columns)}.")
        for key in _sort_keys(selection, view, view.columns[order.field], order.descending):
            keys.append((key.desc() if order.descending else key.asc()).nulls_last())
    return selection.everything(selection.id).order_by(*keys, selection.key)


def _sort_keys(selection: Selection, view: View, column: Column, descending: bool) -> list[Expression]:
    """A row with several values stands where the first of them would."""
    if not column.path:
        return [_alphabetical(selection.db, selection.label)]
    if isinstance(selection, Resources) and view.is_kind(column):
        return [selection.node.c.kind]
    extreme = func.max if descending else func.min
    return [
        select(extreme(value))
        .select_from(*source.tables)
        .where(source.subject == selection.id, *source.where)
        .correlate_except(*source.tables)
        .scalar_subquery()
        for source in facts.along(selection.viewer, column.path, of_nodes=selection.of_nodes)
        if (value := _comparable(selection.viewer, column, source.from_subject())) is not None
    ]


def _comparable(viewer: Viewer, column: Column, source: Facts) -> Expression | None:
    if column.type in (*RANGES, ColumnType.BOOLEAN):
        return source.moment if source.number is None else source.number
    if source.object is None:
        return None if source.text is None else _alphabetical(viewer.db, source.text)
    label = case((viewer.sees(source.object), label_of(source.object)))
    return _alphabetical(viewer.db, label if source.text is None else func.coalesce(source.text, label))


def _alphabetical(db: Reader, value: Expression) -> Expression:
    lowered = text.folded(db, value)
    return lowered if db.on_sqlite else lowered.collate("C")
