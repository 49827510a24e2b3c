"""The holdings: their list, totals and charts, and archiving a selection."""

from datetime import date
from functools import partial
from urllib.parse import urlencode

from litestar import get, post

from app.holdings import archiving, indexer, queries
from app.holdings.queries import Selection
from app.preservation import peers
from app.web.dependencies import SignedIn, TheHub
from app.web.holdings_query import CATCH_UP_SECONDS, DEPENDENCIES, Selected
from app.web.pages import charts, flash
from app.web.pages.manage.answers import Answer, show
from app.web.pages.manage.pagination import SIZE
from app.web.pages.paging import Pager
from app.web.pages.posted import Form, Posted
from app.web.pages.wording import counted
from app.web.paging import PageNumber

_ROUTE = "/manage/holdings"
_CHARTED_MONTHS = 36


@get(_ROUTE, sync_to_thread=True, dependencies=DEPENDENCIES)
def holdings_page(hub: TheHub, user: SignedIn, selection: Selected, page: PageNumber = 1) -> Answer:
    is_complete = indexer.catch_up(hub, CATCH_UP_SECONDS)
    with hub.read() as db:
        found = queries.find(db, user, selection, (page - 1) * SIZE, SIZE)
        history = queries.history(db, user, selection.workspace_id)[-_CHARTED_MONTHS:]
        places, bots = queries.workspaces(db, user), [(each.id, each.name or each.id) for each in peers.bots(db)]
    address = partial(_query, selection)
    return show(
        hub,
        user,
        "holdings",
        Form(_parameters(selection)),
        found=found,
        pager=Pager(page, found.totals.datasets, SIZE, lambda number: address(page=number)),
        address=address,
        is_filtered=selection != Selection(sort=selection.sort),
        charts={name: _chart(history, name) for name in ("datasets", "size", "downloads") if history},
        workspaces=places,
        bots=bots,
        is_complete=is_complete,
    )


@post(_ROUTE, sync_to_thread=True, dependencies=DEPENDENCIES)
def archive_selection(hub: TheHub, user: SignedIn, selection: Selected, form: Posted) -> Answer:
    back = _ROUTE + _query(selection)
    if form.text("chosen") == "all":
        indexer.catch_up(hub)
        with hub.read() as db:
            items = queries.find(db, user, selection, limit=archiving.MAX_AT_ONCE + 1).items
        chosen = [each.row.id for each in items]
    else:
        chosen = form.all("dataset")
    with form.blame():
        outcomes = archiving.archive(hub, user, chosen, form.text("bot") or None)
    if form.errors:
        return flash.redirect(hub, back, next(iter(form.errors.values())), "bad")
    if not (refused := [each for each in outcomes if each.refusal]):
        return flash.redirect(hub, back, f"{counted(len(outcomes), 'dataset')} will be archived.")
    with hub.read() as db:
        titles = queries.titles(db, user, [each.dataset for each in refused])
    return show(
        hub, user, "holdings_refused", asked=len(outcomes) - len(refused), refused=refused, titles=titles, back=back
    )


def _parameters(selection: Selection) -> dict[str, str]:
    archived = "" if selection.archived is None else str(selection.archived).lower()
    given = {"q": selection.text, "workspace": selection.workspace_id or "", "archived": archived}
    return {**given, **selection.facets, "sort": selection.sort}


def _query(selection: Selection, **changes: object) -> str:
    return "?" + urlencode({name: value for name, value in (_parameters(selection) | changes).items() if value})


def _chart(history: list[queries.Month], figure: str) -> charts.Chart:
    return charts.Chart(
        [charts.Bar(f"{date.fromisoformat(each.month + '-01'):%b %Y}", getattr(each, figure)) for each in history]
    )


HANDLERS = [holdings_page, archive_selection]
