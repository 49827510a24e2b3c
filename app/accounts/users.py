"""Making, finding and changing accounts."""

import re
from collections.abc import Mapping
from urllib.parse import quote

from sqlalchemy import func
from sqlmodel import col, select

from app.accounts import throttle
from app.accounts.tables import Account
from app.accounts.user import User, UserChanged, UserRegistered, require_admin
from app.errors import Conflict, DomainError, Forbidden, NotFound
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction

# In the order in which a change applies them, each with the roles that turning it on turns on too.
ROLES = {
    "isAdmin": ("is_admin", "can_view_public_data", "can_view_public_metadata"),
    "isSteward": ("is_steward", "can_view_public_metadata"),
    "canViewPublicData": ("can_view_public_data", "can_view_public_metadata"),
    "canQueryMetadata": ("can_query_metadata", "can_view_public_metadata"),
    "canViewPublicMetadata": ("can_view_public_metadata",),
    "canAddSharedMetadata": ("can_add_shared_metadata",),
}

MAX_NAME = 255

_EMAIL = re.compile(r"[^@\s]{1,64}@[^@\s]{1,255}")
_USERNAME = re.compile(r"\w[\w.@+-]{0,127}")


def iri(hub: Hub, user_id: str) -> str:
    """Return the IRI that stands for a user in the metadata."""
    return hub.settings.metadata_base + user_id


def find(db: Reader, user_id: str) -> User | None:
    account = db.get(Account, user_id)
    return User.of(account) if account else None


def list_all(db: Reader) -> list[User]:
    return [User.of(account) for account in db.all(select(Account).order_by(col(Account.username)))]


def by_username(db: Reader, username: str) -> User | None:
    account = db.first(select(Account).where(Account.username == username))
    return User.of(account) if account else None


def with_email(db: Reader, email: str) -> list[Account]:
    """List the accounts that have this address, in any letter case."""
    return db.all(select(Account).where(func.lower(Account.email) == email.lower()).order_by(col(Account.created_at)))


def known_to(db: Reader, user: User) -> list[User]:
    """List the people whom a user can work with. Guests are shown to administrators only."""
    return [each for each in list_all(db) if user.is_admin or not each.is_guest]


def create(
    tx: Transaction, user: User, username: str, password_hash: str | None, name: str | None, email: str | None
) -> User:
    """Make a built-in account."""
    require_admin(user)
    account = Account(
        username=free_username(tx, username), name=username, password_hash=password_hash, created_at=tx.now
    )
    _apply_profile(account, name, email)
    return register(tx, account)


def register(tx: Transaction, account: Account) -> User:
    """Store a new account. Unless it is a guest's, it gets the site's default roles."""
    if not account.is_guest:
        apply_roles(account, dict.fromkeys(tx.hub.settings.default_user_roles, True))
    tx.add(account)
    tx.emit(UserChanged(account.id))
    tx.audit("USER_CREATE", affected_user=account.username, guest=account.is_guest or None)
    if not account.is_guest:
        tx.emit(UserRegistered(account.id))
    return User.of(account)


def admit_guest(tx: Transaction, user: User, user_id: str) -> None:
    """Turn a guest's account into an ordinary one."""
    require_admin(user)
    account = account_of(tx, user_id)
    if account.is_guest:
        account.is_guest = False
        register(tx, account)


def set_roles(tx: Transaction, user: User, user_id: str, roles: Mapping[str, bool]) -> None:
    """Turn the named roles on or off, and leave the others."""
    require_admin(user)
    account = account_of(tx, user_id)
    if account.is_guest and any(roles.values()):
        raise DomainError(f"{account.name} is a guest. Give them an ordinary account first.", field="roles")
    apply_roles(account, roles)
    if account.is_superadmin and not account.is_admin:
        raise DomainError("The superadmin cannot lose the admin role.", field="roles")
    _changed(tx, account)


