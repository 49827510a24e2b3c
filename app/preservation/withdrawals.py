"""When a dataset is withdrawn or restricted, its copy in our own vault closes too. Other archives must be asked."""

from collections.abc import Sequence
from contextlib import suppress

from sqlmodel import col, select

from app.catalog import records
from app.catalog.record import RecordChanged
from app.errors import NotFound
from app.preservation import archives, peers
from app.preservation.node import requests
from app.preservation.tables import DepositRow, Offer, Request
from app.preservation.vault import depositors, origins, versions
from app.preservation.vault.records import Access
from app.preservation.vault.tables import VaultObject
from app.store import jobs
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.batching import batches


class CloseVaultCopy(jobs.Task, frozen=True):
    record_id: str


def notice_changes(tx: Transaction, event: RecordChanged | requests.RequestArchived) -> None:
    """An Announce counts too: the deposit may have won its race with the withdrawal."""
    for batch in batches(requests.ever_requested(tx, event.record_ids)):
        for record_id in {record_id for record_id, _ in _open_copies(tx, batch)}:
            if origins.is_closed(tx, records.get(tx, record_id)):
                jobs.enqueue(tx, CloseVaultCopy(record_id), once=True)


def close(hub: Hub, task: CloseVaultCopy) -> None:
    with hub.read() as db:
        is_closed = origins.is_closed(db, records.get(db, task.record_id))
        copies = _open_copies(db, [task.record_id]) if is_closed else set()
    for _, object_id in copies:
        with suppress(NotFound):
            versions.set_access(hub, depositors.BOT, object_id, Access.RESTRICTED)


def _open_copies(db: Reader, record_ids: Sequence[str]) -> set[tuple[str, str]]:
    """Record and object, announced or not: another archive of the same Offer may keep the Announce waiting."""
    query = select(Request.record_id, DepositRow.archive_url).where(
        col(Request.record_id).in_(record_ids),
        Request.peer_key == peers.SELF,
        Offer.peer_key == peers.SELF,
        Offer.activity_id == Request.offer_id,
        DepositRow.offer_id == Offer.id,
        DepositRow.archive_id == archives.VAULT,
    )
    copies = {(row.record_id, row.archive_url.rpartition("/")[2]) for row in db.execute(query) if row.archive_url}
    return {copy for copy in copies if (row := db.get(VaultObject, copy[1])) and row.access == Access.OPEN}
