"""How far each replica has come, as the database knows it. Nothing here asks a replica."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import Select, func, select
from sqlmodel import col

from app.accounts.user import User, require_steward
from app.preservation.vault.storage import Replica, shelves
from app.preservation.vault.tables import ReplicaObject, ReplicaState, VaultObject, VaultVersion
from app.repository.tables import FileVersion, FixityFinding
from app.store.transaction import Reader, Transaction


class Status(NamedTuple):
    name: str
    location: str
    versions_behind: int
    files_behind: int
    lag_seconds: int  # the age of the oldest thing that it lacks
    audited_at: datetime | None
    damaged: int
    error: str | None

    @property
    def lag(self) -> timedelta:
        return timedelta(seconds=self.lag_seconds)


def statuses(db: Reader, user: User) -> list[Status]:
    """List the replicas with their lag and their last audit, for a steward."""
    require_steward(user)
    return of_all(db)


def of_all(db: Reader) -> list[Status]:
    return [_status(db, each) for each in shelves(db.hub).replicas]


def objects_behind(db: Reader, replica: Replica) -> list[str]:
    return list(db.execute(_lacking(replica, col(VaultVersion.object_id)).distinct()).scalars())


def holds_all_versions(db: Reader, replica: Replica) -> bool:
    """Tell whether the replica has been written to, answered when last asked, and lacks no archived version."""
    state = db.get(ReplicaState, replica.key)
    lacking = db.scalar(_lacking(replica, col(VaultVersion.number)).limit(1))
    return bool(state and not state.error and lacking is None)


def state_of(tx: Transaction, replica: Replica) -> ReplicaState:
    return tx.get(ReplicaState, replica.key) or tx.add(ReplicaState(key=replica.key))


def note_copy(tx: Transaction, replica: Replica, object_id: str, head: int) -> None:
    """Record that the replica holds an object whole up to version `head`. With 0 it is not known to hold any."""
    if tx.get(VaultObject, object_id):
        row = tx.get(ReplicaObject, (object_id, replica.key))
        (row or tx.add(ReplicaObject(object_id=object_id, replica_key=replica.key, head=0))).head = head


def _status(db: Reader, replica: Replica) -> Status:
    state = db.get(ReplicaState, replica.key) or ReplicaState(key=replica.key)
    written = [col(FileVersion.created_at) > state.files_until] if state.files_until else []
    files = db.execute(select(*_tally(FileVersion.created_at)).where(*written)).one()
    versions = db.execute(_lacking(replica, *_tally(VaultVersion.created_at))).one()
    lag = db.now - min(filter(None, (files.oldest, versions.oldest, db.now)))
    unrepaired = col(FixityFinding.location) == replica.name, col(FixityFinding.repaired_at).is_(None)
    damaged, seconds = db.scalar(select(func.count()).where(*unrepaired)), int(lag.total_seconds())
    return Status(
        replica.name, replica.location, versions.total, files.total, seconds, state.audited_at, damaged, state.error
    )


def _tally(created_at: Any) -> tuple[Any, Any]:
    return func.count().label("total"), func.min(created_at).label("oldest")


def _lacking(replica: Replica, *columns: Any) -> Select[Any]:
    held = select(1).where(
        col(ReplicaObject.object_id) == VaultVersion.object_id,
        col(ReplicaObject.replica_key) == replica.key,
        col(ReplicaObject.head) >= VaultVersion.number,
    )
    return select(*columns).select_from(VaultVersion).where(~held.exists())
