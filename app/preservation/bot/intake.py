"""What the bot does at once when an Offer or an Undo arrives."""

from sqlmodel import col, select

from app.preservation import peers
from app.preservation.bot import offers
from app.preservation.tables import ENDED_OFFER, Offer, Received
from app.preservation.texts import sha256_of
from app.store.transaction import Transaction
from connectors.ldn.reading import Activity


def take_offer(tx: Transaction, received: Received, activity: Activity, offer_key: str | None) -> None:
    offer = Offer(
        id=received.id,
        peer_key=received.peer_key,
        activity_id=activity.id,
        landing_page=activity.object_id,
        page_hash=sha256_of(activity.object_id),
        restricted=activity.restricted or bool(offer_key),
        offer_key=offer_key,
        created_at=tx.now,
        modified_at=tx.now,
    )
    offers.note(tx, tx.add(offer), "receive")
    its_undo = Received.peer_key == received.peer_key, Received.about_hash == received.activity_hash
    if tx.first(select(Received).where(*its_undo, Received.kind == "Undo")):
        _undo(tx, offer, "The Undo arrived before the Offer.")
    elif reason := _not_for_a_bot(activity):
        offers.refuse(tx, offer, "Flag", reason)
    else:
        offers.wake(tx, offer)


def take_undo(tx: Transaction, undo: Received) -> bool:
    """Only the peer that made an Offer can take it back."""
    its_offer = Received.peer_key == undo.peer_key, Received.activity_hash == undo.about_hash
    offer = tx.first(select(Offer).where(col(Offer.id).in_(select(Received.id).where(*its_offer))))
    if offer:
        _undo(tx, offer, "The sender took the Offer back.")
    return offer is not None


def cancel_with_peer(tx: Transaction, event: peers.PeerRemoved) -> None:
    is_open = col(Offer.state).not_in([each.value for each in ENDED_OFFER])
    for offer in tx.all(select(Offer).where(Offer.peer_key == event.peer_key, is_open)):
        _undo(tx, offer, "The sender is no longer a registered peer.")


def _undo(tx: Transaction, offer: Offer, reason: str) -> None:
    offer.undone_at = offer.undone_at or tx.now
    cancelled = offers.cancel_if_possible(tx, offer)
    offers.note(tx, offer, "Undo", reason if cancelled else f"{reason} That came too late.")
    if cancelled:
        offers.wake(tx, offer)  # to remove drafts and scratch files


def _not_for_a_bot(offer: Activity) -> str | None:
    if other := [each for each in offer.actions if each.endswith("Action") and each != "IngestAction"]:
        return f"This service archives datasets, and cannot carry out a {other[0]}."
    if "Offer" in offer.object_kinds or not offer.object_id.lower().startswith(("http://", "https://")):
        return "The object of the Offer must be the landing page of a dataset, with an http or https URL as its id."
    return None
