"""The OpenID Connect code flow. What the second step needs waits in a signed cookie, which ties it to this browser."""

import secrets
from typing import Any

from litestar import Request, get
from litestar.params import FromQuery
from litestar.response import Redirect

from app.accounts import access_tokens, openid
from app.errors import DomainError, Forbidden, NotFound, Unauthenticated
from app.exchange.federation import provider_tokens
from app.store.hub import Hub
from app.web import auth
from app.web.dependencies import TheHub
from app.web.sign_in.browser import welcome
from connectors.openid import Provider, Rejected

CALLBACK = "/login/oidc/callback"
FLOW_SECONDS = 900
_FLOW = "oidc"
# It must fit in a cookie, and the start of a longer address would show another page than was meant.
_MAX_NEXT = 2000


@get("/login/oidc", sync_to_thread=True)
def begin(hub: TheHub, next: FromQuery[str] = "/") -> Redirect:
    flow = {name: secrets.token_urlsafe(32) for name in ("state", "nonce", "verifier")}
    target = _provider(hub).authorization_url(hub.url(CALLBACK), **flow)
    with hub.read() as db:
        signed = access_tokens.sign(db, _FLOW, {**flow, "next": next if len(next) <= _MAX_NEXT else "/"}, FLOW_SECONDS)
    return Redirect(target, status_code=302, cookies=[auth.cookie(hub, signed, purpose=_FLOW, max_age=FLOW_SECONDS)])


@get(CALLBACK, sync_to_thread=True)
def finish(hub: TheHub, request: Request[Any, Any, Any]) -> Redirect:
    answer = request.query_params
    if "error" in answer:
        raise Forbidden(
            f"The identity provider refused the sign-in: {answer.get('error_description') or answer['error']}"
        )
    with hub.read() as db:
        flow = access_tokens.verify(db, _FLOW, auth.cookie_value(hub, request.scope, _FLOW) or "")
    if not flow or answer.get("state") != flow["state"]:
        raise DomainError("This sign-in was not begun in this browser, or took too long. Sign in again.")
    try:
        claims, tokens = _provider(hub).redeem_code(
            answer.get("code", ""), hub.url(CALLBACK), flow["nonce"], flow["verifier"]
        )
        user = openid.user_for(hub, claims)
    except (Rejected, Unauthenticated) as error:
        # A 401 would send the browser round again.
        raise Forbidden(str(error)) from error
    response = welcome(hub, user, flow["next"])
    provider_tokens.keep(hub, next(iter(response.cookies)).value or "", tokens)
    response.set_cookie(auth.cookie(hub, "", purpose=_FLOW))
    return response


def _provider(hub: Hub) -> Provider:
    if not (provider := openid.provider(hub)):
        raise NotFound("This hub has no identity provider. Sign in with a username and password.")
    return provider


handlers: list[Any] = [begin, finish]
