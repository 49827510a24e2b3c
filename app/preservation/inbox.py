"""The inbox: a notification is checked, stored and acted on in one transaction."""

import logging
from datetime import timedelta

from sqlalchemy import func
from sqlmodel import col, select

from app.accounts.user import User, require_steward
from app.errors import Conflict, NotFound, TooManyRequests, Unauthenticated
from app.preservation import peers, senders
from app.preservation.bot import intake
from app.preservation.node import replies
from app.preservation.senders import Caller
from app.preservation.tables import Peer, Received
from app.preservation.texts import sha256_of
from app.shipped import PROFILES
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader, Transaction
from connectors.ldn.constraints import Constraints
from connectors.ldn.reading import Activity, Notification

MAX_BYTES = 256 * 1024
PAGE_SIZE = 1000
SHAPES = PROFILES / "ldn" / "notification.ttl"

log = logging.getLogger(__name__)


@per_hub
def _constraints(_: Hub) -> Constraints:
    return Constraints(SHAPES.read_bytes())


def receive(hub: Hub, caller: Caller, content: bytes) -> str:
    """Check a notification, store it and act on it.

    Returns the notification's id here, which for a repeat is that of the first.
    """
    with hub.read() as db:
        possible = senders.candidates(db, caller)
    notification = Notification(content)
    activity = notification.activity()
    peer = senders.identify(hub, caller, possible, activity, content)
    with hub.read() as db:
        _require_within_rate(db, peer)
    _constraints(hub).check(notification)
    with hub.write(None) as tx:
        if peers.get(tx, peer.key).removed_at:
            raise Unauthenticated("This peer is no longer registered.")
        same_id = select(Received).where(
            Received.peer_key == peer.key, Received.activity_hash == sha256_of(activity.id)
        )
        if first := tx.first(same_id):
            if first.digest != notification.digest:
                raise Conflict(f"You have used the id {activity.id} for a different activity. Give this one a new id.")
            return first.id
        received = Received(
            peer_key=peer.key,
            kind=activity.kind,
            activity_hash=sha256_of(activity.id),
            about_hash=sha256_of(activity.about),
            digest=notification.digest,
            received_at=tx.now,
            content=content,
        )
        _act_on(tx, tx.add(received), activity, caller)
        return received.id


def listing(db: Reader, reader: User | Peer | None, after: int = 0) -> list[tuple[int, str]]:
    """List a page of notifications as numbers and ids, oldest first.

    An administrator sees all, and a peer what it sent.
    """
    query = select(Received.number, Received.id).where(Received.number > after)
    if isinstance(reader, Peer):
        query = query.where(Received.peer_key == reader.key)
    elif not (reader and reader.can_steward):
        return []
    return [(row.number, row.id) for row in db.execute(query.order_by(col(Received.number)).limit(PAGE_SIZE))]


def newest(db: Reader, user: User, offset: int, limit: int) -> list[Received]:
    """List received notifications, newest first, for a steward."""
    require_steward(user)
    return db.all(select(Received).order_by(col(Received.number).desc()).offset(offset).limit(limit))


def find(db: Reader, user: User, notification_id: str) -> Received:
    """Look up a received notification, for a steward."""
    require_steward(user)
    if found := db.first(select(Received).where(Received.id == notification_id)):
        return found
    raise NotFound("There is no such notification.")


def content_of(db: Reader, reader: User | Peer | None, notification_id: str) -> bytes:
    """Return a notification as it was received, to its sender or a steward."""
    if reader is None:
        raise Unauthenticated("A notification is shown to its sender and to stewards.")
    found = db.first(select(Received).where(Received.id == notification_id))
    if not found or not (found.peer_key == reader.key if isinstance(reader, Peer) else reader.can_steward):
        raise NotFound("There is no such notification.")
    return found.content


def _require_within_rate(db: Reader, peer: Peer) -> None:
    limit = db.hub.settings.inbox_notifications_per_minute
    recent = Received.peer_key == peer.key, Received.received_at > db.now - timedelta(minutes=1)
    if peer.key != peers.SELF and db.scalar(select(func.count()).where(*recent)) >= limit:
        raise TooManyRequests(f"A peer may send {limit} notifications a minute.", retry_after=60)


def _act_on(tx: Transaction, received: Received, activity: Activity, caller: Caller) -> None:
    if activity.kind == "Offer":
        intake.take_offer(tx, received, activity, caller.offer_key)
        acted = True
    else:
        undone = activity.kind == "Undo" and intake.take_undo(tx, received)
        acted = undone or replies.take(tx, received.peer_key, activity)
    if not acted:
        log.info("The %s %r was stored, and changed nothing", activity.kind, activity.id)
    sender = peers.party_of(tx.hub, peers.get(tx, received.peer_key)).id
    tx.audit("NOTIFICATION_RECEIVE", peer=sender, type=activity.kind, activity=activity.id, acted=acted)
