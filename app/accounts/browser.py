"""Browser sign-ins. The cookie holds a random secret and the row its digest, so signing out really ends one."""

import secrets
from datetime import timedelta

from sqlalchemy import delete
from sqlmodel import col, select

from app.accounts.tables import Account, BrowserSignIn
from app.accounts.tokens import digest
from app.accounts.user import User
from app.store.transaction import Reader, Transaction


def begin(tx: Transaction, user: User) -> str:
    """Sign a user in, and return the secret for their cookie."""
    account = tx.get(Account, user.id)
    assert account
    tx.execute(delete(BrowserSignIn).where(col(BrowserSignIn.expires_at) <= tx.now))
    secret = secrets.token_urlsafe(32)
    expires_at = tx.now + timedelta(hours=tx.hub.settings.sign_in_hours)
    tx.add(BrowserSignIn(digest=digest(secret), user_id=user.id, epoch=account.sign_in_epoch, expires_at=expires_at))
    tx.audit("SIGN_IN")
    return secret


def holder(db: Reader, secret: str) -> User | None:
    """Return the user whom a cookie's secret signs in, or None."""
    current = (BrowserSignIn.expires_at > db.now, BrowserSignIn.epoch == Account.sign_in_epoch, ~col(Account.disabled))
    account = db.first(select(Account).join(BrowserSignIn).where(BrowserSignIn.digest == digest(secret), *current))
    return User.of(account) if account else None


def end(tx: Transaction, secret: str) -> None:
    """Sign a browser out."""
    tx.execute(delete(BrowserSignIn).where(col(BrowserSignIn.digest) == digest(secret)))
