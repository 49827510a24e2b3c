"""Turning credentials into a user."""

from typing import Any

from sqlalchemy import bindparam, func, select

from app.accounts import access_tokens, openid, passwords, throttle, tokens, users
from app.accounts.tables import Account
from app.accounts.user import User
from app.errors import Forbidden, Unauthenticated
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.prepared import Prepared
from app.store.transaction import Reader

MAX_LOGIN = 320

_WRONG = "The username or password is wrong."
_accounts = table_of(Account)
_BY_USERNAME = Prepared(select(_accounts).where(_accounts.c.username == bindparam("login")))
_BY_EMAIL = Prepared(
    select(_accounts).where(
        func.lower(_accounts.c.email) == bindparam("login"), _accounts.c.issuer.is_(None), ~_accounts.c.is_guest
    )
)


def with_password(hub: Hub, login: str, password: str, address: str = "") -> User:
    """Return the user whose password this is.

    `login` is a username or an e-mail address. `address` is the client's, for throttling.
    """
    if len(login) > MAX_LOGIN or len(password) > passwords.MAX_LENGTH or not login.isprintable():
        raise Unauthenticated(_WRONG)
    with hub.read() as db:
        account = _account(db, login)
        counted_as = account.username if account else login.lower()
        throttle.require_open(db, counted_as, address)
    if hub.settings.oidc_issuer and (account is None or account.issuer):
        user = openid.with_password(hub, login, password)
    else:
        accepted = passwords.matches(account.password_hash if account else None, password)
        user = User.of(account) if accepted else None
    if user is None or user.disabled:
        throttle.note_failure(hub, counted_as, address)
        raise Unauthenticated(_WRONG)
    return user


def with_token(hub: Hub, token: str) -> User:
    """Return the user of an API token, of a token from our token endpoint, or of one from the identity provider."""
    is_api_token = token.startswith(tokens.PREFIX)
    with hub.read() as db:
        user = tokens.owner(db, token) if is_api_token else access_tokens.bearer(db, token)
    if user is None and token.count(".") == 2:
        user = openid.with_bearer(hub, token)
    if user is None:
        raise Unauthenticated("The token is unknown, revoked or expired.")
    return user


def with_password_or_token(hub: Hub, login: str, secret: str, address: str = "") -> User:
    """Return the user of HTTP Basic credentials, in which an API token may stand in for the password."""
    if secret.startswith(tokens.PREFIX):
        return with_token(hub, secret)
    return with_password(hub, login, secret, address)


def change_password(hub: Hub, user: User, current: str, new: str, address: str = "") -> None:
    """Replace a user's own password, once the present one is proved."""
    password_hash = passwords.hash_password(new)
    try:
        with_password(hub, user.username, current, address)
    except Unauthenticated as error:
        raise Forbidden("The current password is wrong.") from error
    with hub.write(user) as tx:
        users.change_password(tx, user, password_hash)


def _account(db: Reader, login: str) -> Any:
    holders = _BY_USERNAME.named(db, login=login)
    if not holders and "@" in login:
        holders = _BY_EMAIL.named(db, login=login.lower())
    return holders[0] if len(holders) == 1 else None
