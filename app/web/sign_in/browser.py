"""Beginning and ending a browser sign-in."""

from typing import Any
from urllib.parse import quote, urlsplit

from litestar import HttpMethod, Response, post, route
from litestar.response import Redirect
from litestar.types import Scope

from app.accounts import browser
from app.accounts.user import User
from app.store.hub import Hub
from app.web import auth
from app.web.dependencies import TheHub


def welcome(hub: Hub, user: User, destination: str, *, from_form: bool = False) -> Redirect:
    """Sign the browser in and send it on. `destination` is a path of ours, so it cannot lead to another site."""
    with hub.write(user) as tx:
        secret = browser.begin(tx, user)
    path = quote(destination, safe="/?&=%+:@,;!$'()*") if destination.startswith("/") else "/"
    return Redirect(_address(hub, path, from_form), status_code=303, cookies=[auth.cookie(hub, secret)])


@route("/logout", http_method=[HttpMethod.GET, HttpMethod.POST], sync_to_thread=True)
def sign_out(hub: TheHub, scope: Scope) -> Redirect:
    _end(hub, scope)
    return Redirect(_address(hub, "/", scope.get("method") == "POST"), status_code=302, cookies=[auth.cookie(hub, "")])


@post("/api/users/current/logout", status_code=204, sync_to_thread=True)
def sign_out_quietly(hub: TheHub, scope: Scope) -> Response[None]:
    _end(hub, scope)
    return Response(None, cookies=[auth.cookie(hub, "")])


def _address(hub: Hub, path: str, from_form: bool) -> str:
    """A form may lead only to its own origin, which can be `localhost` where the public URL says `127.0.0.1`."""
    return f"{urlsplit(hub.url()).path}/{path.lstrip('/')}" if from_form else hub.url(path)


def _end(hub: Hub, scope: Scope) -> None:
    auth.require_same_origin(hub, scope)
    if secret := auth.cookie_value(hub, scope):
        with hub.write(None) as tx:
            browser.end(tx, secret)


handlers: list[Any] = [sign_out, sign_out_quietly]
