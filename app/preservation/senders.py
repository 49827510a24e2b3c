"""Who sent a notification. Nothing in its content proves that."""

import hmac
import threading
from dataclasses import dataclass, field

from sqlmodel import select

from app.errors import Forbidden, TooManyRequests, Unauthenticated, Unavailable
from app.preservation import peers
from app.preservation.tables import Peer
from app.preservation.texts import sha256_of
from app.store.hub import Hub, per_hub
from app.store.keys import signing_key
from app.store.transaction import Reader
from connectors.errors import RemoteError, RemoteUnavailable
from connectors.http import require_success
from connectors.ldn.reading import Activity

# A hub that has no token for its peer sends this header, and confirms the notification when asked.
CONFIRM_HEADER = "Fairhaven-Confirm"
# Comes with an Offer of restricted data, outside the content, since that is listed and goes into the bag.
OFFER_KEY_HEADER = "Fairhaven-Offer-Key"

_CONFIRMATIONS_AT_ONCE = 8
_NO_CREDENTIAL = "Only registered peers may write here. Send your token as `Authorization: Bearer TOKEN`."


@dataclass(frozen=True)
class Caller:
    address: str
    token: str | None = field(default=None, repr=False)
    will_confirm: bool = False
    offer_key: str | None = field(default=None, repr=False)


def own_token(db: Reader) -> str:
    return signing_key(db, "own bot").hex()


def holder(db: Reader, token: str) -> Peer | None:
    """Find the peer that a token belongs to."""
    if hmac.compare_digest(sha256_of(token), sha256_of(own_token(db))):
        return peers.get(db, peers.SELF)
    return db.first(select(Peer).where(Peer.token_hash == sha256_of(token)))


def candidates(db: Reader, caller: Caller) -> list[Peer]:
    """The peers that the caller may be, told before anything is parsed."""
    if caller.token:
        if not (peer := holder(db, caller.token)):
            raise Unauthenticated("The token is not that of a registered peer.")
        if peer.key != peers.SELF and not peers.rules_of(db.hub, peer).allows_address(caller.address):
            raise Forbidden(f"This peer may not write from the address {caller.address}.")
        return [peer]
    ruled = ((peer, peers.rules_of(db.hub, peer)) for peer in peers.registered(db))
    found = [
        peer
        for peer, rules in ruled
        if rules.allows_address(caller.address) and (caller.will_confirm or not rules.require_token)
    ]
    if not found:
        raise Unauthenticated(_NO_CREDENTIAL)
    return found


def identify(hub: Hub, caller: Caller, possible: list[Peer], activity: Activity, content: bytes) -> Peer:
    peer = next((each for each in possible if _names(hub, activity, each)), None)
    if caller.token:
        if not peer and activity.origin:
            registered_as = peers.party_of(hub, possible[0]).id
            raise Forbidden(f"The token is that of {registered_as}, but the notification is from {activity.origin.id}.")
        return possible[0]
    if not peer:
        raise Unauthenticated(_NO_CREDENTIAL)
    if peers.rules_of(hub, peer).require_token:
        _confirm(hub, peer, content)
    return peer


def _names(hub: Hub, activity: Activity, peer: Peer) -> bool:
    known = peers.party_of(hub, peer)
    claimed = filter(None, (activity.origin, activity.actor))
    return any(peers.same_address(x.id, known.id) or peers.same_address(x.inbox, known.inbox) for x in claimed)


@per_hub
def _confirmations(_: Hub) -> threading.Semaphore:
    return threading.Semaphore(_CONFIRMATIONS_AT_ONCE)


def _confirm(hub: Hub, peer: Peer, content: bytes) -> None:
    """Ask at the peer's registered inbox whether it sent these very bytes, and to us."""
    if not _confirmations(hub).acquire(blocking=False):
        raise TooManyRequests("Too many notifications are being confirmed. Try again in a moment.", retry_after=2)
    sha256 = sha256_of(content)
    try:
        url = f"{peer.inbox.rstrip('/')}/sent/{sha256}"
        response = hub.outbound.request("GET", url, max_bytes=8192, seconds=10, timeout=10, follow_redirects=False)
        answer = require_success(response).json()
        confirmed = answer["sha256"] == sha256 and peers.same_address(answer["to"], peers.own_party(hub).inbox)
    except RemoteUnavailable as error:
        raise Unavailable(f"{peer.service_id} cannot be asked now whether it sent this.") from error
    except (RemoteError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        confirmed = False
    finally:
        _confirmations(hub).release()
    if not confirmed:
        raise Unauthenticated(
            f"{peer.service_id} did not confirm that it sent this to {peers.own_party(hub).inbox}. "
            "Check both registrations and OUTBOUND_ALLOW, or send a token."
        )
