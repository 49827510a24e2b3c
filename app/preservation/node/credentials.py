"""Letting the addressed bot, and it alone, read one restricted dataset.

The Offer is delivered with a key. While the request is open, the key buys passes that last minutes: a download may
take longer than a pass should live, and may start days after the Offer.
"""

import hmac
from datetime import timedelta

from app.accounts.tables import Account
from app.accounts.user import User
from app.catalog import dataset_tokens, files, records
from app.errors import Forbidden, Unauthenticated
from app.preservation.tables import OPEN_REQUEST, Request
from app.preservation.texts import sha256_of
from app.store.hub import Hub
from app.store.keys import signing_key
from app.store.transaction import Reader

PASS_LIFETIME = timedelta(minutes=5)


def url(hub: Hub, request_id: str) -> str:
    return hub.url(f"/api/preservation/requests/{request_id}/credential")


def offer_key(db: Reader, request_id: str) -> str:
    return hmac.digest(signing_key(db, "offer key"), request_id.encode(), "sha256").hex()


def issue_pass(db: Reader, request_id: str, key: str) -> str:
    """Trade the key that came with an Offer for a short-lived token that reads the restricted dataset."""
    request = db.get(Request, request_id)
    if (
        not request
        or not request.restricted
        or not hmac.compare_digest(sha256_of(key), sha256_of(offer_key(db, request.id)))
    ):
        raise Unauthenticated("Send the key that came with the Offer, as a Bearer token.")
    if request.status not in OPEN_REQUEST or db.now - request.created_at > timedelta(
        days=db.hub.settings.preservation_deadline_days
    ):
        raise Forbidden("The request has ended. The dataset's owner can make a new one.")
    steward, record = db.get(Account, request.requested_by), records.get(db, request.record_id)
    if not steward or steward.disabled or not record or not files.can_read(db, User.of(steward), record):
        raise Forbidden("The steward who asked may no longer read the files.")
    db.hub.audit.record("PRESERVATION_PASS", None, request=request.id, record=record.id)
    return dataset_tokens.issue(db, record.id, PASS_LIFETIME)
