"""What has passed between the hub and a bot about one request."""

from typing import NamedTuple

from sqlmodel import col, select

from app.preservation import outbox
from app.preservation.tables import Outgoing, Received, Request
from app.preservation.texts import sha256_of
from app.store.transaction import Reader

# A peer can answer one Offer without end.
MAX_ANSWERS = 100


class Exchange(NamedTuple):
    sent: list[Outgoing]
    answers: list[Received]


def exchange(db: Reader, request: Request) -> Exchange:
    """List the notifications that were sent for a request, and the bot's answers."""
    about = [sha256_of(each) for each in (request.offer_id, request.accept_id) if each]
    sent = outbox.in_thread(db, request.id)
    answers = select(Received).where(Received.peer_key == request.peer_key, col(Received.about_hash).in_(about))
    # The hub's own Undo comes back through the inbox when it is its own bot.
    ours = {each.content for each in sent}
    found = db.all(answers.order_by(col(Received.number)).limit(MAX_ANSWERS))
    return Exchange(sent, [each for each in found if each.content not in ours])
