"""Slowing down password guessing. Counts are rows, so that all processes agree."""

import math
import threading
from collections import Counter
from datetime import timedelta

from sqlalchemy import bindparam, delete, select

from app.accounts.tables import SignInFailures
from app.errors import TooManyRequests
from app.store.columns import table_of
from app.store.hub import Hub, per_hub
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

# One address stops early, so that a guesser alone cannot lock the owner out; many addresses together stop later.
PER_ADDRESS = 10
PER_LOGIN = 100
LINKS_PER_ADDRESS = 10
# No login can be this, since a login is printable.
_LINK_REQUESTS = "\tlinks"
WINDOW = timedelta(minutes=15)

_failures = table_of(SignInFailures)
_CURRENT = Prepared(
    select(_failures).where(_failures.c.login == bindparam("login"), _failures.c.expires_at > bindparam("now"))
)


class _Unstored:
    """The failures that wait to be stored. They count in this process meanwhile."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._by_login: dict[str, Counter[str]] = {}

    def of(self, login: str) -> Counter[str]:
        with self._lock:
            return Counter(self._by_login.get(login))

    def add(self, login: str, address: str, step: int) -> None:
        with self._lock:
            counts = self._by_login.pop(login, Counter())
            counts[address] += step
            if counts := +counts:
                self._by_login[login] = counts


@per_hub
def _unstored(_: Hub) -> _Unstored:
    return _Unstored()


def require_open(db: Reader, login: str, address: str) -> None:
    """Refuse a login that has had too many wrong passwords."""
    counts = _unstored(db.hub).of(login)
    rows = _CURRENT.named(db, login=login, now=db.now)
    counts.update({row.address: row.count for row in rows})
    if counts[address] >= PER_ADDRESS:
        rows = [row for row in rows if row.address == address]
    elif counts.total() < PER_LOGIN:
        return
    wait = math.ceil(min((row.expires_at - db.now for row in rows), default=WINDOW).total_seconds())
    raise TooManyRequests(f"Too many wrong passwords. Try again in {math.ceil(wait / 60)} minutes.", wait)


def note_failure(hub: Hub, login: str, address: str) -> None:
    """Count one wrong password without waiting for writers, since any read may bring one."""
    stored = hub.write_later(lambda tx: count_failure(tx, login, address))
    if not stored.done():
        _unstored(hub).add(login, address, 1)
        stored.add_done_callback(lambda _: _unstored(hub).add(login, address, -1))


def count_failure(tx: Transaction, login: str, address: str) -> None:
    """Count one wrong password."""
    _count(tx, login, address)
    tx.audit("SIGN_IN_FAILED", address=address or None)


def count_link_request(tx: Transaction, address: str) -> None:
    """Count a client's request for a mailed link, or refuse it if there have been too many."""
    counted = _count(tx, _LINK_REQUESTS, address)
    if counted.count > LINKS_PER_ADDRESS:
        wait = math.ceil((counted.expires_at - tx.now).total_seconds())
        raise TooManyRequests(f"Too many links were asked for. Try again in {math.ceil(wait / 60)} minutes.", wait)


def _count(tx: Transaction, login: str, address: str) -> SignInFailures:
    tx.execute(delete(_failures).where(_failures.c.expires_at <= tx.now))
    failures = tx.get(SignInFailures, (login, address))
    failures = failures or SignInFailures(login=login, address=address, count=0, expires_at=tx.now + WINDOW)
    failures.count += 1
    return tx.add(failures)


def forgive(tx: Transaction, login: str) -> None:
    """Forget a login's wrong passwords."""
    tx.execute(delete(_failures).where(_failures.c.login == login))
