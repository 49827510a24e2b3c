"""The register of peers, with the rules for each."""

from litestar import get, post
from litestar.params import FromPath

from app.accounts.user import User
from app.preservation import archives, peers
from app.preservation.tables import Peer
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash
from app.web.pages.manage import inputs, peer_form
from app.web.pages.manage.answers import Answer, act, show
from app.web.pages.posted import Form, Posted


@get("/manage/peers", sync_to_thread=True)
def peers_page(hub: TheHub, user: SignedIn) -> Answer:
    with hub.read() as db:
        known = [peers.find(db, user, peers.SELF), *peers.list_all(db, user)]
        names = {each.id: each.name for each in archives.list_all(db, user)}
    rows = [(each.key, peers.party_of(hub, each), peers.rules_of(hub, each)) for each in known]
    return show(hub, user, "peers", rows=rows, archive_names=names)


@get("/manage/peers/new", sync_to_thread=True)
def new_peer_page(hub: TheHub, user: SignedIn) -> Answer:
    return _form_page(hub, user, None, peer_form.blank())


@post("/manage/peers/new", sync_to_thread=True)
def register_peer(hub: TheHub, user: SignedIn, form: Posted) -> Answer:
    service_id, fields = form.required("id"), peer_form.fields(form, None)
    if peers.same_address(service_id, hub.url()):
        form.errors["id"] = "That is this hub. Its rules are the first in the list of peers."
    if not form.errors:
        with form.blame():
            fields["inbox"] = fields["inbox"] or peers.discover_inbox(hub, user, service_id)
            with hub.write(user) as tx:
                peer, token = peers.register(tx, user, service_id, fields)
    return _form_page(hub, user, None, form) if form.errors else _token_page(hub, user, peer, token)


@get("/manage/peers/{key:str}", sync_to_thread=True)
def peer_page(hub: TheHub, user: SignedIn, key: FromPath[str]) -> Answer:
    peer = _find(hub, user, key)
    return _form_page(hub, user, peer, peer_form.of(peer))


@post("/manage/peers/{key:str}", sync_to_thread=True)
def change_peer(hub: TheHub, user: SignedIn, key: FromPath[str], form: Posted) -> Answer:
    peer = _find(hub, user, key)
    fields = peer_form.fields(form, peer.key)
    if not form.errors:
        with form.blame(), hub.write(user) as tx:
            peers.change(tx, user, peer.key, fields)
    return _form_page(hub, user, peer, form) if form.errors else flash.redirect(hub, "/manage/peers", "Saved.")


@post("/manage/peers/{key:str}/token", sync_to_thread=True)
def renew_token(hub: TheHub, user: SignedIn, key: FromPath[str]) -> Answer:
    with hub.write(user) as tx:
        peer, token = peers.renew_token(tx, user, key)
    return _token_page(hub, user, peer, token)


@post("/manage/peers/{key:str}/remove", sync_to_thread=True)
def remove_peer(hub: TheHub, user: SignedIn, key: FromPath[str]) -> Answer:
    return act(hub, user, lambda tx: peers.remove(tx, user, key), "/manage/peers", "The peer is removed.")


def _find(hub: Hub, user: User, key: str) -> Peer:
    with hub.read() as db:
        return peers.find(db, user, key)


def _form_page(hub: Hub, user: User, peer: Peer | None, form: Form) -> Answer:
    inputs.ask_again(form, "outbound_token")
    with hub.read() as db:
        choices = [(each.id, each.name) for each in archives.list_all(db, user)]
    key = peer.key if peer else None
    parts = {
        "addresses": [peer_form.ADDRESSES],
        "conditions": peer_form.conditions(key),
        "destination": [*peer_form.destination(choices), peer_form.routes(choices)],
    }
    return show(hub, user, "peer", form, peer=peer, is_self=key == peers.SELF, **parts)


def _token_page(hub: Hub, user: User, peer: Peer, token: str) -> Answer:
    answer = show(hub, user, "peer_token", peer=peer, token=token, own=peers.own_party(hub))
    answer.headers["Cache-Control"] = "no-store"
    return answer


HANDLERS = [peers_page, new_peer_page, register_peer, peer_page, change_peer, renew_token, remove_peer]
