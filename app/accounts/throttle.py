"""Slowing down password guessing. Counts are rows, so that all processes agree."""

import math
from datetime import timedelta

from sqlalchemy import bindparam, delete, select

from app.accounts.tables import SignInFailures
from app.errors import TooManyRequests
from app.store.columns import table_of
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

# One address stops early, so that a guesser alone cannot lock the owner out; many addresses together stop later.
PER_ADDRESS = 10
PER_LOGIN = 100
WINDOW = timedelta(minutes=15)

_failures = table_of(SignInFailures)
_CURRENT = Prepared(
    select(_failures).where(_failures.c.login == bindparam("login"), _failures.c.expires_at > bindparam("now"))
)


def require_open(db: Reader, login: str, address: str) -> None:
    """Refuse a login that has had too many wrong passwords."""
    rows = _CURRENT.named(db, login=login, now=db.now)
    blocking = [row for row in rows if row.address == address and row.count >= PER_ADDRESS]
    if sum(row.count for row in rows) >= PER_LOGIN:
        blocking = blocking or rows
    if blocking:
        wait = math.ceil((min(row.expires_at for row in blocking) - db.now).total_seconds())
        raise TooManyRequests(f"Too many wrong passwords. Try again in {math.ceil(wait / 60)} minutes.", wait)


def count_failure(tx: Transaction, login: str, address: str) -> None:
    """Count one wrong password."""
    tx.execute(delete(_failures).where(_failures.c.expires_at <= tx.now))
    failures = tx.get(SignInFailures, (login, address))
    failures = failures or SignInFailures(login=login, address=address, count=0, expires_at=tx.now + WINDOW)
    failures.count += 1
    tx.add(failures)
    tx.audit("SIGN_IN_FAILED", address=address or None)


def forgive(tx: Transaction, login: str) -> None:
    """Forget a login's wrong passwords."""
    tx.execute(delete(_failures).where(_failures.c.login == login))
