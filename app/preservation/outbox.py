"""The outbox: a notification is stored with the change that it reports, and delivered by a job."""

import json

from sqlmodel import col, select

from app.accounts.user import User, require_steward
from app.errors import Conflict, DomainError, NotFound
from app.preservation import peers, senders
from app.preservation.tables import Delivery, Outgoing, Peer
from app.preservation.texts import as_note, sha256_of
from app.store import jobs
from app.store.events import Event
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.errors import RemoteError
from connectors.ldn import sending
from connectors.ldn.writing import Document


class DeliverNotification(jobs.Task, frozen=True):
    number: int


class NotificationUndeliverable(Event, frozen=True):
    thread: str
    kind: str
    reason: str


def post(tx: Transaction, peer: Peer, thread: str, document: Document, offer_key: str | None = None) -> None:
    """Store a notification for delivery to a peer.

    It goes to the registered inbox, whatever address the peer's own notifications give.
    """
    content = json.dumps(document, indent=1).encode()
    kind = document["type"] if isinstance(document["type"], str) else document["type"][0]
    row = Outgoing(
        peer_key=peer.key,
        thread=thread,
        kind=kind,
        sha256=sha256_of(content),
        created_at=tx.now,
        offer_key=offer_key,
        content=content,
    )
    if tx.add(row) is _next_in(tx, thread):
        jobs.enqueue(tx, DeliverNotification(row.number))


def withdraw(tx: Transaction, thread: str) -> None:
    """Stop trying to deliver what is waiting. It may have arrived all the same."""
    for row in in_thread(tx, thread):
        if row.status == Delivery.WAITING:
            row.status, row.offer_key = Delivery.WITHDRAWN.value, None


def in_thread(db: Reader, thread: str) -> list[Outgoing]:
    """List the notifications that were posted for one request or Offer, oldest first."""
    return db.all(select(Outgoing).where(Outgoing.thread == thread).order_by(col(Outgoing.number)))


def list_all(db: Reader, user: User, status: Delivery | None, offset: int, limit: int) -> list[Outgoing]:
    """List outgoing notifications, newest first, for a steward."""
    require_steward(user)
    query = select(Outgoing).order_by(col(Outgoing.number).desc()).offset(offset).limit(limit)
    return db.all(query.where(Outgoing.status == status.value) if status else query)


def find(db: Reader, user: User, number: int) -> Outgoing:
    """Look up an outgoing notification, for a steward."""
    require_steward(user)
    if not 0 < number < 2**63 or not (row := db.get(Outgoing, number)):
        raise NotFound("There is no such notification in the outbox.")
    return row


def can_resend(row: Outgoing) -> bool:
    return row.kind != "Offer" or row.status == Delivery.WAITING


def resend(tx: Transaction, user: User, number: int) -> Outgoing:
    """Queue a notification for delivery again."""
    row = find(tx, user, number)
    if not can_resend(row):
        raise Conflict("An Offer that has ended is not sent again. Make a new request.")
    row.status = Delivery.WAITING.value
    _start_next(tx, row.thread)
    tx.audit("NOTIFICATION_RESEND", number=number)
    return row


def recipient(db: Reader, sha256: str) -> str:
    """The inbox that these bytes are being sent to. Only who holds them can ask, so it is no secret."""
    if not (
        row := db.first(select(Outgoing).where(Outgoing.sha256 == sha256, Outgoing.status == Delivery.WAITING.value))
    ):
        raise NotFound("No such notification is being sent.")
    return str(peers.party_of(db.hub, peers.get(db, row.peer_key)).inbox)


def deliver(hub: Hub, task: DeliverNotification) -> None:
    with hub.read() as db:
        row = db.get(Outgoing, task.number)
        if not row or row.status != Delivery.WAITING:
            return
        peer = peers.get(db, row.peer_key)
        token = senders.own_token(db) if peer.key == peers.SELF else peer.outbound_token
    if peer.removed_at:
        raise DomainError("The peer was removed.")
    credentials = {"Authorization": f"Bearer {token}"} if token else {senders.CONFIRM_HEADER: "sent"}
    if row.offer_key:
        credentials[senders.OFFER_KEY_HEADER] = row.offer_key
    try:
        location = sending.send(hub.outbound, str(peers.party_of(hub, peer).inbox), row.content, credentials)
    except RemoteError as error:
        with hub.write(None) as tx:
            _note_attempt(tx, task, as_note(error))
        raise
    with hub.write(None) as tx:
        row = _note_attempt(tx, task, None)
        row.location = location and as_note(location)
        _end(tx, row, Delivery.DELIVERED)


def give_up(tx: Transaction, task: DeliverNotification, reason: str) -> None:
    if (row := tx.get(Outgoing, task.number)) and row.status == Delivery.WAITING:
        row.error = as_note(reason)
        _end(tx, row, Delivery.FAILED)
        tx.emit(NotificationUndeliverable(row.thread, row.kind, row.error))


def _note_attempt(tx: Transaction, task: DeliverNotification, error: str | None) -> Outgoing:
    row = tx.get(Outgoing, task.number)
    assert row
    row.attempts, row.error = row.attempts + 1, error
    return row


def _end(tx: Transaction, row: Outgoing, status: Delivery) -> None:
    was_waiting = row.status == Delivery.WAITING
    row.status, row.offer_key = status.value, None
    if was_waiting:
        _start_next(tx, row.thread)


def _start_next(tx: Transaction, thread: str) -> None:
    if following := _next_in(tx, thread):
        jobs.enqueue(tx, DeliverNotification(following.number), once=True)


def _next_in(db: Reader, thread: str) -> Outgoing | None:
    return next((row for row in in_thread(db, thread) if row.status == Delivery.WAITING), None)
