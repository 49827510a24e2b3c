"""Secret keys for signing tokens and links."""

import hmac
import secrets

from sqlalchemy import select
from sqlmodel import col

from app.store.hub import Hub
from app.store.prepared import Prepared
from app.store.tables import Secret
from app.store.transaction import Reader

_ROOT = Prepared(select(col(Secret.value)).where(col(Secret.name) == "root"))


def signing_key(db: Reader, purpose: str) -> bytes:
    """A secret key that is the same in all processes and after restarts, and different for each purpose."""
    root = _ROOT.first(db)
    assert root, "made at the first start"
    return hmac.digest(root[0].encode(), purpose.encode(), "sha256")


def create_root_secret(hub: Hub) -> None:
    with hub.write(None) as tx:
        if not tx.get(Secret, "root"):
            tx.add(Secret(name="root", value=secrets.token_hex(32)))
