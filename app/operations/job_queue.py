"""What an administrator sees of the background jobs, and can do about them."""

from enum import StrEnum

from sqlalchemy import ColumnElement, and_, func
from sqlmodel import col, select

from app.accounts.user import User, require_admin
from app.errors import Conflict, NotFound
from app.store import paused_jobs
from app.store.tables import Job, JobHold, Schedule
from app.store.transaction import Reader, Transaction


class JobState(StrEnum):
    RUNNING = "running"
    WAITING = "waiting"
    RETRYING = "retrying"  # waiting, after an attempt that failed
    HELD = "held"  # its kind is held back, as after a restore to an earlier time
    FAILED = "failed"  # gave up


def state_of(db: Reader, job: Job) -> JobState:
    """Tell where a job stands."""
    if job.failed_at:
        return JobState.FAILED
    if job.claimed_by and job.run_at > db.now:
        return JobState.RUNNING
    if any(each.kind == job.kind for each in paused_jobs.in_force(db)):
        return JobState.HELD
    return JobState.RETRYING if job.error else JobState.WAITING


def listed(db: Reader, user: User, state: JobState | None = None, offset: int = 0, limit: int = 100) -> list[Job]:
    """List the jobs: those that gave up, then the others in the order in which they are due."""
    require_admin(user)
    query = select(Job).order_by(col(Job.failed_at).is_(None), col(Job.run_at), col(Job.id))
    return db.all((query.where(_is_in(db, state)) if state else query).offset(offset).limit(limit))


def count(db: Reader, user: User, state: JobState) -> int:
    """Count the jobs in one state."""
    require_admin(user)
    return int(db.scalar(select(func.count()).select_from(Job).where(_is_in(db, state))))


def holds_in_force(db: Reader, user: User) -> list[JobHold]:
    """List the kinds of job that are paused."""
    require_admin(user)
    return paused_jobs.in_force(db)


def schedules(db: Reader, user: User) -> list[Schedule]:
    """List the recurring jobs."""
    require_admin(user)
    return db.all(select(Schedule).order_by(col(Schedule.next_at), col(Schedule.name)))


def retry(tx: Transaction, user: User, job_id: int) -> Job:
    """Run a job now. One that gave up gets all its attempts again."""
    job = _find(tx, user, job_id)
    if (state := state_of(tx, job)) in (JobState.RUNNING, JobState.HELD):
        raise Conflict(f"The job is {state} now.")
    if job.failed_at:
        job.attempts = 0
    job.failed_at, job.run_at = None, tx.now
    tx.audit("JOB_RETRY", job=job.id, kind=job.kind)
    tx.after_commit(tx.hub.jobs.wake.set)
    return job


def discard(tx: Transaction, user: User, job_id: int) -> None:
    """Remove a job that gave up. Features count on the others to finish."""
    job = _find(tx, user, job_id)
    if not job.failed_at:
        raise Conflict("Only a job that has given up can be discarded.")
    tx.delete(job)
    tx.audit("JOB_DISCARD", job=job.id, kind=job.kind, task=job.task)


def _find(db: Reader, user: User, job_id: int) -> Job:
    require_admin(user)
    if not 0 < job_id < 2**63 or not (job := db.get(Job, job_id)):
        raise NotFound("There is no such job. It may have finished meanwhile.")
    return job


def _is_in(db: Reader, state: JobState) -> ColumnElement[bool]:
    alive = col(Job.failed_at).is_(None)
    leased = and_(col(Job.claimed_by).is_not(None), col(Job.run_at) > db.now)
    queued, held = alive & ~leased, paused_jobs.is_held(db)
    return {
        JobState.HELD: queued & held,
        JobState.FAILED: ~alive,
        JobState.RUNNING: alive & leased,
        JobState.RETRYING: queued & ~held & col(Job.error).is_not(None),
        JobState.WAITING: queued & ~held & col(Job.error).is_(None),
    }[state]