def set_profile(tx: Transaction, user: User, user_id: str, name: str | None, email: str | None) -> None:
    """Change the fields that are given. An empty address removes it."""
    require_admin(user)
    account = account_of(tx, user_id)
    _apply_profile(account, name, email)
    _changed(tx, account)


def set_disabled(tx: Transaction, user: User, user_id: str, disabled: bool) -> None:
    """Disable or enable an account. A disabled user keeps their grants and history, but no credential works."""
    require_admin(user)
    account = account_of(tx, user_id)
    if disabled and (account.is_superadmin or account.id == user.id):
        raise DomainError("Neither the superadmin nor your own account can be disabled.")
    account.disabled = disabled
    account.sign_in_epoch += disabled
    _changed(tx, account, disabled=disabled)


def reset_password(tx: Transaction, user: User, user_id: str, password_hash: str) -> None:
    """Set another user's password, which ends their sign-ins."""
    _set_password(tx, require_password_settable(tx, user, user_id), password_hash)


def require_password_settable(db: Reader, user: User, user_id: str) -> Account:
    """Return the account if the user may set its password."""
    require_admin(user)
    account = account_of(db, user_id)
    if account.is_superadmin and not user.is_superadmin:
        raise Forbidden("Only the superadmin may set the superadmin's password.")
    _require_own_password(account)
    return account


def change_password(tx: Transaction, user: User, password_hash: str) -> None:
    """Set the password of a user who has just proved the present one. It ends their sign-ins; API tokens stay."""
    _set_password(tx, account_of(tx, user.id), password_hash)


def _require_own_password(account: Account) -> None:
    if account.issuer:
        raise DomainError(f"{account.username} signs in at {account.issuer}; change the password there.")
    if account.is_guest:
        raise DomainError(f"{account.name} is a guest, and signs in through a mailed link.")


def _set_password(tx: Transaction, account: Account, password_hash: str) -> None:
    _require_own_password(account)
    account.password_hash = password_hash
    account.sign_in_epoch += 1
    throttle.forgive(tx, account.username)
    tx.audit("USER_PASSWORD_SET", affected_user=account.username)


def account_of(db: Reader, user_id: str) -> Account:
    """Return an account that has not been erased. An id from a URL may have lost its own percent-encoding."""
    account = db.get(Account, user_id) or db.get(Account, quote(user_id, safe="@:"))
    if not account or account.erased_at:
        raise NotFound(f"There is no user with the id {user_id}.")
    return account


def _changed(tx: Transaction, account: Account, **fields: object) -> None:
    tx.emit(UserChanged(account.id))
    tx.audit("USER_UPDATE", affected_user=account.username, **fields)


def free_username(db: Reader, username: str) -> str:
    if not _USERNAME.fullmatch(username):
        raise DomainError(
            "A username has 1 to 128 letters, digits and . _ @ + -, and starts with a letter or digit.",
            field="username",
        )
    if by_username(db, username):
        raise Conflict(f"The username {username} is taken.", field="username")
    return username


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if len(name) > MAX_NAME or not name.isprintable():
        raise DomainError(f"A name has at most {MAX_NAME} printable characters.", field="name")
    return name


def checked_email(email: str) -> str:
    if not (_EMAIL.fullmatch(email.strip()) and email.strip().isprintable()):
        raise DomainError(f"{email!r} is not an e-mail address.", field="email")
    return email.strip()


def _apply_profile(account: Account, name: str | None, email: str | None) -> None:
    if name is not None:
        account.name = checked_name(name) or account.username
    if email is not None:
        account.email = checked_email(email) if email.strip() else None


def apply_roles(account: Account, roles: Mapping[str, bool]) -> None:
    for key, columns in ROLES.items():
        if key in roles:
            for column in columns if roles[key] else columns[:1]:
                setattr(account, column, roles[key])
    for role, *implied in ROLES.values():
        if getattr(account, role) and not all(getattr(account, column) for column in implied):
            raise DomainError("Inconsistent organisation-level roles", field="roles")
