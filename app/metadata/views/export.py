"""A whole result as CSV."""

from array import array
from collections.abc import Iterable, Iterator, Sequence

from app.accounts.user import User
from app.errors import DomainError, Unavailable
from app.metadata.search.searches import select_of
from app.metadata.search.time_limit import TimedOut, limited
from app.metadata.search.viewer import Viewer
from app.metadata.views import cells, filtering, layout, pages
from app.metadata.views.conditions import Filter
from app.metadata.views.definitions import Heading, View, headings
from app.store.hub import Hub
from connectors.batching import batches
from connectors.spreadsheets import csv_output

DELIMITERS = (",", ";", "\t")
_ROWS_PER_STEP = 1000


def as_csv(
    hub: Hub,
    user: User,
    view_name: str,
    filters: Sequence[Filter] = (),
    sort: Sequence[pages.Order] = (),
    *,
    joined: bool = False,
    fields: Sequence[str] = (),
    delimiter: str = ",",
) -> Iterator[bytes]:
    """Stream all rows of a view as CSV.

    It refuses at once, if at all. The rows are chosen now; their cells are read as the file is taken.
    """
    view = layout.named(hub, view_name)
    if delimiter not in DELIMITERS:
        raise DomainError("The delimiter is a comma, a semicolon or a tab.")
    offered = {each.field: each for each in headings(layout.of(hub), view, joined=joined or bool(fields))}
    if unknown := [each for each in fields if each not in offered]:
        raise DomainError(f"The view {view.name} has no column {unknown[0][:200]!r}.")
    try:
        with hub.read() as db, limited(db, hub.settings.view_count_seconds) as within:
            ordered = pages.in_order(filtering.rows_of(Viewer(within, user), view, filters), view, sort)
            ids = array("q", within.execute(ordered).scalars())
    except TimedOut:
        raise Unavailable("Finding the rows took too long. Add a filter, or leave the sorting out.") from None
    return _lines(hub, user, view, ids, [offered[each] for each in dict.fromkeys(fields or offered)], delimiter)


def _lines(hub: Hub, user: User, view: View, ids: Iterable[int], columns: list[Heading], sep: str) -> Iterator[bytes]:
    joined = any(each.field not in view.columns for each in columns)
    yield heading_line(columns, sep)
    for batch in batches(ids, _ROWS_PER_STEP):
        with hub.read() as db:
            viewer = Viewer(db, user)
            selection = select_of(viewer, view.types)
            still_there = set(db.execute(selection.query(selection.id).where(selection.id.in_(batch))).scalars())
            rows = cells.rows(viewer, view, [each for each in batch if each in still_there], joined=joined)
        yield row_lines(rows, view.name, columns, sep)


def heading_line(columns: Sequence[Heading], delimiter: str) -> bytes:
    return csv_output.START + csv_output.lines([["IRI", *(each.title for each in columns)]], delimiter)


def row_lines(rows: Iterable[cells.Row], view_name: str, columns: Sequence[Heading], delimiter: str) -> bytes:
    def line(row: cells.Row) -> list[object]:
        return [str(row[view_name][0].value), *(_cell(row.get(each.field, [])) for each in columns)]

    return csv_output.lines(map(line, rows), delimiter)


def text_lines(rows: Iterable[Iterable[str]]) -> bytes:
    """Rows of text as CSV in which a spreadsheet finds no formula."""
    return csv_output.lines(rows)


def _cell(values: list[cells.Value]) -> object:
    if len(values) == 1 and type(values[0].value) in (int, float):
        return values[0].value
    return "|".join(each.label for each in values)
