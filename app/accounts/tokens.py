"""Personal API tokens: shown once, revocable, optionally read-only or expiring."""

import hashlib
import secrets
from dataclasses import replace
from datetime import datetime

from sqlalchemy import bindparam
from sqlalchemy import select as select_columns
from sqlmodel import col, select

from app.accounts.tables import Account, ApiToken
from app.accounts.user import User
from app.errors import DomainError, NotFound
from app.store.columns import table_of
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

# Tells a token from a password, and lets secret scanners find one.
PREFIX = "fhv_"
MAX_NAME = 200
MAX_PER_USER = 200

_accounts, _tokens = table_of(Account), table_of(ApiToken)
_OWNER = Prepared(
    select_columns(_accounts, _tokens.c.read_only, _tokens.c.expires_at)
    .join_from(_tokens, _accounts)
    .where(_tokens.c.digest == bindparam("digest"), ~_accounts.c.disabled)
)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def create(
    tx: Transaction, user: User, name: str, *, read_only: bool = False, expires_at: datetime | None = None
) -> tuple[ApiToken, str]:
    """Make an API token, and return it with its secret, which is not kept."""
    name = name.strip()
    if not (0 < len(name) <= MAX_NAME and name.isprintable()):
        raise DomainError(
            f"Give the token a name of 1 to {MAX_NAME} characters, so that you can tell it from others.", field="name"
        )
    if expires_at and (expires_at.tzinfo is None or expires_at <= tx.now):
        raise DomainError("The expiry must be a time in the future, with its time zone.", field="expires_at")
    if len(list_own(tx, user)) >= MAX_PER_USER:
        raise DomainError(f"You have {MAX_PER_USER} tokens already. Revoke one first.")
    secret = PREFIX + secrets.token_hex(24)
    token = ApiToken(
        user_id=user.id, digest=digest(secret), name=name, read_only=read_only, created_at=tx.now, expires_at=expires_at
    )
    tx.audit("TOKEN_CREATE", token_id=tx.add(token).id, read_only=read_only)
    return token, secret


def list_own(db: Reader, user: User) -> list[ApiToken]:
    return db.all(select(ApiToken).where(ApiToken.user_id == user.id).order_by(col(ApiToken.created_at)))


def revoke(tx: Transaction, user: User, token_id: str) -> None:
    """Delete a token of the user's own, or any token for an administrator."""
    token = tx.get(ApiToken, token_id)
    if not token or not (token.user_id == user.id or user.is_admin):
        raise NotFound(f"You have no token with the id {token_id}.")
    tx.delete(token)
    tx.audit("TOKEN_REVOKE", token_id=token_id)


def owner(db: Reader, secret: str) -> User | None:
    """Return the user of a valid API token, or None."""
    row = next(iter(_OWNER.named(db, digest=digest(secret))), None)
    if row is None or (row.expires_at and row.expires_at <= db.now):
        return None
    return replace(User.of(row), read_only=row.read_only)
