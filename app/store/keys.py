"""Secret keys for signing tokens and links."""

import hashlib
import hmac
import secrets

from sqlalchemy import select
from sqlmodel import col

from app.errors import Unavailable
from app.store.hub import Hub, per_hub
from app.store.prepared import Prepared
from app.store.tables import Secret
from app.store.transaction import Reader, Transaction

ROOT = "root"
_IDENTITY = "identity"
_ROOT = Prepared(select(col(Secret.value)).where(col(Secret.name) == ROOT))


@per_hub
def _decrypted(_: Hub) -> dict[str, str]:
    return {}


def signing_key(db: Reader, purpose: str) -> bytes:
    """Return a secret key that is the same in all processes and after restarts, and different for each purpose."""
    row = _ROOT.first(db)
    assert row, "made at the first start"
    known = _decrypted(db.hub)
    if row[0] not in known:
        if (root := db.hub.database.keyring.decrypt(row[0])) is None:
            raise Unavailable("This process lacks the key of the stored secrets. Start it with the present SECRET_KEY.")
        known[row[0]] = root
    return hmac.digest(known[row[0]].encode(), purpose.encode(), "sha256")


def make_root(tx: Transaction) -> None:
    """Make the secret that all signing keys come from, in place of any earlier one."""
    root = tx.get(Secret, ROOT) or Secret(name=ROOT, value="")
    root.value = tx.hub.database.keyring.encrypt(secrets.token_hex(32))
    tx.add(root)


def identity(db: Reader) -> str:
    """Return what tells this hub from others, wherever it moves and whatever becomes of its keys. It is no secret."""
    if kept := db.get(Secret, _IDENTITY):
        return kept.value
    # As the backups of release 0.1.0 have it.
    return hashlib.sha256(signing_key(db, "backup")).hexdigest()[:32]


def keep_identity(tx: Transaction) -> None:
    if not tx.get(Secret, _IDENTITY):
        tx.add(Secret(name=_IDENTITY, value=identity(tx) if tx.get(Secret, ROOT) else secrets.token_hex(16)))
