"""Making, finding and changing accounts."""

import re
from collections.abc import Mapping

from sqlmodel import col, select

from app.accounts.tables import Account
from app.accounts.user import User, UserChanged, require_admin
from app.errors import Conflict, DomainError, NotFound
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction

# In the order in which a change applies them, each with the roles that turning it on turns on too.
ROLES = {
    "isAdmin": ("is_admin", "can_view_public_data", "can_view_public_metadata"),
    "canViewPublicData": ("can_view_public_data", "can_view_public_metadata"),
    "canQueryMetadata": ("can_query_metadata", "can_view_public_metadata"),
    "canViewPublicMetadata": ("can_view_public_metadata",),
    "canAddSharedMetadata": ("can_add_shared_metadata",),
}

_USERNAME = re.compile(r"\w[\w.@+-]{0,127}")


def iri(hub: Hub, user_id: str) -> str:
    return hub.settings.metadata_base + user_id


def find(db: Reader, user_id: str) -> User | None:
    account = db.get(Account, user_id)
    return User.of(account) if account else None


def list_all(db: Reader) -> list[User]:
    return [User.of(account) for account in db.all(select(Account).order_by(col(Account.username)))]


def create(tx: Transaction, user: User, username: str, password_hash: str, name: str | None, email: str | None) -> User:
    require_admin(user)
    if not _USERNAME.fullmatch(username):
        raise DomainError("A username has 1 to 128 letters, digits and . _ @ + -, and starts with a letter or digit.")
    if tx.first(select(Account).where(Account.username == username)):
        raise Conflict(f"The username {username} is taken.")
    account = Account(
        username=username, name=name or username, email=email, password_hash=password_hash, created_at=tx.now
    )
    _apply_roles(account, dict.fromkeys(tx.hub.settings.default_user_roles, True))
    tx.add(account)
    tx.emit(UserChanged(account.id))
    tx.audit("USER_CREATE", affected_user=username)
    return User.of(account)


def set_roles(tx: Transaction, user: User, user_id: str, roles: Mapping[str, bool]) -> None:
    require_admin(user)
    account = tx.get(Account, user_id)
    if not account:
        raise NotFound(f"There is no user with the id {user_id}.")
    _apply_roles(account, roles)
    if account.is_superadmin and not account.is_admin:
        raise DomainError("The superadmin cannot lose the admin role.")
    tx.emit(UserChanged(account.id))
    tx.audit("USER_UPDATE", affected_user=account.username)


def _apply_roles(account: Account, roles: Mapping[str, bool]) -> None:
    for key, columns in ROLES.items():
        if key in roles:
            for column in columns if roles[key] else columns[:1]:
                setattr(account, column, roles[key])
    for role, *implied in ROLES.values():
        if getattr(account, role) and not all(getattr(account, column) for column in implied):
            raise DomainError("Inconsistent organisation-level roles")
