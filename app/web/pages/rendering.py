"""The frame that every page shares: templates, their helpers, and the headers that go with HTML."""

from functools import cache, partial
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from litestar import Request, Response

from app.accounts import browser
from app.accounts.user import User
from app.errors import Unauthenticated
from app.exchange.federation import site
from app.operations import setup_checks
from app.publishing import preview_links
from app.store.hub import Hub
from app.web import auth
from app.web.errors import Problem, to_sign_in
from app.web.pages import areas, assets, highlighting, navigation, site_texts, wording
from app.web.pages.posted import Form

if TYPE_CHECKING:
    from jinja2 import Environment

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "media-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "strict-origin-when-cross-origin",
}


def render(hub: Hub, template: str, **context: Any) -> bytes:
    """Templates get `site_name`, `path(route)` and `asset(name)` for links, and `local(iri)` for one of our IRIs.

    All three give paths without a host, so a page also works where it is reached under another name.
    Pass `user` for the signed-in frame.
    """
    prefix = urlsplit(hub.url()).path
    frame = {
        "user": None,
        "site_name": hub.settings.site_name,
        "metadata_label": site.own_metadata_label(hub),
        "site_logo": prefix + assets.logo_route(hub),
        "contact_email": hub.settings.contact_email,
        "has_contact": setup_checks.has_contact(hub.settings),
        "site_theme": assets.theme_route(hub),
        "site_texts": site_texts.present(hub),
        "navigation": partial(navigation.links, hub, context.get("user")),
        "path": lambda route: prefix + route,
        "asset": lambda name: prefix + assets.route(name),
        "local": lambda iri: prefix + iri.removeprefix(hub.url()) if iri.startswith(hub.url("/")) else iri,
    }
    return _environment().get_template(template).render(frame | context).encode(errors="replace")


def page(hub: Hub, template: str, *, status: int = 200, **context: Any) -> Response[bytes]:
    headers = {**HEADERS, "Cache-Control": "private, no-cache"}
    return Response(render(hub, template, **context), status_code=status, media_type="text/html", headers=headers)


def frame_user(hub: Hub, scope: auth.AnyScope) -> User | None:
    """Whose name the frame shows on a page that grants nothing, such as an error."""
    if not (secret := auth.cookie_value(hub, scope)):
        return None
    with hub.read() as db:
        return browser.holder(db, secret)


def error_html(hub: Hub, scope: auth.AnyScope, problem: object, user: User | None = None) -> bytes:
    """Render what has a `status` and a `message`. A preview link's page says nothing of the site, even once it ends."""
    if scope["path"].startswith(f"/datasets/{preview_links.PREFIX}"):
        return render(hub, "public/link_error.html", problem=problem, site_name="Preview link")
    return render(hub, "error.html", problem=problem, user=user, posted=scope.get("method") == "POST")


def error_page(request: Request[Any, Any, Any], error: Exception) -> Response[bytes]:
    hub, problem = request.app.state.hub, Problem(error, request.scope)
    user = frame_user(hub, request.scope) if problem.status < 500 else None
    body = error_html(hub, request.scope, problem, user)
    # A Basic challenge would make the browser open its own password box over the page.
    headers = {name: value for name, value in problem.headers.items() if not value.startswith("Basic ")}
    return Response(body, status_code=problem.status, media_type="text/html", headers=HEADERS | headers)


def sign_in_or_error_page(request: Request[Any, Any, Any], error: Exception) -> Response[Any]:
    """The exception handler of the pages."""
    return (isinstance(error, Unauthenticated) and to_sign_in(request)) or error_page(request, error)


@cache
def _environment() -> "Environment":
    from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PrefixLoader, StrictUndefined

    of_areas = PrefixLoader({name: FileSystemLoader(areas.FOLDER / name / "templates") for name in areas.names()})
    environment = Environment(
        loader=ChoiceLoader([FileSystemLoader(areas.FOLDER / "templates"), of_areas]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        cache_size=-1,
    )
    environment.globals.update(slot=areas.slot, Form=Form)
    environment.filters.update(wording.FILTERS, excerpt=highlighting.excerpt)
    environment.tests.update(matching=highlighting.occurs_in)
    for area in areas.modules():
        environment.filters.update(getattr(area, "FILTERS", {}))
    return environment
