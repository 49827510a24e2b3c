"""The register of peers. It starts empty: nobody but the hub itself may write to the inbox."""

import re
import secrets
from collections.abc import Mapping
from ipaddress import ip_network
from typing import Any
from urllib.parse import urlsplit

import msgspec
from sqlmodel import col, select

from app.accounts.user import User, require_admin
from app.errors import Conflict, DomainError, NotFound
from app.preservation import archives
from app.preservation.rules import Route, Rules
from app.preservation.tables import Peer
from app.preservation.texts import sha256_of
from app.store.events import Event
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.errors import RemoteError
from connectors.formats.values import identifiers
from connectors.ldn import sending
from connectors.ldn.reading import Party
from connectors.signposting.hosts import host_pattern

# The hub as a peer of its own bot. Its rules say where the hub's own datasets go.
SELF = "self"


class PeerRemoved(Event, frozen=True):
    peer_key: str


def own_party(hub: Hub) -> Party:
    """Describe this hub as notifications name it."""
    return Party(hub.url("/"), hub.url("/inbox/"), hub.settings.site_name)


def party_of(hub: Hub, peer: Peer) -> Party:
    """Describe a peer as notifications name it."""
    return own_party(hub) if peer.key == SELF else Party(peer.service_id, peer.inbox, peer.name)


def rules_of(hub: Hub, peer: Peer) -> Rules:
    """Return what the bot takes from a peer, with the defaults filled in."""
    rules = Rules.from_json(peer.rules)
    if peer.key == SELF:
        rules.hosts = list(dict.fromkeys([host_pattern(hub.url()), *rules.hosts]))
    rules.archives = rules.archives or [archives.VAULT]
    return rules


def same_address(one: str | None, other: str | None) -> bool:
    return bool(one and other and one.rstrip("/") == other.rstrip("/"))


def get(db: Reader, key: str) -> Peer:
    """Look up a peer by the key that a row holds. A removed one is found too."""
    peer = db.get(Peer, key)
    assert peer, "held by a foreign key"
    return peer


def registered(db: Reader) -> list[Peer]:
    present = select(Peer).where(col(Peer.removed_at).is_(None), Peer.key != SELF)
    return db.all(present.order_by(col(Peer.created_at)))


def named(db: Reader, text: str | None) -> Peer:
    """By key, service id or name. Nothing names the hub itself."""
    if not text or text == SELF or same_address(text, db.hub.url()):
        return get(db, SELF)
    for peer in registered(db):
        if text in (peer.key, peer.name) or same_address(text, peer.service_id):
            return peer
    raise NotFound(f"{text} is not a registered peer. An administrator registers one at /api/peers/.")


def bots(db: Reader) -> list[Party]:
    """List the bots that can be asked to archive. Any signed-in user may know them."""
    return [party_of(db.hub, peer) for peer in (get(db, SELF), *registered(db))]


def list_all(db: Reader, user: User) -> list[Peer]:
    """List the registered peers, for an administrator."""
    require_admin(user)
    return registered(db)


def find(db: Reader, user: User, text: str) -> Peer:
    """Look up a peer by key, service id or name, for an administrator."""
    require_admin(user)
    return named(db, text)


def discover_inbox(hub: Hub, user: User, service_id: str) -> str:
    """Find a service's inbox. This asks the service, so call it before the transaction."""
    require_admin(user)
    try:
        return sending.discover_inbox(hub.outbound, service_id)
    except RemoteError as error:
        raise DomainError(f"Give the peer's inbox: it could not be discovered. {error}", field="inbox") from error


def register(tx: Transaction, user: User, service_id: str, fields: Mapping[str, Any]) -> tuple[Peer, str]:
    """Register a peer, and return it with the token that it must send.

    The token is shown this once. `fields` are as for `change`.
    """
    require_admin(user)
    service_id = service_id.strip()
    if identifiers.uri(service_id) != service_id or len(service_id) > 2000:
        raise DomainError(
            "A peer's id is the URI that it signs its notifications with, such as its public URL.", field="id"
        )
    if same_address(service_id, tx.hub.url()):
        peer = get(tx, SELF)
    elif any(same_address(service_id, each.service_id) for each in registered(tx)):
        raise Conflict(f"{service_id} is registered already. Change that peer instead.", field="id")
    else:
        peer = Peer(service_id=service_id, inbox="", created_at=tx.now)
        fields = {"inbox": "", "hosts": [service_id] if service_id.startswith("http") else [], **fields}
    _apply(tx, peer, fields)
    tx.audit("PEER_CREATE", peer=service_id)
    return peer, _new_token(peer)


