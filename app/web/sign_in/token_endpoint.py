"""The OAuth password and refresh grants, at the paths where Fairspace's scripts look for Keycloak."""

from typing import Any
from urllib.parse import parse_qsl

from litestar import Response, post
from litestar.params import FromPath, RawBody
from litestar.types import Scope

from app.accounts import access_tokens, sign_in
from app.accounts.user import User
from app.errors import Unauthenticated
from app.store.hub import Hub
from app.web import auth
from app.web.dependencies import TheHub

_PATH = "/realms/{realm:str}/protocol/openid-connect/token"
_UNCACHED = {"Cache-Control": "no-store"}


def grant(hub: TheHub, scope: Scope, realm: FromPath[str], body: RawBody) -> Response[dict[str, Any]]:
    """A form with `grant_type=password`, `username` and `password`. Any realm and client are accepted."""
    form = dict(parse_qsl(body.decode(errors="replace")))
    if form.get("grant_type") not in ("password", "refresh_token"):
        return _refusal(400, "unsupported_grant_type", "Use the grant_type password or refresh_token.")
    try:
        user = _grantee(hub, form, auth.address(scope))
    except Unauthenticated as error:
        return _refusal(401, "invalid_grant", str(error))
    with hub.read() as db:
        answer = {
            "token_type": "Bearer",
            "access_token": access_tokens.issue(db, user),
            "expires_in": access_tokens.lifetime(db),
            # Refreshing does not prolong the sign-in.
            "refresh_token": form["refresh_token"]
            if form["grant_type"] == "refresh_token"
            else access_tokens.issue(db, user, "refresh"),
        }
    return Response(answer, headers=_UNCACHED)


def _grantee(hub: Hub, form: dict[str, str], address: str) -> User:
    if form["grant_type"] == "password":
        return sign_in.with_password(hub, form.get("username", ""), form.get("password", ""), address)
    with hub.read() as db:
        user = access_tokens.bearer(db, form.get("refresh_token", ""), "refresh")
    if user is None:
        raise Unauthenticated("The refresh token is unknown or expired.")
    return user


def _refusal(status: int, code: str, description: str) -> Response[dict[str, Any]]:
    return Response({"error": code, "error_description": description}, status_code=status, headers=_UNCACHED)


# One handler per path: Litestar 2.25 breaks a threaded handler that is registered twice.
handlers = [post(path, status_code=200, sync_to_thread=True)(grant) for path in (_PATH, f"/auth{_PATH}")]
