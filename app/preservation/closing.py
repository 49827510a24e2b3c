"""When a dataset is withdrawn or restricted, its copy in our own vault closes too. Other archives must be asked."""

from contextlib import suppress

from sqlmodel import col, select

from app.catalog import records
from app.catalog.record import RecordChanged
from app.errors import NotFound
from app.preservation import archives, peers
from app.preservation.node import requests
from app.preservation.tables import DepositRow, Offer, Request, RequestStatus
from app.preservation.vault import depositors, versions
from app.preservation.vault.records import Access
from app.store import jobs
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction

_ARCHIVED_OPENLY = (
    Request.peer_key == peers.SELF,
    Request.status == RequestStatus.ARCHIVED.value,
    ~col(Request.restricted),
)


class CloseVaultCopy(jobs.Task, frozen=True):
    record_id: str


def notice_changes(tx: Transaction, event: RecordChanged | requests.RequestArchived) -> None:
    """An Announce counts too: the deposit may have won its race with the withdrawal."""
    for batch in records.batches(event.record_ids):
        for record_id in set(
            tx.all(select(Request.record_id).where(col(Request.record_id).in_(batch), *_ARCHIVED_OPENLY))
        ):
            if _is_closed(tx, record_id):
                jobs.enqueue(tx, CloseVaultCopy(record_id), once=True)


def close(hub: Hub, task: CloseVaultCopy) -> None:
    offered = select(Request.offer_id).where(Request.record_id == task.record_id, *_ARCHIVED_OPENLY)
    taken = select(Offer.id).where(Offer.peer_key == peers.SELF, col(Offer.activity_id).in_(offered))
    in_vault = select(DepositRow.archive_url).where(
        col(DepositRow.offer_id).in_(taken), DepositRow.archive_id == archives.VAULT
    )
    with hub.read() as db:
        urls = set(db.execute(in_vault).scalars()) if _is_closed(db, task.record_id) else set()
    for url in filter(None, urls):
        with suppress(NotFound):
            versions.set_access(hub, depositors.BOT, url, Access.RESTRICTED)


def _is_closed(db: Reader, record_id: str) -> bool:
    record = records.get(db, record_id)
    return not record or not record.public or requests.is_restricted(db, record)