def change(tx: Transaction, user: User, text: str, fields: Mapping[str, Any]) -> Peer:
    """Change a peer's registration.

    `fields` has any of `name`, `inbox`, `outbound_token` and the fields of `Rules`, with archives by name or id.
    """
    peer = find(tx, user, text)
    moves = (
        peer.key != SELF and urlsplit(_checked_inbox(fields.get("inbox", peer.inbox)))[:2] != urlsplit(peer.inbox)[:2]
    )
    if moves and peer.outbound_token and "outbound_token" not in fields:
        raise DomainError(
            "The stored token is not sent to another host. Give it (outboundToken) again, or remove it.",
            field="outbound_token",
        )
    _apply(tx, peer, fields)
    tx.audit("PEER_UPDATE", peer=party_of(tx.hub, peer).id)
    return peer


def renew_token(tx: Transaction, user: User, text: str) -> tuple[Peer, str]:
    """Give a peer a new token, which ends the old one."""
    peer = find(tx, user, text)
    tx.audit("PEER_TOKEN_RENEW", peer=party_of(tx.hub, peer).id)
    return peer, _new_token(peer)


def remove(tx: Transaction, user: User, text: str) -> None:
    """Shuts the peer out at once, and ends what is open with it where that is still possible."""
    peer = find(tx, user, text)
    peer.token_hash = peer.outbound_token = None
    if peer.key == SELF:
        peer.rules = "{}"
    else:
        peer.removed_at = tx.now
        tx.emit(PeerRemoved(peer.key))
    tx.audit("PEER_DELETE", peer=party_of(tx.hub, peer).id)


def create_own(hub: Hub) -> None:
    with hub.write(None) as tx:
        if not tx.get(Peer, SELF):
            tx.add(Peer(key=SELF, service_id="", inbox="", created_at=tx.now))


def _new_token(peer: Peer) -> str:
    token = secrets.token_urlsafe(32)
    peer.token_hash = sha256_of(token)
    return token


def _apply(tx: Transaction, peer: Peer, fields: Mapping[str, Any]) -> None:
    if peer.key != SELF:
        peer.inbox = _checked_inbox(fields.get("inbox", peer.inbox))
        peer.name = fields.get("name", peer.name) or None
        peer.outbound_token = (fields.get("outbound_token", peer.outbound_token) or "").strip() or None
        if peer.outbound_token and not re.fullmatch("[!-~]{1,8000}", peer.outbound_token):
            raise DomainError(
                "A token has only visible ASCII characters, and no spaces. Leave out the word Bearer.",
                field="outbound_token",
            )
    given = {name: value for name, value in fields.items() if name in Rules.__struct_fields__}
    peer.rules = msgspec.json.encode(
        _checked_rules(tx, msgspec.structs.replace(Rules.from_json(peer.rules), **given))
    ).decode()
    tx.add(peer)


def _checked_inbox(inbox: str) -> str:
    return archives.web_address(inbox, "The inbox", "inbox")


def _checked_rules(db: Reader, rules: Rules) -> Rules:
    try:
        rules.addresses = [str(ip_network(each.strip(), strict=False)) for each in rules.addresses]
    except ValueError as error:
        raise DomainError(f"addresses holds IP addresses or ranges: {error}.", field="addresses") from error
    if not rules.require_token and not rules.addresses:
        raise DomainError("A peer that sends no token must be known by its addresses. Give them.", field="addresses")
    for name in ("file_hosts", "metadata_hosts"):
        setattr(rules, name, list(map(host_pattern, getattr(rules, name))))
    if not all(route.archives for route in rules.routes):
        raise DomainError("Each route needs at least one archive.")
    destinations: list[Rules | Route] = [rules, *rules.routes]
    for each in destinations:
        each.hosts = list(map(host_pattern, each.hosts))
        each.archives = list(dict.fromkeys(archives.id_of(db, name) for name in each.archives))
    return rules
