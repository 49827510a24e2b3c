"""The frame that every page shares: templates, their helpers, and the headers that go with HTML."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from litestar import Request, Response

from app.store.hub import Hub
from app.web.errors import Problem
from app.web.pages import assets, wording

if TYPE_CHECKING:
    from jinja2 import Environment

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "strict-origin-when-cross-origin",
}


def render(hub: Hub, template: str, **context: Any) -> bytes:
    """Templates get `site_name`, `path(route)` and `asset(name)` for links, and `local(iri)` for one of our IRIs.

    All three give paths without a host, so a page also works where it is reached under another name.
    """
    prefix = urlsplit(hub.url()).path
    frame = {
        "site_name": hub.settings.site_name,
        "contact_email": hub.settings.contact_email,
        "path": lambda route: prefix + route,
        "asset": lambda name: prefix + assets.route(name),
        "local": lambda iri: prefix + iri.removeprefix(hub.url()) if iri.startswith(hub.url("/")) else iri,
    }
    return _environment().get_template(template).render(frame | context).encode(errors="replace")


def page(hub: Hub, template: str, *, status: int = 200, **context: Any) -> Response[bytes]:
    return Response(render(hub, template, **context), status_code=status, media_type="text/html", headers=HEADERS)


def error_html(hub: Hub, problem: Problem) -> bytes:
    return render(hub, "error.html", problem=problem)


def error_page(request: Request[Any, Any, Any], error: Exception) -> Response[bytes]:
    """The exception handler of a page."""
    problem = Problem(error, request.scope)
    body = error_html(request.app.state.hub, problem)
    return Response(body, status_code=problem.status, media_type="text/html", headers=HEADERS | problem.headers)


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(wording.FILTERS)
    return environment
