"""What follows when the database has gone back in time and the rest of the world has not."""

import logging
from collections.abc import Collection
from datetime import timedelta
from pathlib import Path

import msgspec
from sqlmodel import col, select

from app.accounts.user import User, require_admin
from app.errors import NotFound
from app.preservation.bot import offers
from app.preservation.tables import DepositRow, DepositStatus
from app.preservation.vault.index import IndexVault
from app.repository.housekeeping import ReclaimStorage
from app.store import jobs, paused_jobs
from app.store.hub import Hub
from app.store.tables import Job
from app.store.transaction import Reader, Transaction

_SWEEP = ReclaimStorage.__name__
_UNCLAIMED = (
    "This database was begun beside blobs that it does not know. Check the settings, or use `fairhaven restore --from`."
    f" No blob is swept until `fairhaven jobs paused release {_SWEEP}`, which removes those for good."
)
_IN_DOUBT = "The database was restored to a moment during this deposit. The archive may or may not have it."
_DROPPED = "A steward dropped the job after a restore."

log = logging.getLogger(__name__)


def marker(hub: Hub) -> Path:
    """Give the file whose presence says that the database went back in time.

    It is made before the database is replaced, so that a crash cannot part the going back from its precautions.
    """
    return hub.settings.data / "rewound"


def take_precautions(hub: Hub) -> None:
    """Pause the jobs that could do harm after a restore. As a start-up step, it runs before any job does."""
    if not marker(hub).exists():
        return
    with hub.write(None) as tx:
        # For as long as the log reaches the later moments, their blobs must stay too.
        if _SWEEP not in _awaiting_a_steward(tx):
            paused_jobs.place(tx, _SWEEP, tx.now + timedelta(days=max(hub.settings.transaction_log_days, 1)))
        for name, kind in hub.jobs.by_name.items():
            if kind.outward:
                paused_jobs.place(tx, name)
        _doubt_deposits(tx)
        jobs.enqueue(tx, IndexVault(), once=True)
        tx.audit("DATABASE_RESTORE")
    marker(hub).unlink(missing_ok=True)


def warn_of_holds(hub: Hub) -> None:
    """Log which kinds of job are paused until a steward releases them."""
    with hub.read() as db:
        waiting = _awaiting_a_steward(db)
    if _SWEEP in waiting:
        log.warning(_UNCLAIMED)
    if kinds := ", ".join(each for each in waiting if each != _SWEEP):
        log.warning("Since a restore these jobs wait for a steward: %s. See `fairhaven jobs paused list`.", kinds)


def held_jobs(db: Reader, user: User, limit: int = 1000) -> list[Job]:
    """List the jobs that wait because their kind is paused."""
    require_admin(user)
    return db.all(
        select(Job).where(paused_jobs.is_held(db), col(Job.failed_at).is_(None)).order_by(col(Job.id)).limit(limit)
    )


def release(tx: Transaction, user: User, kinds: Collection[str] = ()) -> list[str]:
    """End the holds on those kinds, or else all but the sweep's, which destroys and so must be named."""
    require_admin(user)
    held = paused_jobs.in_force(tx)
    if unknown := sorted(set(kinds) - {each.kind for each in held}):
        raise NotFound(f"There is no hold on {', '.join(unknown)}.")
    ended = [each for each in held if (each.kind in kinds if kinds else each.kind != _SWEEP)]
    for hold in ended:
        tx.delete(hold)
        tx.audit("JOBS_RELEASE", kind=hold.kind)
    tx.after_commit(tx.hub.jobs.wake.set)
    return [each.kind for each in ended]


def drop(tx: Transaction, user: User, job_id: int) -> None:
    """End a held job as if it had given up, for work that the steward finds was done already."""
    require_admin(user)
    if not (job := tx.first(select(Job).where(Job.id == job_id, paused_jobs.is_held(tx)))):
        raise NotFound(f"There is no held job {job_id}.")
    if (kind := tx.hub.jobs.by_name.get(job.kind)) and kind.give_up:
        kind.give_up(tx, msgspec.json.decode(job.task, type=kind.task), _DROPPED)
    tx.delete(job)
    tx.audit("JOB_DROP", kind=job.kind, job=job_id)


def _awaiting_a_steward(db: Reader) -> list[str]:
    return [each.kind for each in paused_jobs.in_force(db) if not each.until]


def _doubt_deposits(tx: Transaction) -> None:
    """Even once the bot is released, these are sent only if a steward has looked in the archive and says so."""
    sending = tx.all(select(DepositRow).where(DepositRow.status == DepositStatus.SENDING.value))
    for deposit in sending:
        offers.mark(tx, deposit, DepositStatus.UNKNOWN, _IN_DOUBT)
    for offer_id in sorted({each.offer_id for each in sending}):
        offers.conclude(tx, offers.get(tx, offer_id))
