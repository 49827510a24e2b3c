"""Asking for runs, and reading how they went. A source has one active run at a time."""

from enum import StrEnum

from sqlalchemy import delete
from sqlmodel import col, select

from app.accounts.user import User, require_steward
from app.errors import Conflict, NotFound
from app.harvest.tables import Failure, Run, Seen, Source
from app.store import jobs
from app.store.columns import new_id
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction

KEPT_RUNS = 100


class Mode(StrEnum):
    INCREMENTAL = "incremental"  # what has changed since the last complete run
    FULL = "full"  # everything, and remove what is no longer there
    RECONCILE = "reconcile"  # compare identifiers only
    REMAP = "remap"  # read the stored documents again, without fetching


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    PARTIAL = "partial"
    FAILED = "failed"


ACTIVE = (Status.QUEUED.value, Status.RUNNING.value)
_NEWEST_FIRST = col(Run.created_at).desc()


class Harvest(jobs.Task, frozen=True):
    run_id: str


class StartHarvest(jobs.Task, frozen=True):
    """What a source's schedule fires."""

    source_id: str


def start(tx: Transaction, user: User, source: Source, mode: Mode = Mode.INCREMENTAL, *, force: bool = False) -> Run:
    """Queue a run of a source.

    Asking again for the run that is under way gives that run. `force` lets any number of records vanish.
    """
    require_steward(user)
    if active := _active(tx, source.id):
        if (active.mode, active.force) == (mode, force):
            return active
        raise Conflict(f"{source.name} has an active run ({active.id}). Wait for it, or cancel it.")
    tx.audit("HARVEST_STARTED", source=source.id, mode=mode.value)
    return queue(tx, source, mode, force=force)


def start_scheduled(hub: Hub, task: StartHarvest) -> None:
    """Queue the run that a source's schedule asks for, unless one is active."""
    with hub.write(None) as tx:
        if (source := tx.get(Source, task.source_id)) and not _active(tx, source.id):
            queue(tx, source, Mode.INCREMENTAL)


def queue(tx: Transaction, source: Source, mode: Mode, *, force: bool = False) -> Run:
    """Queue a run without checking permission, and forget the source's oldest runs."""
    for old in tx.all(select(Run).where(Run.source_id == source.id).order_by(_NEWEST_FIRST).offset(KEPT_RUNS - 1)):
        tx.delete(old)
    status = Status.QUEUED.value
    run = tx.add(Run(id=new_id(), source_id=source.id, mode=mode.value, force=force, status=status, created_at=tx.now))
    jobs.enqueue(tx, Harvest(run.id))
    return run


def find(db: Reader, user: User, run_id: str) -> Run:
    """Return a run to a steward, or raise NotFound."""
    require_steward(user)
    if run := db.get(Run, run_id):
        return run
    raise NotFound("There is no such run.")


def listed(db: Reader, user: User, source_id: str | None = None, limit: int = KEPT_RUNS) -> list[Run]:
    """List the runs of one source or of all, newest first."""
    require_steward(user)
    newest = select(Run).order_by(_NEWEST_FIRST).limit(limit)
    return db.all(newest.where(Run.source_id == source_id) if source_id else newest)


def failures(db: Reader, user: User, run: Run, *, offset: int = 0, limit: int = 100) -> list[Failure]:
    """List a page of the records that a run lost, each with the reason."""
    require_steward(user)
    lost = select(Failure).where(Failure.run_id == run.id, Failure.number >= offset)
    return db.all(lost.order_by(col(Failure.number)).limit(limit))


def cancel(tx: Transaction, user: User, run_id: str) -> None:
    """Stop an active run. What the run has stored stays. The next one starts from the same point as this one did."""
    run = find(tx, user, run_id)
    if run.status not in ACTIVE:
        raise Conflict("The run has ended already.")
    end(tx, run, Status.FAILED, "The run was cancelled.")
    tx.audit("HARVEST_CANCELLED", source=run.source_id, run=run.id)


def stop_active(tx: Transaction, source_id: str, reason: str) -> None:
    if active := _active(tx, source_id):
        end(tx, active, Status.FAILED, reason)


def end(tx: Transaction, run: Run, status: Status, message: str | None) -> None:
    run.status, run.message, run.finished_at, run.position = status.value, message, tx.now, None
    tx.execute(delete(Seen).where(col(Seen.source_id) == run.source_id))


def _active(db: Reader, source_id: str) -> Run | None:
    return db.first(select(Run).where(Run.source_id == source_id, col(Run.status).in_(ACTIVE)))
