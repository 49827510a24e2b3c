"""Every dataset that the caller looks after."""

from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Any, Literal, cast

import msgspec
from litestar import Response, Router, get, post
from litestar.params import FromQuery, JSONBody, QueryParameter
from litestar.response import Stream

from app.accounts.user import User
from app.catalog import urls
from app.catalog.record import Layer
from app.holdings import archiving, indexer, queries
from app.holdings.facts import NONE
from app.repository import workspaces
from app.store.hub import Hub
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub
from app.web.holdings_query import CATCH_UP_SECONDS, DEPENDENCIES, Selected
from app.web.paging import PageNumber, PageSize
from connectors.spreadsheets import csv_output


class HoldingBody(Body):
    """`size` is in bytes. `intact` is null until an audit has read the files."""

    id: str
    iri: str
    title: str
    workspace: str | None
    workspace_iri: str | None
    state: str
    files: int
    size: int
    access: str | None
    license: str | None
    identifier: str | None
    review: str | None
    archived: bool
    archive: str | None
    archive_url: str | None
    fixity_checked_at: datetime | None
    intact: bool | None
    views: int
    downloads: int
    created_at: datetime


class TotalsBody(Body):
    datasets: int
    files: int
    size: int
    views: int
    downloads: int
    archived: int


class HoldingsBody(Body):
    """`complete` is false while the list is being built, as after an upgrade, or is held up by a long write."""

    total: int
    totals: TotalsBody
    results: list[HoldingBody]
    facets: dict[str, dict[str, int]]
    complete: bool


class MonthBody(Body):
    month: str
    datasets: int
    size: int
    downloads: int


class ArchiveRequest(Body):
    datasets: list[str]
    bot: str | None = None


class OutcomeBody(Body):
    dataset: str
    request: str | None
    refusal: str | None


def _holding_body(hub: Hub, item: queries.Item) -> HoldingBody:
    row = item.row
    return HoldingBody(
        id=row.id,
        iri=urls.iri(hub, Layer.DATASET, row.id),
        title=row.title,
        workspace=row.workspace or None,
        workspace_iri=workspaces.iri(hub, row.workspace_id) if row.workspace_id else None,
        state=row.state,
        files=row.files,
        size=row.size,
        access=_stated(row.access),
        license=_stated(row.license),
        identifier=row.identifier or None,
        review=_stated(row.review),
        archived=row.archive == queries.ARCHIVED,
        archive=_stated(row.archive),
        archive_url=row.archive_url or None,
        fixity_checked_at=item.checked_at,
        intact=item.is_intact,
        views=row.views,
        downloads=row.downloads,
        created_at=row.created_at,
    )


def _stated(value: str) -> str | None:
    return None if value == NONE else value


def _csv(hub: Hub, user: User, selection: queries.Selection) -> Iterator[bytes]:
    yield csv_output.START + csv_output.lines([HoldingBody.__struct_encode_fields__])
    for items in queries.everything(hub, user, selection):
        rows = (msgspec.to_builtins(_holding_body(hub, each)).values() for each in items)
        yield csv_output.lines([str(each).lower() if isinstance(each, bool) else each for each in row] for row in rows)


@get("/", sync_to_thread=True, dependencies=DEPENDENCIES)
def list_holdings(
    hub: TheHub,
    user: SignedIn,
    selection: Selected,
    page: PageNumber = 1,
    size: PageSize = 100,
    form: Annotated[Literal["json", "csv"], QueryParameter(name="format")] = "json",
) -> Response[HoldingsBody]:
    """A steward gets those of the whole hub. As CSV, all that match come at once."""
    if form == "csv":
        indexer.catch_up(hub)
        headers = {"Content-Disposition": "attachment; filename=holdings.csv"}
        return cast(Response[Any], Stream(_csv(hub, user, selection), media_type="text/csv", headers=headers))
    is_complete = indexer.catch_up(hub, CATCH_UP_SECONDS)
    with hub.read() as db:
        found = queries.find(db, user, selection, (page - 1) * size, size)
    results = [_holding_body(hub, each) for each in found.items]
    return Response(HoldingsBody(found.totals.datasets, TotalsBody(*found.totals), results, found.counts, is_complete))


@get("/history", sync_to_thread=True)
def show_history(hub: TheHub, user: SignedIn, workspace: FromQuery[str] = "") -> list[MonthBody]:
    """By month: the datasets and bytes that there were by its end, and its downloads."""
    indexer.catch_up(hub)
    with hub.read() as db:
        return [MonthBody(*each) for each in queries.history(db, user, workspaces.principal_id(hub, workspace) or None)]


@post("/archive", status_code=200, sync_to_thread=True)
def archive_datasets(hub: TheHub, user: SignedIn, data: JSONBody[ArchiveRequest]) -> list[OutcomeBody]:
    """Asks for each dataset, by id or IRI, to be archived. Each gets a request or a refusal."""
    return [OutcomeBody(*each) for each in archiving.archive(hub, user, data.datasets, data.bot)]


router = Router("/api/holdings", route_handlers=[list_holdings, show_history, archive_datasets], tags=["Holdings"])
