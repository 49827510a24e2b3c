"""Who is calling: the one reading of credentials that all doors share."""

import base64
from collections.abc import Mapping
from typing import Any

from app.accounts import sign_in
from app.accounts.user import User
from app.errors import Unauthenticated
from app.store.hub import Hub


def identify(hub: Hub, scope: Mapping[str, Any]) -> User | None:
    """The caller of an ASGI request, or None without credentials. Wrong credentials raise. Blocks."""
    authorization = next((value for name, value in scope["headers"] if name == b"authorization"), None)
    if authorization is None:
        return None
    scheme, _, credentials = authorization.partition(b" ")
    if scheme.lower() != b"basic":
        raise Unauthenticated("The token is not valid.")
    try:
        username, _, password = base64.b64decode(credentials).decode().partition(":")
    except ValueError as error:
        raise Unauthenticated("The Basic credentials are not base64-encoded UTF-8.") from error
    return sign_in.with_password(hub, username, password)


def signed_in(hub: Hub, scope: Mapping[str, Any]) -> User:
    user = identify(hub, scope)
    if user is None:
        raise Unauthenticated("Sign in, or send a token or a username and password.")
    return user
