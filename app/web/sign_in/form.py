"""The sign-in page."""

from typing import Any

from litestar import Response, get, post
from litestar.di import Provide
from litestar.params import FromQuery
from litestar.types import Scope

from app.accounts import sign_in
from app.errors import TooManyRequests, Unauthenticated
from app.store.hub import Hub
from app.web import auth
from app.web.dependencies import TheHub
from app.web.pages import posted, rendering
from app.web.pages.posted import Form, Posted
from app.web.sign_in.browser import welcome

HOME = "/collections"
_AS_A_PAGE: dict[str, Any] = {
    "sync_to_thread": True,
    "include_in_schema": False,
    "exception_handlers": {Exception: rendering.error_page},
}


@get("/login", **_AS_A_PAGE)
def show_form(hub: TheHub, scope: Scope, next: FromQuery[str] = HOME) -> Response[bytes]:
    if next == "back":
        # Cached public pages cannot name themselves, so their link leaves that to the browser.
        came_from = auth.header(scope, b"referer")
        is_ours = came_from.startswith(hub.url("/")) and came_from != hub.url("/")
        next = came_from.removeprefix(hub.url()) if is_ours and "/login" not in came_from else HOME
    return _page(hub, Form(next=next), 200)


@post("/login", dependencies={"form": Provide(posted.read)}, **_AS_A_PAGE)
def check_form(hub: TheHub, scope: Scope, form: Posted) -> Response[Any]:
    auth.require_same_origin(hub, scope)
    try:
        user = sign_in.with_password(hub, form.text("username"), form.raw("password"), auth.address(scope))
    except (Unauthenticated, TooManyRequests) as error:
        form.errors[""] = str(error)
        return _page(hub, form, 429 if isinstance(error, TooManyRequests) else 400)
    return welcome(hub, user, form.text("next") or HOME)


def _page(hub: Hub, form: Form, status: int) -> Response[bytes]:
    return rendering.page(hub, "login.html", status=status, form=form, has_provider=bool(hub.settings.oidc_issuer))


handlers: list[Any] = [show_form, check_form]
