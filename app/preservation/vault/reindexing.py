"""Asking for the vault's index to be brought up to its storage."""

from app.accounts.user import User, require_admin
from app.preservation.vault.index import IndexVault
from app.store import jobs
from app.store.transaction import Transaction


def start(tx: Transaction, user: User) -> None:
    """Queue the rebuilding of the vault's index, for an administrator."""
    require_admin(user)
    jobs.enqueue(tx, IndexVault(), once=True)
