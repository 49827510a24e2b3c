"""What a bot's notification does to the request that it answers."""

import json

from sqlmodel import select

from app.preservation import peers
from app.preservation.node import requests
from app.preservation.tables import Request, RequestStatus
from app.store.transaction import Transaction
from connectors.formats.values import identifiers
from connectors.ldn.reading import Activity

_NEXT: dict[tuple[str, str], RequestStatus] = {
    (RequestStatus.PENDING, "Accept"): RequestStatus.IN_PROGRESS,
    (RequestStatus.PENDING, "Reject"): RequestStatus.REJECTED,
    (RequestStatus.PENDING, "TentativeReject"): RequestStatus.REJECTED,
    (RequestStatus.PENDING, "Flag"): RequestStatus.REJECTED,
    (RequestStatus.IN_PROGRESS, "Reject"): RequestStatus.FAILED,
    (RequestStatus.IN_PROGRESS, "TentativeReject"): RequestStatus.FAILED,
    (RequestStatus.IN_PROGRESS, "Undo"): RequestStatus.FAILED,
    # However the request seemed to end, the copy exists.
    **{(status, "Announce"): RequestStatus.ARCHIVED for status in RequestStatus if status != RequestStatus.ARCHIVED},
}
_UNEXPLAINED = {
    RequestStatus.REJECTED: "The bot gave no reason.",
    RequestStatus.FAILED: "The bot gave up, without a reason.",
}


def take(tx: Transaction, peer_key: str, activity: Activity) -> bool:
    """Whether anything changed. Only the bot that was addressed is listened to."""
    answered = Request.accept_id == activity.about if activity.kind == "Undo" else Request.offer_id == activity.about
    request = tx.first(select(Request).where(Request.peer_key == peer_key, answered))
    if not request or not (status := _NEXT.get((request.status, activity.kind))):
        return False
    url = _archive_url(request, activity) if status == RequestStatus.ARCHIVED else None
    if status == RequestStatus.ARCHIVED and not url:
        return False
    if activity.kind == "Accept":
        request.accept_id = activity.id
    requests.move(tx, request, status, activity.summary or _UNEXPLAINED.get(status), url)
    return True


def _archive_url(request: Request, announce: Activity) -> str | None:
    """A web address for the copy, if it is a copy of what was offered."""
    offered = [json.loads(request.offer)["object"][key] for key in ("id", "ietf:cite-as")]
    of_it = (each for each in announce.mementos if any(peers.same_address(each.original, x) for x in offered))
    if not (memento := next(of_it, None)):
        return None
    identifier = identifiers.identifier(memento.copy)
    return (
        identifiers.url(memento.copy) or (identifier and identifiers.link(identifier)) or identifiers.uri(memento.copy)
    )
