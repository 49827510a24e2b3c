"""Resumption tokens: the whole state of a list, signed. They need no storage and never expire."""

import base64
import hmac

import msgspec

from app.store import keys
from app.store.hub import Hub, per_hub
from connectors.oai.protocol import BAD_TOKEN, OaiError

_SIGNATURE_BYTES = 12


class Position(msgspec.Struct, frozen=True, array_like=True):
    """Harvesters hold these, so fields may be added at the end only."""

    verb: str
    prefix: str = ""
    set_spec: str | None = None
    # Datestamps, in seconds.
    earliest: int | None = None
    latest: int | None = None
    # The datestamp and id of the last item sent.
    after: tuple[int, str] | None = None
    sent: int = 0
    size: int = 0
    # The latest responseDate that the rest of the list may claim, if an open write could still land behind `after`.
    claims_until: int | None = None


def issue(hub: Hub, position: Position) -> str:
    content = msgspec.json.encode(position)
    return base64.urlsafe_b64encode(_signature(hub, content) + content).rstrip(b"=").decode()


def redeem(hub: Hub, verb: str, token: str) -> Position:
    try:
        signed = base64.b64decode(token + "=" * (-len(token) % 4), b"-_", validate=True)
    except ValueError:
        signed = b""
    signature, content = signed[:_SIGNATURE_BYTES], signed[_SIGNATURE_BYTES:]
    if hmac.compare_digest(signature, _signature(hub, content)):
        position = msgspec.json.decode(content, type=Position)
        if position.verb == verb:
            return position
    raise OaiError(BAD_TOKEN, f"This is not a token that the repository gave out for {verb}. Start the list again.")


def _signature(hub: Hub, content: bytes) -> bytes:
    return hmac.digest(_key(hub), content, "sha256")[:_SIGNATURE_BYTES]


@per_hub
def _key(hub: Hub) -> bytes:
    with hub.read() as db:
        return keys.signing_key(db, "oai resumption token")
