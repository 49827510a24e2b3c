"""The account that the first start creates."""

import secrets

from sqlmodel import col, select

from app.accounts import passwords
from app.accounts.tables import Account
from app.accounts.user import User, UserChanged
from app.store.hub import Hub
from app.store.transaction import Reader

USERNAME = "admin"


def find(db: Reader) -> User | None:
    account = db.first(select(Account).where(col(Account.is_superadmin), col(Account.issuer).is_(None)))
    return User.of(account) if account else None


def create_if_missing(hub: Hub) -> str | None:
    """Create the first administrator. Return the password if one had to be made up, to be shown this once."""
    configured = hub.settings.admin_password
    password = configured.get_secret_value() if configured else secrets.token_urlsafe(12)
    with hub.write(None) as tx:
        if find(tx):
            return None
        account = Account(
            username=USERNAME, name="Administrator", password_hash=passwords.hash_password(password), created_at=tx.now
        )
        account.is_superadmin = account.is_admin = True
        account.can_view_public_metadata = account.can_view_public_data = True
        tx.emit(UserChanged(tx.add(account).id))
    return None if configured else password
