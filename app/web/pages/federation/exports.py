"""Export to analysis, and the list of what it has put in the extra storage."""

from typing import Any

from litestar import Response, get, post
from litestar.params import FromQuery
from litestar.types import Scope

from app.exchange.federation import extra_storage
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.federation.sources import views_of
from app.web.pages.posted import Posted
from app.web.pages.views import browsing
from app.web.pages.views.sources import Source, ThisHub


@get("/exports", sync_to_thread=True)
def show_exports(hub: TheHub, user: SignedIn) -> Response[bytes]:
    extra_storage.require_on(hub)
    with hub.read() as db:
        tops = hub.settings.extra_storage_directories
        files = [each for top in tops for each in extra_storage.everything_in(db, user, top) if each.sha256]
    return rendering.page(hub, "federation/exports.html", user=user, files=files, root=hub.url(extra_storage.ROOT))


@post("/exports", sync_to_thread=True)
def export_to_analysis(
    hub: TheHub, user: SignedIn, scope: Scope, form: Posted, source: FromQuery[str] = ""
) -> Response[Any]:
    views: Source = views_of(hub, user, scope, source) if source else ThisHub(hub, user)
    extra_storage.export(hub, user, browsing.exported(views, form.values)[1])
    return flash.redirect(hub, "/exports", "The table is ready for your notebook. It replaces your earlier export.")


@post("/exports/delete", sync_to_thread=True)
def delete_export(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    with hub.write(user) as tx:
        extra_storage.remove(tx, user, form.raw("path"))
    return flash.redirect(hub, "/exports", "The file was deleted.")


HANDLERS: list[Any] = [show_exports, export_to_analysis, delete_export]
