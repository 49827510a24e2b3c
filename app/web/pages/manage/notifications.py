"""The inbox and the outbox."""

import json
from typing import Any

from litestar import get, post
from litestar.params import FromPath, FromQuery

from app.preservation import inbox, outbox
from app.preservation.tables import Delivery, Offer, Outgoing, Received, Request
from app.store.transaction import Reader
from app.web.dependencies import SignedIn, TheHub
from app.web.pages.manage.answers import Answer, act, show
from app.web.pages.manage.cases import peer_name
from app.web.pages.manage.pagination import numbered
from app.web.paging import PageNumber
from connectors.ldn.reading import Activity, Notification


@get("/manage/inbox", sync_to_thread=True)
def inbox_page(hub: TheHub, user: SignedIn, page: PageNumber = 1) -> Answer:
    with hub.read() as db:
        listing = numbered(lambda *span: inbox.newest(db, user, *span), page)
        rows = [(each, peer_name(db, each.peer_key), _activity(each)) for each in listing.rows]
    return show(hub, user, "inbox", listing=listing, rows=rows)


@get("/manage/inbox/{notification_id:str}", sync_to_thread=True)
def received_page(hub: TheHub, user: SignedIn, notification_id: FromPath[str]) -> Answer:
    with hub.read() as db:
        row = inbox.find(db, user, notification_id)
        return show(hub, user, "notification", is_sent=False, **_described(db, row, row.id))


@get("/manage/outbox", sync_to_thread=True)
def outbox_page(hub: TheHub, user: SignedIn, status: FromQuery[Delivery | None] = None, page: PageNumber = 1) -> Answer:
    with hub.read() as db:
        listing = numbered(lambda *span: outbox.list_all(db, user, status, *span), page, status=status)
        rows = [(each, peer_name(db, each.peer_key)) for each in listing.rows]
    return show(hub, user, "outbox", listing=listing, rows=rows, status_shown=status)


@get("/manage/outbox/{number:int}", sync_to_thread=True)
def sent_page(hub: TheHub, user: SignedIn, number: FromPath[int]) -> Answer:
    with hub.read() as db:
        row = outbox.find(db, user, number)
        described = _described(db, row, row.thread)
    return show(hub, user, "notification", is_sent=True, can_resend=outbox.can_resend(row), **described)


@post("/manage/outbox/{number:int}/resend", sync_to_thread=True)
def resend(hub: TheHub, user: SignedIn, number: FromPath[int]) -> Answer:
    route = f"/manage/outbox/{number}"
    return act(hub, user, lambda tx: outbox.resend(tx, user, number), route, "The notification is being sent again.")


def _activity(row: Received | Outgoing) -> Activity:
    return Notification(row.content).activity()


def _described(db: Reader, row: Received | Outgoing, thread: str) -> dict[str, Any]:
    kind = "offers" if db.get(Offer, thread) else "requests" if db.get(Request, thread) else None
    return {
        "row": row,
        "peer": peer_name(db, row.peer_key),
        "activity": _activity(row),
        "document": json.dumps(Notification(row.content).document, indent=2, ensure_ascii=False),
        "timeline_route": kind and f"/manage/{kind}/{thread}",
    }


HANDLERS = [inbox_page, received_page, outbox_page, sent_page, resend]
