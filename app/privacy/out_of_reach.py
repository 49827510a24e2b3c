"""The copies that the hub cannot clean, as sentences for whoever has to see to them."""

from collections.abc import Iterator, Sequence

from sqlmodel import col, select

from app.operations import backup_runs
from app.preservation import archives
from app.preservation.tables import DepositRow, DepositStatus, Offer, Request, RequestStatus
from app.preservation.vault import objects
from app.publishing.identifiers.tables import Pid
from app.store.transaction import Reader
from connectors.batching import batches

_MAY_HAVE_ARRIVED = (DepositStatus.ARCHIVED.value, DepositStatus.PENDING.value, DepositStatus.UNKNOWN.value)


def of_the_hub(db: Reader) -> Iterator[str]:
    """Yield the places that hold older states of anything."""
    settings = db.hub.settings
    kept = f"for {settings.transaction_log_days:g} days more" if db.on_sqlite else "until that run"
    for run in (each for each in backup_runs.known(db) if each.ended_at):
        yield f"The backup in {run.folder} loses taken-down files at its next run. It keeps names and texts {kept}."
    yield "Copies of backups, snapshots of disks and earlier versions of S3 objects stay as they are."
    for folder in sorted(settings.data.glob("set-aside-*")):
        yield f"A restore set a whole earlier database aside in {folder}. Delete that folder."
    yield "Whatever collects the hub's standard output keeps the audit records as they were."
    if not db.on_sqlite:
        yield "PostgreSQL keeps old rows in its write-ahead log and its archives, and in its files until VACUUM FULL."
        yield "Other machines of this hub renew their indexes when next asked, and keep any audit log of their own."


def of_datasets(db: Reader, record_ids: Sequence[str]) -> Iterator[str]:
    """Yield the other parties that were given these datasets."""
    for batch in batches(record_ids):
        requests = db.all(select(Request).where(col(Request.record_id).in_(batch)))
        own_offers = select(Offer.id).where(col(Offer.activity_id).in_([each.offer_id for each in requests]))
        sent = col(DepositRow.offer_id).in_(own_offers), col(DepositRow.status).in_(_MAY_HAVE_ARRIVED)
        deposits = db.all(select(DepositRow).where(*sent, DepositRow.archive_id != archives.VAULT))
        for deposit in deposits:
            place = f" at {deposit.archive_url}" if deposit.archive_url else ""
            yield f"The archive {deposit.archive_name} has a copy{place}. Ask it to remove that."
        named = {each.archive_url for each in deposits}
        for request in (each for each in requests if each.status == RequestStatus.ARCHIVED):
            if request.archive_url not in named and not objects.at_address(db, request.archive_url):
                yield f"Another archive has a copy at {request.archive_url}. Ask it to remove that."
        for pid in db.all(select(Pid).where(col(Pid.record_id).in_(batch), col(Pid.registered_at).is_not(None))):
            yield f"The registry of {pid.value} keeps the description that it was given, also if that is hidden."
