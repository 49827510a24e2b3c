"""The activities of an archiving exchange, in a form that satisfies Event Notifications and COAR Notify alike."""

import uuid
from typing import Any

from connectors.ldn.contexts import ACTIVITY_STREAMS, COAR_NOTIFY
from connectors.ldn.reading import MEMENTO, Activity, Party

Document = dict[str, Any]


def offer(
    sender: Party,
    receiver: Party,
    person: Party | None,
    landing_page: str,
    cite_as: str,
    credential_url: str | None = None,
) -> Document:
    """Write the Offer of a dataset for archiving.

    With `credential_url` the files are restricted, and the receiver asks there to be let in.
    """
    page = {"id": landing_page, "ietf:cite-as": cite_as, "type": ["Document", "sorg:AboutPage", "sorg:Dataset"]}
    document = _envelope("Offer", sender, receiver) | {"object": page}
    if person:
        document["actor"] = _party(person, "Person")
    if credential_url:
        page["sorg:conditionsOfAccess"] = "restricted"
        document["instrument"] = {"id": credential_url, "type": "Service"}
    return document


def answer(
    kind: str, sender: Party, receiver: Party, offered: Activity, original: Any, summary: str | None = None
) -> Document:
    """An Accept, Reject, TentativeAccept, TentativeReject or Undo. `original` is the Offer's JSON."""
    return _reply(kind, sender, receiver, offered, summary) | {"object": _embedded(offered, original)}


def flag(sender: Party, receiver: Party, flagged: Activity, summary: str) -> Document:
    """Write the Flag for a notification that cannot be processed."""
    envelope = _envelope(["Flag", "coar-notify:UnprocessableNotification"], sender, receiver)
    return envelope | {"inReplyTo": flagged.id, "object": {"id": flagged.id}, "summary": summary}


def announce(
    sender: Party, receiver: Party, offered: Activity, archive_url: str, summary: str | None = None
) -> Document:
    """Write the Announce of an archived copy."""
    relation = {"subject": offered.object_id, "relationship": MEMENTO, "object": archive_url}
    relationship = {"id": _new_id(), "type": "Relationship", **relation}
    return _reply("Announce", sender, receiver, offered, summary) | {"object": relationship}


def _reply(kind: str, sender: Party, receiver: Party, offered: Activity, summary: str | None) -> Document:
    thread = {"inReplyTo": offered.id, "context": {"id": offered.object_id}}
    return _envelope(kind, sender, receiver) | thread | ({"summary": summary} if summary else {})


def _envelope(kind: str | list[str], sender: Party, receiver: Party) -> Document:
    return {
        "@context": [ACTIVITY_STREAMS, COAR_NOTIFY],
        "id": _new_id(),
        "type": kind,
        "actor": _party(sender),
        "origin": _party(sender),
        "target": _party(receiver),
    }


def _embedded(offered: Activity, original: Any) -> Document:
    """The whole Offer where its keys mean the same under our context, else its gist."""
    if isinstance(original, dict) and original.get("id") == offered.id and "type" in original:
        return {key: value for key, value in original.items() if key != "@context"}
    return {"id": offered.id, "type": "Offer", "object": {"id": offered.object_id, "type": "Document"}}


def _party(party: Party, kind: str = "Service") -> Document:
    members = {"id": party.id, "type": kind, "name": party.name, "inbox": party.inbox}
    return {key: value for key, value in members.items() if value}


def _new_id() -> str:
    return uuid.uuid4().urn
