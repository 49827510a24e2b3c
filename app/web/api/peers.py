from datetime import datetime
from typing import Any

import msgspec
from litestar import Response, Router, delete, get, patch, post
from litestar.params import FromPath, JSONBody
from msgspec import UNSET, UnsetType

from app.accounts.user import require_admin
from app.errors import DomainError
from app.preservation import archives, peers
from app.preservation.rules import Route, Size
from app.preservation.tables import Peer
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class PeerFields(Body):
    """`archive` is short for `archives`. `outboundToken`, or `token`, is the token that the peer gave us."""

    id: str | UnsetType = UNSET
    name: str | UnsetType | None = UNSET
    inbox: str | UnsetType = UNSET
    outbound_token: str | UnsetType | None = UNSET
    token: str | UnsetType | None = UNSET
    addresses: list[str] | UnsetType = UNSET
    require_token: bool | UnsetType = UNSET
    hosts: list[str] | UnsetType = UNSET
    file_hosts: list[str] | UnsetType = UNSET
    metadata_hosts: list[str] | UnsetType = UNSET
    licenses: list[str] | UnsetType = UNSET
    max_bytes: Size | UnsetType | None = UNSET
    allow_metadata_only: bool | UnsetType = UNSET
    archive: str | list[str] | UnsetType | None = UNSET
    archives: list[str] | UnsetType = UNSET
    routes: list[Route] | UnsetType = UNSET

    def given(self) -> dict[str, Any]:
        fields = {name: value for name, value in msgspec.structs.asdict(self).items() if value is not UNSET}
        if self.archive is not UNSET:
            fields.setdefault("archives", [self.archive] if isinstance(self.archive, str) else self.archive or [])
        if self.token is not UNSET:
            fields.setdefault("outbound_token", self.token)
        return fields


class PeerBody(Body):
    key: str
    id: str
    name: str | None
    inbox: str | None
    has_outbound_token: bool
    created_at: datetime
    addresses: list[str]
    require_token: bool
    hosts: list[str]
    file_hosts: list[str]
    metadata_hosts: list[str]
    licenses: list[str]
    max_bytes: int | None
    allow_metadata_only: bool
    archives: list[str]
    routes: list[Route]
    token: str | UnsetType = UNSET  # only when it has just been made


def _peer_body(db: Reader, peer: Peer, token: str | UnsetType = UNSET) -> PeerBody:
    party, rules = peers.party_of(db.hub, peer), peers.rules_of(db.hub, peer)
    rules.archives = [archives.name_of(db, each) for each in rules.archives]
    for each in rules.routes:
        each.archives = [archives.name_of(db, archive_id) for archive_id in each.archives]
    identity = peer.key, party.id, party.name, party.inbox, bool(peer.outbound_token), peer.created_at
    return PeerBody(*identity, **msgspec.structs.asdict(rules), token=token)


@get("/", sync_to_thread=True)
def list_peers(hub: TheHub, user: SignedIn) -> list[PeerBody]:
    with hub.read() as db:
        return [_peer_body(db, peer) for peer in peers.list_all(db, user)]


@post("/", sync_to_thread=True)
def register_peer(hub: TheHub, user: SignedIn, data: JSONBody[PeerFields]) -> Response[PeerBody]:
    """The answer holds the token that the peer must send. Without `inbox`, it is discovered from `id`."""
    require_admin(user)
    fields = data.given()
    if not data.id:
        raise DomainError("Give the peer's id, which for a Fairhaven hub is its public URL.")
    if "inbox" not in fields:
        fields["inbox"] = peers.discover_inbox(hub, user, data.id)
    with hub.write(user) as tx:
        body = _peer_body(tx, *peers.register(tx, user, data.id, fields))
    return Response(body, headers={"Location": hub.url(f"/api/peers/{body.key}")})


@get("/{key:str}", sync_to_thread=True)
def show_peer(hub: TheHub, user: SignedIn, key: FromPath[str]) -> PeerBody:
    """The key `self` is the hub itself, whose rules say where its own datasets go."""
    with hub.read() as db:
        return _peer_body(db, peers.find(db, user, key))


@patch("/{key:str}", sync_to_thread=True)
def change_peer(hub: TheHub, user: SignedIn, key: FromPath[str], data: JSONBody[PeerFields]) -> PeerBody:
    with hub.write(user) as tx:
        peer = peers.change(tx, user, key, data.given())
        if data.id and not peers.same_address(data.id, peers.party_of(hub, peer).id):
            raise DomainError("A peer's id cannot be changed. Register the new one.")
        return _peer_body(tx, peer)


@delete("/{key:str}", sync_to_thread=True)
def remove_peer(hub: TheHub, user: SignedIn, key: FromPath[str]) -> None:
    with hub.write(user) as tx:
        peers.remove(tx, user, key)


@post("/{key:str}/token", sync_to_thread=True)
def renew_peer_token(hub: TheHub, user: SignedIn, key: FromPath[str]) -> PeerBody:
    """The old token stops working at once."""
    with hub.write(user) as tx:
        return _peer_body(tx, *peers.renew_token(tx, user, key))


router = Router(
    "/api/peers",
    route_handlers=[list_peers, register_peer, show_peer, change_peer, remove_peer, renew_peer_token],
    tags=["Preservation"],
)
