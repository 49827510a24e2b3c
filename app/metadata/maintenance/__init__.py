"""Rebuilding the derived indexes, and shrinking them and the database. One such job runs at a time."""

from sqlmodel import col, select

from app.accounts.user import User, require_admin
from app.errors import Conflict
from app.store import derived, jobs, remnants
from app.store.hub import Hub
from app.store.tables import Job
from app.store.transaction import Reader, Transaction


class Reindex(jobs.Task, frozen=True): ...


class Compact(jobs.Task, frozen=True): ...


def is_active(db: Reader, user: User) -> bool:
    """Whether a rebuild or a compaction is waiting or running."""
    require_admin(user)
    ours = col(Job.kind).in_([Reindex.__name__, Compact.__name__, derived.RebuildOutdated.__name__])
    return db.first(select(Job).where(ours, col(Job.failed_at).is_(None))) is not None


def start(tx: Transaction, user: User, task: Reindex | Compact) -> None:
    """Enqueue the task for an administrator, unless maintenance is under way."""
    if is_active(tx, user):
        raise Conflict("Maintenance is already under way. Wait until its status is inactive.")
    jobs.enqueue(tx, task)


def reindex(hub: Hub, _: Reindex) -> None:
    derived.rebuild_all(hub)


def compact(hub: Hub, _: Compact) -> None:
    derived.compact_all(hub)
    if hub.database.file:
        remnants.vacuum(hub)
    else:
        with hub.database.writers.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.exec_driver_sql("VACUUM (ANALYZE)")
