"""Making the hub's own requests, Offers and vault deposits follow a change of its public URL.

Notifications stay as they were sent, and so does all that other archives answered.
"""

from sqlmodel import select

from app.catalog import saving
from app.preservation import archives, peers
from app.preservation.tables import DepositRow, Offer, Request
from app.preservation.texts import sha256_of
from app.store.columns import table_of
from app.store.public_urls import PublicUrlChanged, Relinker
from app.store.transaction import Transaction
from connectors.batching import batches


def relink_archiving(tx: Transaction, moved: PublicUrlChanged) -> None:
    relink = Relinker(tx.hub, moved.former)
    offers, deposits, requests = (table_of(each).c for each in (Offer, DepositRow, Request))
    ours = (offers.peer_key == peers.SELF) & relink.mentioned_in(offers.landing_page)
    for batch in batches(tx.all(select(Offer.id).where(ours | relink.mentioned_in(offers.archive_url)))):
        for offer in tx.all(select(Offer).where(offers.id.in_(batch))):
            offer.archive_url = offer.archive_url and relink(offer.archive_url)
            if offer.peer_key == peers.SELF:
                # By this hash a later deposit of the dataset becomes a new version of the earlier one.
                offer.landing_page = relink(offer.landing_page)
                offer.page_hash = sha256_of(offer.landing_page)
    in_the_vault = (deposits.archive_id == archives.VAULT) & relink.mentioned_in(deposits.state)
    for batch in batches(tx.all(select(DepositRow.id).where(in_the_vault))):
        for deposit in tx.all(select(DepositRow).where(deposits.id.in_(batch))):
            deposit.state = relink(deposit.state)
            deposit.previous = deposit.previous and relink(deposit.previous)
            deposit.archive_url = deposit.archive_url and relink(deposit.archive_url)
    for batch in batches(tx.all(select(Request.id).where(relink.mentioned_in(requests.archive_url)))):
        for request in tx.all(select(Request).where(requests.id.in_(batch))):
            request.archive_url = relink(request.archive_url or "")
            saving.touch(tx, request.record_id)
