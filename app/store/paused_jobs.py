"""Holding back a kind of job, in every process. Its jobs are still enqueued, and wait."""

from datetime import datetime

from sqlalchemy import ColumnElement, or_
from sqlmodel import col, select

from app.store.tables import Job, JobHold
from app.store.transaction import Reader, Transaction


def place(tx: Transaction, kind: str, until: datetime | None = None) -> None:
    """Pause the jobs of a kind until that time, or until a steward releases them."""
    hold = tx.get(JobHold, kind) or JobHold(kind=kind)
    hold.until = until
    tx.add(hold)


def in_force(db: Reader) -> list[JobHold]:
    """The pauses that have not ended."""
    return db.all(select(JobHold).where(_lasting(db)).order_by(JobHold.kind))


def is_held(db: Reader) -> ColumnElement[bool]:
    """The SQL condition that a `Job` is of a paused kind."""
    return col(Job.kind).in_(select(JobHold.kind).where(_lasting(db)))


def _lasting(db: Reader) -> ColumnElement[bool]:
    return or_(col(JobHold.until).is_(None), col(JobHold.until) > db.now)
