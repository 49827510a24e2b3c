"""The views and entities of a metadata source."""

from typing import Any

from litestar import Request, Response, get, post
from litestar.params import FromPath, FromQuery
from litestar.types import Scope

from app.accounts.user import User
from app.exchange.federation import entities, site
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import rendering
from app.web.pages.federation.remote_views import RemoteViews
from app.web.pages.posted import Posted
from app.web.pages.views import browsing
from app.web.remotes.callers import caller_of


def views_of(hub: Hub, user: User, scope: Scope, name: str) -> RemoteViews:
    return RemoteViews(hub, caller_of(hub, scope, user), site.metadata_source(hub, name))


@get("/metadata-sources/{name:str}", sync_to_thread=True)
def browse_source(hub: TheHub, user: SignedIn, request: Request[Any, Any, Any], name: FromPath[str]) -> Response[bytes]:
    return browsing.show(hub, user, views_of(hub, user, request.scope, name), request.query_params)


@post("/metadata-sources/{name:str}", sync_to_thread=True, status_code=200)
def export_source(hub: TheHub, user: SignedIn, scope: Scope, name: FromPath[str], form: Posted) -> Response[Any]:
    return browsing.download(views_of(hub, user, scope, name), form.values)


@get("/metadata-sources/{name:str}/entity", sync_to_thread=True)
def show_remote_entity(
    hub: TheHub, user: SignedIn, scope: Scope, name: FromPath[str], iri: FromQuery[str]
) -> Response[bytes]:
    return _entity("federation/entity.html", views_of(hub, user, scope, name), iri)


@get("/metadata-sources/{name:str}/entity/card", sync_to_thread=True)
def show_remote_card(
    hub: TheHub, user: SignedIn, scope: Scope, name: FromPath[str], iri: FromQuery[str]
) -> Response[bytes]:
    return _entity("federation/card.html", views_of(hub, user, scope, name), iri)


def _entity(template: str, views: RemoteViews, iri: str) -> Response[bytes]:
    entity = entities.describe(views.hub, views.caller, views.source, iri)
    return rendering.page(views.hub, template, user=views.caller.user, source=views, entity=entity)


HANDLERS: list[Any] = [browse_source, export_source, show_remote_entity, show_remote_card]
