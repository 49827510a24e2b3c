"""The sign-in page."""

from typing import Any
from urllib.parse import urlsplit

from litestar import Response, get, post
from litestar.di import Provide
from litestar.params import FromQuery
from litestar.types import Scope

from app.accounts import guests, sign_in
from app.errors import TooManyRequests, Unauthenticated
from app.store.hub import Hub
from app.web import auth
from app.web.dependencies import TheHub
from app.web.pages import posted, rendering
from app.web.pages.posted import Form, Posted
from app.web.sign_in.browser import welcome

HOME = "/collections"
AS_A_PAGE: dict[str, Any] = {
    "sync_to_thread": True,
    "include_in_schema": False,
    "exception_handlers": {Exception: rendering.error_page},
}
AS_A_FORM: dict[str, Any] = {**AS_A_PAGE, "dependencies": {"form": Provide(posted.read)}}


@get("/login", **AS_A_PAGE)
def show_form(hub: TheHub, scope: Scope, next: FromQuery[str] = HOME) -> Response[bytes]:
    """Cached public pages cannot name themselves, so their link says `next=back` and leaves that to the browser."""
    return _page(hub, Form(next=_came_from(hub, scope) if next == "back" else next), 200)


@post("/login", **AS_A_FORM)
def check_form(hub: TheHub, scope: Scope, form: Posted) -> Response[Any]:
    auth.require_same_origin(hub, scope)
    try:
        user = sign_in.with_password(hub, form.text("username"), form.raw("password"), auth.address(scope))
    except (Unauthenticated, TooManyRequests) as error:
        form.errors[""] = str(error)
        return _page(hub, form, 429 if isinstance(error, TooManyRequests) else 400)
    return welcome(hub, user, form.text("next") or HOME, from_form=True)


def _came_from(hub: Hub, scope: Scope) -> str:
    public, referrer = urlsplit(hub.url()), auth.header(scope, b"referer").partition("://")[2]
    for host in (public.netloc, auth.header(scope, b"host")):
        if referrer.startswith(root := f"{host}{public.path}/"):
            rest = referrer.removeprefix(root)
            return f"/{rest}" if rest and not rest.startswith("login") else HOME
    return HOME


def _page(hub: Hub, form: Form, status: int) -> Response[bytes]:
    ways_in: dict[str, Any] = {"has_provider": bool(hub.settings.oidc_issuer), "takes_guests": guests.are_welcome(hub)}
    return rendering.page(hub, "login.html", status=status, form=form, **ways_in)


handlers: list[Any] = [show_form, check_form]
