"""What a remote is told about the caller. A password or a cookie never leaves the hub."""

from dataclasses import dataclass, field

from app.accounts import access_tokens, tokens
from app.accounts.tables import Account
from app.accounts.user import User
from app.exchange.federation import provider_tokens
from app.settings.federation import Remote
from app.store.hub import Hub
from connectors.headers import basic_authorization


@dataclass(frozen=True)
class Caller:
    """A signed-in user, with the one credential that they proved it by."""

    user: User
    token: str | None = field(default=None, repr=False)
    login: tuple[str, str] | None = field(default=None, repr=False)
    session: str | None = field(default=None, repr=False)


def authorization(hub: Hub, caller: Caller, remote: Remote) -> str | None:
    if remote.username and remote.password:
        return basic_authorization(remote.username, remote.password.get_secret_value())
    token = remote.token.get_secret_value() if remote.token else None
    if remote.credentials == "provider":
        token = _provider_token(hub, caller)
    elif remote.credentials == "hub":
        token = caller.token or _new_hub_token(hub, caller.user)
    return f"Bearer {token}" if token else None


def _provider_token(hub: Hub, caller: Caller) -> str | None:
    with hub.read() as db:
        account = db.get(Account, caller.user.id)
        ours = caller.token and (caller.token.startswith(tokens.PREFIX) or access_tokens.bearer(db, caller.token))
    if ours or not (account and account.issuer):
        return None
    if caller.login:
        return provider_tokens.of_password(hub, *caller.login)
    return provider_tokens.of_browser(hub, caller.session) if caller.session else caller.token


def _new_hub_token(hub: Hub, user: User) -> str:
    with hub.read() as db:
        return access_tokens.issue(db, user)
