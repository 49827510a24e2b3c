"""Turning credentials into a user."""

from sqlalchemy import bindparam, select

from app.accounts import passwords
from app.accounts.tables import Account
from app.accounts.user import User
from app.errors import Unauthenticated
from app.store.columns import table_of
from app.store.hub import Hub

_accounts = table_of(Account)
_BY_USERNAME = select(_accounts).where(_accounts.c.username == bindparam("username"), ~_accounts.c.disabled)


def with_password(hub: Hub, username: str, password: str) -> User:
    with hub.read() as db:
        account = db.execute(_BY_USERNAME, {"username": username}).first()
    if not passwords.matches(account.password_hash if account else None, password):
        raise Unauthenticated("The username or password is wrong.")
    return User.of(account)
