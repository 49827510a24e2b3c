"""The views page: a tab per view, facets, columns, paging and export."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import quote, unquote

from litestar import Request, Response, get, post
from litestar.datastructures import MultiDict
from litestar.response import Stream

from app.accounts.user import User
from app.errors import NotFound
from app.metadata.views import facets, pages
from app.metadata.views.definitions import Heading
from app.metadata.views.filtering import LOCATION
from app.repository.paths import WEBDAV_ROOT
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import rendering
from app.web.pages.posted import Form, Posted
from app.web.pages.views import address
from app.web.pages.views.address import Asked, Term
from app.web.pages.views.sources import Source, Tab, ThisHub

_FIRST_COLUMNS = 6
_CHIPS_SHOWN = 100
_DELIMITERS = {"semicolon": ";", "comma": ",", "tab": "\t"}
_RELATIONS = {"is": ":", "flag": ":", "has": " contains", "min": " from", "max": " up to"}


@get("/metadata-views", sync_to_thread=True)
def browse_views(hub: TheHub, user: SignedIn, request: Request[Any, Any, Any]) -> Response[bytes]:
    return show(hub, user, ThisHub(hub, user), request.query_params)


@post("/metadata-views", sync_to_thread=True, status_code=200)
def export_view(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    return download(ThisHub(hub, user), form.values)


def show(hub: Hub, user: User, source: Source, parameters: MultiDict[Any]) -> Response[bytes]:
    tabs = source.views()
    if not tabs:
        return rendering.page(hub, "views/none.html", user=user, source=source)
    asked, tab = _with_tab(tabs, address.read(parameters.items()))
    outcome, page, total = Form(), pages.Page(), None
    offered: list[facets.Facet] = []
    with outcome.blame("rows"):
        page = source.page(asked)
        is_all = asked.page == 1 and not page.has_next
        total = None if page.timed_out else len(page.rows) if is_all else source.count(asked)
        with outcome.blame("facets"):
            offered = source.facets(asked)
    return rendering.page(
        hub,
        "views/view.html",
        status=400 if "rows" in outcome.errors else 200,
        user=user,
        source=source,
        asked=asked,
        tab=tab,
        view_tabs=[(each.title, _carried_over(asked, each)) for each in tabs],
        columns=_columns(tab, asked),
        page=page,
        total=total,
        facets=offered,
        locations=source.locations(asked),
        chips=_chips(source, tabs, asked, offered),
        errors=outcome.errors,
        sizes=address.SIZES,
    )


def exported(source: Source, values: Mapping[str, Sequence[str]]) -> tuple[str, Iterator[bytes]]:
    """The file name and the CSV for a posted export form: the ticked rows, or else all that match."""
    form = Form(values)
    asked, tab = _with_tab(source.views(), address.read((name, each) for name in values for each in values[name]))
    if ticked := form.all("row"):
        asked = replace(asked, terms=tuple(Term("is", tab.name, each) for each in ticked))
    fields = [each.field for each in _columns(tab, asked)]
    return f"{tab.name}.csv", source.export(asked, fields, _DELIMITERS.get(form.text("delimiter"), ";"))


def download(source: Source, values: Mapping[str, Sequence[str]]) -> Response[Any]:
    name, lines = exported(source, values)
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return Stream(lines, status_code=200, media_type="text/csv", headers={"Content-Disposition": disposition})


def folder(iri: str) -> str:
    """Where a file or directory is, which tells rows of one name apart. Empty for any other row."""
    return unquote(iri.partition(f"{WEBDAV_ROOT}/")[2].rpartition("/")[0])


def _with_tab(tabs: list[Tab], asked: Asked) -> tuple[Asked, Tab]:
    tab = next((each for each in tabs if asked.view in ("", each.name)), None)
    if tab is None:
        raise NotFound(f"There is no view named {asked.view[:100]}.")
    return replace(asked, view=tab.name), tab


def _columns(tab: Tab, asked: Asked) -> list[Heading]:
    """The row's own name is always there, and first."""
    ordered = sorted(tab.columns, key=lambda each: (each.field != tab.name, each.display_index))
    if not asked.columns:
        return ordered[:_FIRST_COLUMNS]
    return [each for each in ordered if each.field in (tab.name, *asked.columns)]


def _carried_over(asked: Asked, tab: Tab) -> str:
    """Filters go along to another tab where they mean something there."""
    if tab.name == asked.view:
        return asked.to()
    kept = tuple(each for each in asked.terms if each.field.partition("_")[0] in (*tab.reach, LOCATION))
    return Asked(tab.name, kept, size=asked.size).to()


def _chips(source: Source, tabs: list[Tab], asked: Asked, offered: list[facets.Facet]) -> list[tuple[str, str]]:
    titles = {LOCATION: "Collection"}
    for tab in tabs:
        prefix = "" if tab.name == asked.view else f"{tab.title} · "
        titles |= {each.field: prefix + each.title for each in tab.columns if each.field.partition("_")[0] == tab.name}
    shown = asked.terms[:_CHIPS_SHOWN]
    labels = source.labels([each.value for each in shown if each.kind == "is"])
    labels |= {str(each.value): each.label for facet in offered for each in facet.values or ()}
    words = {"is": labels, "flag": {"true": "yes", "false": "no"}}
    return [
        (
            f"{titles.get(field, field)}{_RELATIONS[kind]} {words.get(kind, {}).get(value, value)}",
            asked.toggled(kind, field, value),
        )
        for kind, field, value in shown
    ]


HANDLERS = [browse_views, export_view]
