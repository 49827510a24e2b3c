"""Who may deposit: accounts, and the hub's own archival bot, which has no account and no rights elsewhere."""

import hmac

from app.accounts.user import User
from app.errors import Forbidden
from app.store.hub import Hub
from app.store.keys import signing_key
from connectors.sword import Archive

SERVICE_PATH = "/sword2/servicedocument"
# No account can have this username.
BOT = User(id="archival-bot", username="(archival-bot)", name="Archival bot")


def own_archive(hub: Hub) -> Archive:
    """The vault as any other SWORD archive, with the bot's login."""
    return Archive("sword2", "generic", hub.url(SERVICE_PATH), BOT.username, _bot_password(hub))


def is_bot_password(hub: Hub, password: bytes) -> bool:
    return hmac.compare_digest(password, _bot_password(hub).encode())


def may_deposit(hub: Hub, user: User) -> bool:
    allowed = hub.settings.vault_depositors
    return not user.read_only and (not allowed or user.username in allowed or user.is_admin or user.id == BOT.id)


def require_depositor(hub: Hub, user: User) -> None:
    if not may_deposit(hub, user):
        raise Forbidden("This account or token may not deposit in the vault. Ask an administrator.")


def _bot_password(hub: Hub) -> str:
    with hub.read() as db:
        return signing_key(db, "vault deposit").hex()
