"""Which credential a signed-in request carried."""

from app.accounts import tokens
from app.accounts.user import User
from app.exchange.federation.credentials import Caller
from app.store.hub import Hub
from app.web import auth


def caller_of(hub: Hub, scope: auth.AnyScope, user: User) -> Caller:
    scheme, _, credentials = auth.header(scope, b"authorization").partition(" ")
    if not scheme:
        return Caller(user, session=auth.cookie_value(hub, scope))
    if scheme.lower() == "bearer":
        return Caller(user, token=credentials.strip())
    login, secret = auth.basic_credentials(scheme, credentials)
    return Caller(user, token=secret) if secret.startswith(tokens.PREFIX) else Caller(user, login=(login, secret))
