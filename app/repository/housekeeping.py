"""The job that gives storage back."""

import logging

from app.accounts.user import User, require_admin
from app.repository import editor_saves, reclaim, uploads
from app.store import jobs, schedules
from app.store.hub import Hub
from app.store.transaction import Transaction

log = logging.getLogger(__name__)


class ReclaimStorage(jobs.Task, frozen=True): ...


def start(tx: Transaction, user: User) -> None:
    """Queue the job that removes unused blobs."""
    require_admin(user)
    jobs.enqueue(tx, ReclaimStorage(), once=True)
    tx.audit("STORAGE_RECLAIM")


def schedule(hub: Hub) -> None:
    """Put that job on the schedule that the settings give."""
    cron = hub.settings.reclaim_schedule
    with hub.write(None) as tx:
        schedules.put(tx, "reclaim-storage", None if cron.lower() == "never" else cron, ReclaimStorage())


def run(hub: Hub, _: ReclaimStorage) -> None:
    """Forget expired uploads and remove the blobs that nothing refers to."""
    with hub.write(None) as tx:
        uploads.forget_expired(tx)
        editor_saves.forget_old_renames(tx)
    log.info("Reclaimed %d blobs that nothing referred to", reclaim.sweep(hub))
    if hub.stopping.is_set():
        raise jobs.Later
