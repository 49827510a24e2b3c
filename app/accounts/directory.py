"""The accounts as an administrator looks through them."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import func, or_
from sqlmodel import col, select

from app.accounts.tables import Account
from app.accounts.user import User, require_admin
from app.accounts.users import ROLES, account_of
from app.store.transaction import Reader


class Listed(NamedTuple):
    user: User
    issuer: str | None
    created_at: datetime

    @property
    def roles(self) -> list[str]:
        return [key for key, (column, *_) in ROLES.items() if getattr(self.user, column)]

    @property
    def implied_roles(self) -> list[str]:
        """Those that come with another of the user's roles, and so cannot be taken away alone."""
        implied = {column for key in self.roles for column in ROLES[key][1:]}
        return [key for key, (column, *_) in ROLES.items() if column in implied]


def search(db: Reader, user: User, text: str, offset: int, limit: int) -> list[Listed]:
    """List the accounts whose username, name or address holds the text."""
    require_admin(user)
    part = text.replace("\0", "").strip().lower()
    columns = Account.username, Account.name, Account.email
    matching = select(Account).where(or_(*(func.lower(each).contains(part, autoescape=True) for each in columns)))
    matching = matching.where(col(Account.erased_at).is_(None))
    return list(map(_listed, db.all(matching.order_by(col(Account.username)).offset(offset).limit(limit))))


def find(db: Reader, user: User, user_id: str) -> Listed:
    """Return one account, to an administrator."""
    require_admin(user)
    return _listed(account_of(db, user_id))


def _listed(account: Account) -> Listed:
    return Listed(User.of(account), account.issuer, account.created_at)
