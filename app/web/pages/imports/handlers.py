from typing import Any

from litestar import Response, get, post
from litestar.params import FromPath

from app.accounts.user import User
from app.exchange.imports import imports
from app.repository import workspaces
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.posted import Form, Posted

# A longer list would make the page, and the form that comes back, too large.
MAX_FILES_SHOWN = 900


@get("/imports", sync_to_thread=True)
def show_imports(hub: TheHub, user: SignedIn) -> Response[bytes]:
    return _overview(hub, user, Form())


@post("/imports/choose", sync_to_thread=True)
def choose_files(hub: TheHub, user: SignedIn, form: Posted) -> Response[bytes]:
    return _choice(hub, user, form)


@post("/imports", sync_to_thread=True)
def begin_import(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    chosen = None if form.text("which") == "all" else form.all("file")
    with form.blame(), hub.write(user) as tx:
        begun = imports.start(tx, user, form.text("url"), form.text("workspace"), form.text("name") or None, chosen)
    return _choice(hub, user, form) if form.errors else flash.redirect(hub, f"/imports/{begun.id}")


@get("/imports/{import_id:str}", sync_to_thread=True)
def show_import(hub: TheHub, user: SignedIn, import_id: FromPath[str]) -> Response[bytes]:
    with hub.read() as db:
        row = imports.find(db, user, import_id)
        collection = imports.collection_name(db, row)
    return rendering.page(hub, "imports/import.html", user=user, row=row, collection=collection)


@post("/imports/{import_id:str}/cancel", sync_to_thread=True)
def call_off_import(hub: TheHub, user: SignedIn, import_id: FromPath[str]) -> Response[Any]:
    with hub.write(user) as tx:
        imports.cancel(tx, user, import_id)
    return flash.redirect(hub, "/imports", "The import was cancelled.")


def _overview(hub: Hub, user: User, form: Form) -> Response[bytes]:
    with hub.read() as db:
        rows, may_import = imports.list_own(db, user), bool(imports.destinations(db, user))
    context = {"form": form, "rows": rows, "may_import": may_import}
    return rendering.page(hub, "imports/overview.html", status=form.status, user=user, **context)


def _choice(hub: Hub, user: User, form: Form) -> Response[bytes]:
    with form.blame("url"):
        offer = imports.preview(hub, user, form.text("url"))
    if "url" in form.errors:
        return _overview(hub, user, form)
    files = offer.files
    if "which" not in form.values:
        form.values |= {"name": [offer.name], "which": ["all"], "file": [x.url for x in files[:MAX_FILES_SHOWN]]}
    with hub.read() as db:
        destinations = {workspaces.iri(hub, each.id): each.code for each in imports.destinations(db, user)}
    return rendering.page(
        hub,
        "imports/choose.html",
        status=form.status,
        user=user,
        form=form,
        offer=offer,
        files=files,
        most=MAX_FILES_SHOWN,
        destinations=destinations,
    )


HANDLERS: list[Any] = [show_imports, choose_files, begin_import, show_import, call_off_import]
