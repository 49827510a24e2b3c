"""Everything below `/collections/` is a path in the tree, so `?tab=` and `?part=` say what is wanted of it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from litestar import Request, Response, get, post

from app.errors import NotFound
from app.repository import paths
from app.store.transaction import Reader, Transaction
from app.web.dependencies import SignedIn, TheHub
from app.web.pages.collections import browser, context, operations, panel, settings, sharing
from app.web.pages.collections.context import Item
from app.web.pages.posted import Form, Posted

AnyRequest = Request[Any, Any, Any]

_PARTS: dict[str, Callable[[Reader, Item, Form], Response[Any]]] = {
    "": browser.page,
    "listing": browser.listing,
    "folders": browser.folders,
    "zip": browser.download,
    "panel": panel.show,
    "preview": panel.preview,
}


class _Tab(NamedTuple):
    page: Callable[[Reader, Item, Form], Response[bytes]]
    change: Callable[[Transaction, Item, Form], Response[Any]]
    # The actions that are named after the field at which their refusal is shown.
    fields: tuple[str, ...]


_TABS = {
    "sharing": _Tab(sharing.page, sharing.change, ("person", "workspace")),
    "settings": _Tab(settings.page, settings.change, ("name", "status", "mode", "owner")),
}


@get("/collections/{path:path}", sync_to_thread=True)
def show_item(hub: TheHub, user: SignedIn, request: AnyRequest) -> Response[Any]:
    query = Form(request.query_params.dict())
    with hub.read() as db:
        if tab := _TABS.get(query.text("tab")):
            return tab.page(db, context.locate(db, user, _path(request).partition("/")[0]), Form())
        if not (part := _PARTS.get(query.text("part"))):
            raise NotFound("The file browser has no such part.")
        return part(db, context.locate(db, user, _path(request)), query)


@post("/collections/{path:path}", status_code=200, sync_to_thread=True)
def change_item(hub: TheHub, user: SignedIn, request: AnyRequest, form: Posted) -> Response[Any]:
    if not (tab := _TABS.get(request.query_params.get("tab", ""))):
        return Response(operations.perform(hub, user, _path(request), form))
    name = _path(request).partition("/")[0]
    with form.blame(form.text("action") if form.text("action") in tab.fields else ""), hub.write(user) as tx:
        return tab.change(tx, context.locate(tx, user, name), form)
    with hub.read() as db:
        return tab.page(db, context.locate(db, user, name), form)


def _path(request: AnyRequest) -> str:
    """From the raw path, so that a name is decoded exactly once."""
    encoded = request.scope["raw_path"].partition(b"?")[0].decode(errors="replace")
    return paths.from_encoded(encoded.lstrip("/").partition("/")[2])


HANDLERS = [show_item, change_item]
