import math
from typing import Any
from urllib.parse import quote

import msgspec
from litestar import Response, Router, get, post
from litestar.params import JSONBody
from litestar.response import Stream

from app.metadata.views import export, facets, layout, pages
from app.metadata.views.conditions import Filter
from app.metadata.views.definitions import ColumnType, headings
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class ColumnBody(Body):
    name: str
    title: str
    type: ColumnType
    display_index: int


class ViewBody(Body, omit_defaults=True):
    name: str
    title: str
    columns: list[ColumnBody]
    max_display_count: int | None = None


class ViewList(Body):
    views: list[ViewBody]


class RowsRequest(Body):
    view: str
    filters: list[Filter] | None = None


class SortedRowsRequest(RowsRequest):
    sort: list[pages.Order] | None = None
    include_joined_views: bool | None = None


class PageRequest(SortedRowsRequest):
    page: int | None = None
    size: int | None = None
    include_counts: bool | None = None


class ExportRequest(SortedRowsRequest):
    columns: list[str] = msgspec.field(default_factory=list)
    delimiter: str = ","


class CellValue(Body):
    label: str
    value: str | int | float | bool


class PageBody(Body):
    rows: list[dict[str, list[CellValue]]]
    has_next: bool
    timeout: bool
    total_count: int | None
    total_pages: int | None


class CountBody(Body):
    count: int
    timeout: bool


class FacetList(Body):
    facets: list[facets.Facet]


@get("/", sync_to_thread=True)
def list_views(hub: TheHub, user: SignedIn) -> ViewList:
    views = layout.of(hub)
    return ViewList(
        [
            ViewBody(
                view.name, view.title, [ColumnBody(*each) for each in headings(views, view)], view.max_display_count
            )
            for view in views.values()
        ]
    )


@post("/", status_code=200, sync_to_thread=True)
def view_page(hub: TheHub, user: SignedIn, data: JSONBody[PageRequest]) -> PageBody:
    number, size = max(data.page or 1, 1), data.size if data.size and data.size > 0 else 20
    filters, joined = data.filters or [], bool(data.include_joined_views)
    with hub.read() as db:
        page = pages.page(db, user, data.view, filters, data.sort or [], number=number, size=size, joined=joined)
        total = pages.count(db, user, data.view, filters) if data.include_counts and not page.timed_out else None
    return PageBody(
        rows=[{field: [CellValue(*each) for each in cell] for field, cell in row.items()} for row in page.rows],
        has_next=page.has_next,
        timeout=page.timed_out or bool(data.include_counts and total is None),
        total_count=total,
        total_pages=None if total is None else math.ceil(total / size),
    )


@post("/count", status_code=200, sync_to_thread=True)
def count_rows(hub: TheHub, user: SignedIn, data: JSONBody[RowsRequest]) -> CountBody:
    with hub.read() as db:
        count = pages.count(db, user, data.view, data.filters or [])
    return CountBody(count or 0, timeout=count is None)


@get("/facets", sync_to_thread=True)
def list_facets(hub: TheHub, user: SignedIn) -> FacetList:
    with hub.read() as db:
        return FacetList(facets.facets(db, user))


@post("/facets", status_code=200, sync_to_thread=True)
def filtered_facets(hub: TheHub, user: SignedIn, data: JSONBody[RowsRequest]) -> FacetList:
    """One view's facets, counted under the filters."""
    with hub.read() as db:
        return FacetList(facets.facets(db, user, data.view, data.filters or []))


@post("/export", status_code=200, sync_to_thread=True)
def export_rows(hub: TheHub, user: SignedIn, data: JSONBody[ExportRequest]) -> Response[Any]:
    """The whole result as CSV."""
    lines = export.as_csv(
        hub,
        user,
        data.view,
        data.filters or [],
        data.sort or [],
        joined=bool(data.include_joined_views),
        fields=data.columns,
        delimiter=data.delimiter,
    )
    disposition = f"attachment; filename*=UTF-8''{quote(data.view, safe='')}.csv"
    return Stream(lines, media_type="text/csv", headers={"Content-Disposition": disposition})


router = Router(
    "/api/views",
    route_handlers=[list_views, view_page, count_rows, list_facets, filtered_facets, export_rows],
    tags=["Views"],
)
