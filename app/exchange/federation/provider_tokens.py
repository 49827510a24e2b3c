"""The identity provider's access token for a caller who did not bring it: a browser, or one who sent a password."""

import hashlib
import json
import threading
import time
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from sqlalchemy import delete
from sqlmodel import col

from app.accounts import openid, passwords
from app.accounts.tokens import digest
from app.errors import Forbidden
from app.exchange.federation.tables import ProviderTokens
from app.store.hub import Hub, per_hub
from connectors.openid import SCOPE, Rejected

if TYPE_CHECKING:
    from joserfc.jwk import OctKey

Tokens = dict[str, Any]

# A token must still hold when it reaches the remote.
_MARGIN_SECONDS = 10
# A provider may take each refresh token only once.
_renewing = threading.Lock()


def keep(hub: Hub, session: str, granted: Tokens) -> None:
    """Store the provider's tokens for a browser session, encrypted.

    `session` is the secret in the browser's cookie. Nothing is kept on a hub that has no use for it.
    """
    remotes = [*hub.settings.storages, *(each for each in hub.settings.metadata_sources if each.url)]
    if not any(each.credentials == "provider" for each in remotes):
        return
    from joserfc import jwe

    sealed = jwe.encrypt_compact({"alg": "dir", "enc": "A256GCM"}, json.dumps(_dated(granted)), _key(session))
    with hub.write(None) as tx:
        ended = (col(ProviderTokens.expires_at) <= tx.now) | (col(ProviderTokens.digest) == digest(session))
        tx.execute(delete(ProviderTokens).where(ended))
        expires_at = tx.now + timedelta(hours=hub.settings.sign_in_hours)
        tx.add(ProviderTokens(digest=digest(session), sealed=sealed, expires_at=expires_at))


def of_browser(hub: Hub, session: str) -> str | None:
    tokens = _kept(hub, session)
    if tokens and not _holds(tokens):
        with _renewing:
            tokens = _kept(hub, session)
            if tokens and not _holds(tokens):
                renewal = tokens["refresh_token"]
                tokens = {"refresh_token": renewal} | _grant(hub, grant_type="refresh_token", refresh_token=renewal)
                keep(hub, session, tokens)
    return tokens["access_token"] if tokens else None


def of_password(hub: Hub, login: str, password: str) -> str:
    """For an account of the provider's, whose password has just been accepted."""
    proof = passwords.fingerprint(password)
    remembered, tokens = _by_login(hub).get(login, (b"", {}))
    if remembered != proof or not _holds(tokens):
        tokens = _dated(_grant(hub, grant_type="password", username=login, password=password, scope=SCOPE))
        _by_login(hub)[login] = proof, tokens
    return str(tokens["access_token"])


@per_hub
def _by_login(_: Hub) -> dict[str, tuple[bytes, Tokens]]:
    return {}


def _grant(hub: Hub, **form: str) -> Tokens:
    provider = openid.provider(hub)
    try:
        if provider and all(form.values()) and (granted := provider.grant(**form)).get("access_token"):
            return granted
    except Rejected:
        pass
    raise Forbidden("Your sign-in at the identity provider has run out. Sign out and sign in again.")


def _dated(granted: Tokens) -> Tokens:
    seconds = str(granted.get("expires_in"))
    until = time.time() + (int(seconds) if seconds.isdecimal() else 300) - _MARGIN_SECONDS
    return {"until": until, **{name: granted.get(name) or "" for name in ("access_token", "refresh_token")}}


def _holds(tokens: Tokens) -> bool:
    return bool(time.time() < tokens["until"])


def _kept(hub: Hub, session: str) -> Tokens:
    from joserfc import jwe

    with hub.read() as db:
        row = db.get(ProviderTokens, digest(session))
    tokens: Tokens = json.loads(jwe.decrypt_compact(row.sealed, _key(session)).plaintext or "{}") if row else {}
    return tokens


def _key(session: str) -> "OctKey":
    from joserfc.jwk import OctKey

    return OctKey.import_key(hashlib.sha256(b"provider tokens:" + session.encode()).digest())
