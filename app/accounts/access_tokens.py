"""Short-lived tokens that the hub signs itself, for scripts that trade a password for one.

They carry no roles, so a change of roles holds at once; a new password or disabling the user ends them.
"""

from typing import TYPE_CHECKING, Any, Literal

from sqlalchemy import bindparam, select

from app.accounts.tables import Account
from app.accounts.user import User
from app.store.columns import table_of
from app.store.keys import signing_key
from app.store.prepared import Prepared
from app.store.transaction import Reader

if TYPE_CHECKING:
    from joserfc.jwk import OctKey

Use = Literal["access", "refresh"]

_accounts = table_of(Account)
_ENABLED = Prepared(select(_accounts).where(_accounts.c.id == bindparam("id"), ~_accounts.c.disabled))


def lifetime(db: Reader, use: Use = "access") -> int:
    """Return the seconds for which a new token holds."""
    settings = db.hub.settings
    return settings.access_token_seconds if use == "access" else int(settings.sign_in_hours * 3600)


def issue(db: Reader, user: User, use: Use = "access") -> str:
    """Sign a token for a user who has just given their password.

    Never issue one for an API token: it would outlive that token's limits.
    """
    account = db.get(Account, user.id)
    assert account
    claims = {"sub": user.id, "preferred_username": user.username, "epoch": account.sign_in_epoch}
    return sign(db, use, claims, lifetime(db, use))


def bearer(db: Reader, token: str, use: Use = "access") -> User | None:
    """Return the user of a valid token, or None."""
    claims = verify(db, use, token)
    if not claims:
        return None
    current = (each for each in _ENABLED.named(db, id=claims["sub"]) if each.sign_in_epoch == claims["epoch"])
    return next(map(User.of, current), None)


def sign(db: Reader, purpose: str, claims: dict[str, Any], seconds: int) -> str:
    """Make a JWT that only `verify` with the same purpose accepts."""
    from joserfc import jwt

    now = int(db.now.timestamp())
    return jwt.encode({"alg": "HS256"}, {**claims, "iat": now, "exp": now + seconds}, _key(db, purpose))


def verify(db: Reader, purpose: str, token: str) -> dict[str, Any] | None:
    """Return the claims of a JWT from `sign`, or None if it is forged or expired."""
    from joserfc import jwt
    from joserfc.errors import JoseError

    try:
        claims = jwt.decode(token, _key(db, purpose), algorithms=["HS256"]).claims
    except (JoseError, ValueError, TypeError, RecursionError):
        return None
    return claims if claims["exp"] > db.now.timestamp() else None


def _key(db: Reader, purpose: str) -> "OctKey":
    from joserfc.jwk import OctKey

    return OctKey.import_key(signing_key(db, f"token:{purpose}"))
