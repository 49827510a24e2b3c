"""Who is calling: the one reading of credentials that all routes share."""

import base64
import hashlib
from collections.abc import Hashable, Mapping
from typing import Any
from urllib.parse import urlsplit

from litestar.datastructures import Cookie

from app.accounts import browser, sign_in
from app.accounts.user import User
from app.catalog import dataset_tokens
from app.errors import Forbidden, Unauthenticated
from app.store.hub import Hub
from app.web import guests

AnyScope = Mapping[str, Any]

_SAFE_METHODS = frozenset({"GET", "HEAD", "OPTIONS", "PROPFIND"})
_IDENTIFYING = frozenset({b"authorization", b"cookie", b"origin", b"sec-fetch-site"})


def identify(hub: Hub, scope: AnyScope) -> User | None:
    """Give the caller of an ASGI request, or None without credentials. Wrong credentials raise. Blocks."""
    user = _holder(hub, scope)
    return None if user and _is_barred(user, scope) else user


def _is_barred(user: User, scope: AnyScope) -> bool:
    return user.is_guest and not guests.may_call(scope["method"], scope["path"])


def _holder(hub: Hub, scope: AnyScope) -> User | None:
    scheme, _, credentials = header(scope, b"authorization").partition(" ")
    if scheme.lower() == "bearer":
        token = credentials.strip()
        # A dataset pass is nobody's: only the routes of that dataset's files honour it.
        return None if token.startswith(dataset_tokens.PREFIX) else sign_in.with_token(hub, token)
    if scheme:
        username, secret = basic_credentials(scheme, credentials)
        user: User | None = sign_in.with_password_or_token(hub, username, secret, address(scope))
    elif session := cookie_value(hub, scope):
        with hub.read() as db:
            user = browser.holder(db, session)
    else:
        return None
    # A browser sends cookies and remembered Basic credentials whoever made it ask.
    if user and scope["method"] not in _SAFE_METHODS:
        require_same_origin(hub, scope)
    return user


def shown(scope: AnyScope) -> Hashable:
    """Give the credentials that `identify` looks at. Requests that agree in them have the same caller."""
    return address(scope), *(pair for pair in scope["headers"] if pair[0] in _IDENTIFYING)


def signed_in(hub: Hub, scope: AnyScope) -> User:
    """Give the caller of an ASGI request, or refuse if there is none. Blocks."""
    user = _holder(hub, scope)
    if user and _is_barred(user, scope):
        raise Forbidden("A guest can only ask for datasets and download them. Ask an administrator for an account.")
    if user is None:
        raise Unauthenticated("Sign in, or send a token or a username and password.")
    return user


def require_same_origin(hub: Hub, scope: AnyScope) -> None:
    """Refuse a request that another site made a browser send. Programs send neither header, and pass."""
    if site := header(scope, b"sec-fetch-site"):
        ours = site in ("same-origin", "none")
    else:
        public = urlsplit(hub.url())
        ours = header(scope, b"origin") in ("", f"{public.scheme}://{public.netloc}")
    if not ours:
        raise Forbidden("This request came from another site's page. Make it from the hub's own pages.")


def header(scope: AnyScope, name: bytes) -> str:
    return next((value.decode("latin-1") for key, value in scope["headers"] if key == name), "")


def address(scope: AnyScope) -> str:
    return str((scope.get("client") or [""])[0])


def cookie(hub: Hub, value: str, *, purpose: str = "session", max_age: int | None = None) -> Cookie:
    """A cookie that scripts cannot read and other sites cannot send. An empty value removes it."""
    public = urlsplit(hub.url())
    return Cookie(
        _cookie_name(hub, purpose),
        value=value,
        path=public.path or "/",
        max_age=max_age if value else 0,
        httponly=True,
        secure=public.scheme == "https",
        samesite="lax",
    )


def cookie_value(hub: Hub, scope: AnyScope, purpose: str = "session") -> str | None:
    pairs = (pair for key, line in scope["headers"] if key == b"cookie" for pair in line.decode("latin-1").split(";"))
    named = (pair.strip().partition("=") for pair in pairs)
    return next((value for name, _, value in named if name == _cookie_name(hub, purpose)), None)


def _cookie_name(hub: Hub, purpose: str) -> str:
    # Browsers share cookies between ports, so two hubs on one host need different names.
    return f"fairhaven_{purpose}_{hashlib.sha256(hub.url().encode()).hexdigest()[:6]}"


def basic_credentials(scheme: str, credentials: str) -> tuple[str, str]:
    if scheme.lower() != "basic":
        raise Unauthenticated("Send Basic credentials or a Bearer token.")
    try:
        pair = base64.b64decode(credentials)
    except ValueError as error:
        raise Unauthenticated("The Basic credentials are not base64-encoded.") from error
    try:
        text = pair.decode()
    except UnicodeDecodeError:
        text = pair.decode("latin-1")  # what requests and Windows send
    username, _, secret = text.partition(":")
    return username, secret
