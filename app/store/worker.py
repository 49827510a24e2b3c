"""Running jobs: claim with a lease, renew it while working, retry with back-off."""

import logging
import threading
import time
from datetime import UTC, timedelta
from typing import Any

import msgspec
from sqlalchemy import update
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from app.errors import DomainError, StorageFull, Unavailable
from app.store import paused_jobs, schedules
from app.store.columns import new_id
from app.store.hub import Hub
from app.store.jobs import JobKind, Later
from app.store.tables import Job
from app.store.transaction import Reader, Transaction
from connectors.errors import ConnectorError, RemoteUnavailable

LOOK_SECONDS = 0.5

log = logging.getLogger(__name__)


class Worker:
    """Runs the due jobs and schedules of a hub, in threads of this process."""

    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._name = new_id()
        self._lease = timedelta(seconds=hub.settings.job_lease_seconds)
        self._running: dict[int, str] = {}
        self._dispatcher = threading.Thread(target=self._dispatch, name="jobs", daemon=True)
        self._scheduler: Any = None

    def start(self) -> None:
        from apscheduler.schedulers.background import BackgroundScheduler

        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        self._scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"coalesce": True, "misfire_grace_time": None})
        self._scheduler.add_job(schedules.fire_due, "interval", seconds=1, args=[self._hub])
        self._scheduler.add_job(self._renew_leases, "interval", seconds=self._lease.total_seconds() / 4)
        self._scheduler.start()
        self._dispatcher.start()

    def stop(self) -> None:
        """Take no more jobs and wait for the running ones. One that outlasts the wait is taken over after its lease."""
        self._hub.stopping.set()
        self._hub.jobs.wake.set()
        self._dispatcher.join()
        deadline = time.monotonic() + self._hub.settings.drain_seconds
        while self._running and time.monotonic() < deadline:
            time.sleep(0.05)
        self._scheduler.shutdown()

    def run_due(self) -> int:
        """Run every due job in this thread, and return how many ran. For commands that need no server."""
        count = 0
        while job := self._claim():
            self._run(job)
            count += 1
        return count

    def _dispatch(self) -> None:
        wake = self._hub.jobs.wake
        while not self._hub.stopping.is_set():
            wake.clear()
            try:
                job = self._claim() if len(self._running) < self._hub.settings.job_threads else None
            except Exception:
                log.exception("The job queue cannot be read")
                job = None
            if job:
                threading.Thread(target=self._run, args=[job], name=job.kind, daemon=True).start()
            else:
                wake.wait(LOOK_SECONDS)

    def _claim(self) -> Job | None:
        with self._hub.read() as db:
            if not db.first(self._due(db)):
                return None
        with self._hub.write(None) as tx:
            if job := tx.first(self._due(tx).with_for_update(skip_locked=True)):
                job.claimed_by, job.run_at = self._name, tx.now + self._lease
                job.attempts += 1
        if job:
            self._running[job.id] = job.kind
        return job

    def _due(self, db: Reader) -> SelectOfScalar[Job]:
        running = dict(self._running)
        busy = list(running.values())
        kinds = self._hub.jobs.by_name.items()
        open_kinds = [name for name, kind in kinds if kind.at_once is None or busy.count(name) < kind.at_once]
        due = select(Job).where(col(Job.failed_at).is_(None), Job.run_at <= db.now, ~paused_jobs.is_held(db))
        return due.where(col(Job.kind).in_(open_kinds), col(Job.id).not_in(running)).order_by(col(Job.run_at))

    def _run(self, job: Job) -> None:
        kind = self._hub.jobs.by_name[job.kind]
        outcome: Exception | None = None
        try:
            kind.run(self._hub, msgspec.json.decode(job.task, type=kind.task))
        except Exception as error:
            outcome = error
            if not isinstance(error, Later | DomainError | ConnectorError):
                log.exception("The job %s failed unexpectedly", job.kind)
        try:
            with self._hub.write(None) as tx:
                if (row := tx.get(Job, job.id)) and row.claimed_by == self._name:
                    _record_outcome(tx, row, kind, outcome)
        except Exception:
            log.exception("The outcome of the job %s could not be stored; it will run again", job.kind)
        finally:
            del self._running[job.id]
            self._hub.jobs.wake.set()

    def _renew_leases(self) -> None:
        if running := list(self._running):
            with self._hub.write(None) as tx:
                ours = update(Job).where(col(Job.id).in_(running), col(Job.claimed_by) == self._name)
                tx.execute(ours.values(run_at=tx.now + self._lease))


def _record_outcome(tx: Transaction, job: Job, kind: JobKind[Any], outcome: Exception | None) -> None:
    job.claimed_by = None
    if outcome is None:
        tx.delete(job)
        return
    if isinstance(outcome, Later):
        job.attempts, job.error, job.run_at = 0, None, tx.now + timedelta(seconds=outcome.seconds)
        return
    job.error = str(outcome) or type(outcome).__name__
    if _may_pass(outcome) and job.attempts < kind.retry.attempts:
        asked = min(getattr(outcome, "retry_after", None) or 0, kind.retry.longest_wait)
        wait = max(asked, kind.retry.wait_after(job.attempts)) * tx.hub.settings.job_retry_scale
        job.run_at = tx.now + timedelta(seconds=wait)
    elif kind.give_up:
        kind.give_up(tx, msgspec.json.decode(job.task, type=kind.task), job.error)
        tx.delete(job)
    else:
        log.error("The job %s gave up: %s", job.kind, job.error)
        job.failed_at = tx.now


def _may_pass(error: Exception) -> bool:
    outage = isinstance(error, RemoteUnavailable | Unavailable | StorageFull)
    return outage or not isinstance(error, DomainError | ConnectorError)
