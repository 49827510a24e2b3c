"""Asking for a dataset to be archived, cancelling that, and opting in or out of a catalog's automatic archiving."""

from collections.abc import Callable
from typing import Any

from litestar import Response, get, post
from litestar.params import FromPath

from app.accounts.user import User
from app.catalog.record import Record
from app.preservation import peers
from app.preservation.node import automatic, requests
from app.preservation.tables import OPEN_REQUEST
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.posted import Form, Posted

_REQUESTS_SHOWN = 20


def standing(db: Reader, user: User, record: Record) -> dict[str, Any]:
    asked = requests.list_own(db, user, record.id, limit=_REQUESTS_SHOWN)
    _, policy, wanted = automatic.standing(db, user, record.id)
    return {
        "record": record,
        "requests": [
            (each, peers.party_of(db.hub, peers.get(db, each.peer_key)), requests.explanation(db, each))
            for each in asked
        ],
        "under_way": [each for each in asked if each.status in OPEN_REQUEST],
        "bots": [(each.id, each.name or each.id) for each in peers.bots(db)],
        "restricted": requests.is_restricted(db, record),
        "policy": policy,
        "wanted": wanted,
    }


@get("/publications/{publication_id:str}/archive", sync_to_thread=True)
def show_archiving(hub: TheHub, user: SignedIn, publication_id: FromPath[str]) -> Response[bytes]:
    """The part of the overview that is fetched again while a request is under way."""
    with hub.read() as db:
        context = standing(db, user, requests.own_record(db, user, publication_id))
    return rendering.page(hub, "publishing/archiving.html", **context)


@post("/publications/{publication_id:str}/archive", sync_to_thread=True)
def ask_for_archiving(hub: TheHub, user: SignedIn, form: Posted, publication_id: FromPath[str]) -> Response[Any]:
    def ask(tx: Transaction) -> object:
        return requests.ask(tx, user, publication_id, form.text("bot") or None)

    return _carry_out(hub, user, publication_id, ask, "Archiving has been asked for. You can leave this page.")


@post("/publications/{publication_id:str}/archive/cancel", sync_to_thread=True)
def cancel_archiving(hub: TheHub, user: SignedIn, form: Posted, publication_id: FromPath[str]) -> Response[Any]:
    def cancel(tx: Transaction) -> object:
        return requests.cancel(tx, user, form.text("request"))

    return _carry_out(hub, user, publication_id, cancel, "The request is cancelled.")


@post("/publications/{publication_id:str}/archive/automatic", sync_to_thread=True)
def choose_automatic_archiving(
    hub: TheHub, user: SignedIn, form: Posted, publication_id: FromPath[str]
) -> Response[Any]:
    wanted = form.text("wanted") == "yes"
    message = f"This dataset will {'' if wanted else 'not '}be archived automatically."
    return _carry_out(hub, user, publication_id, lambda tx: automatic.choose(tx, user, publication_id, wanted), message)


def _carry_out(
    hub: Hub, user: User, publication_id: str, change: Callable[[Transaction], object], message: str
) -> Response[Any]:
    with hub.read() as db:
        route = f"/publications/{requests.own_record(db, user, publication_id).id}"
    outcome = Form()
    with outcome.blame(), hub.write(user) as tx:
        change(tx)
    return flash.redirect(hub, route, outcome.errors.get("", message), "bad" if outcome.errors else "good")


HANDLERS = [show_archiving, ask_for_archiving, cancel_archiving, choose_automatic_archiving]
