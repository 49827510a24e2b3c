"""Removing blobs that nothing refers to.

A blob goes only when it is older than the grace period. That leaves one race: the same content arrives again while its
old copy is being removed. So a removal is first announced in the database, and a write that meets the announcement
makes sure of its blob or is refused.
"""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import Any

from sqlalchemy import ColumnElement, bindparam, delete, select, update

from app.errors import Unavailable
from app.repository.tables import ReclaimedBlob
from app.store import paused_jobs
from app.store.columns import table_of
from app.store.hub import Hub, per_hub
from app.store.lists import among
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

_NEVER = datetime.max.replace(tzinfo=UTC)
_BATCH = 200
_SWEEP = "ReclaimStorage"
# Far longer than any writer takes from storing a blob to committing its row.
_REMEMBERED = timedelta(days=7)

_reclaimed = table_of(ReclaimedBlob)
_ANNOUNCED = Prepared(select(_reclaimed.c.removed_at).where(_reclaimed.c.sha256 == bindparam("sha256")))
_ANNOUNCED_AMONG = Prepared(select(_reclaimed.c.sha256).where(among(_reclaimed.c.sha256, "sha256s")))


@per_hub
def references(_: Hub) -> list[ColumnElement[Any]]:
    """Every column that names blobs."""
    return []


def keep(hub: Hub, column: ColumnElement[Any]) -> None:
    """Declare, while wiring, an indexed column of SHA-256 values whose blobs must stay."""
    references(hub).append(column)


def is_referenced(db: Reader, sha256: str) -> bool:
    """Tell whether any row needs the blob."""
    return any(db.scalar(select(column).where(column == sha256).limit(1)) for column in references(db.hub))


def announced(db: Reader, sha256s: list[str]) -> set[str]:
    """Give those of the blobs for which `require_present` has anything to do."""
    return {sha256 for (sha256,) in _ANNOUNCED_AMONG.all(db, sha256s=sha256s)}


def require_present(tx: Transaction, sha256: str) -> None:
    """Refuse if a blob that was just stored has been swept since. Call it before a row first refers to the blob."""
    announced = _ANNOUNCED.first(tx, sha256=sha256)
    if announced is None:
        return
    [removed_at] = announced
    if removed_at is None or tx.hub.blobs.backend.stat(sha256) is None:
        raise Unavailable("The storage was being tidied just then, so nothing was stored. Send it again.")
    tx.execute(delete(_reclaimed).where(_reclaimed.c.sha256 == sha256))


def sweep(hub: Hub) -> int:
    """Remove unused blobs and forgotten staging files. Gives the number of blobs removed."""
    cutoff = datetime.now(UTC) - timedelta(hours=hub.settings.reclaim_grace_hours)
    with hub.write(None) as tx:
        tx.execute(delete(_reclaimed).where(_reclaimed.c.removed_at < tx.now - _REMEMBERED))
        interrupted = list(tx.execute(select(_reclaimed.c.sha256).where(_reclaimed.c.removed_at.is_(None))).scalars())
    removed = _remove(hub, interrupted, cutoff)
    old = (blob.sha256 for blob in hub.blobs.backend.scan() if blob.written_at < cutoff)
    while not hub.stopping.is_set() and (batch := list(islice(old, _BATCH))):
        with hub.read() as db:
            unused = _unused(db, batch)
        removed += _remove(hub, unused, cutoff)
    hub.blobs.sweep_staging(cutoff)
    return removed


def release(hub: Hub, candidates: list[str], stored_before: datetime) -> None:
    """Remove these blobs without a grace period, unless something refers to them or they have been stored again."""
    with hub.read() as db:
        # The sweep is held when blobs may belong to a history that this database does not know. It comes later.
        if any(each.kind == _SWEEP for each in paused_jobs.in_force(db)):
            return
    destroy(hub, candidates, stored_before)


def destroy(hub: Hub, candidates: list[str], stored_before: datetime = _NEVER) -> None:
    """Remove those of these blobs that nothing refers to, even while the sweep is paused."""
    for start in range(0, len(candidates), _BATCH):
        _remove(hub, candidates[start : start + _BATCH], stored_before)


def _remove(hub: Hub, candidates: list[str], cutoff: datetime) -> int:
    if not candidates:
        return 0
    with hub.write(None) as tx:
        doomed = _unused(tx, candidates)
        if doomed:
            announcements = [{"sha256": sha256, "removed_at": None} for sha256 in doomed]
            tx.execute(tx.upsert(_reclaimed, update=("removed_at",)), announcements)
    removed = 0
    for sha256 in doomed:
        if (stored := hub.blobs.backend.stat(sha256)) and stored.written_at < cutoff:
            hub.blobs.backend.delete(sha256)
            removed += 1
    with hub.write(None) as tx:
        tx.execute(update(_reclaimed).where(_reclaimed.c.sha256.in_(candidates)).values(removed_at=tx.now))
    return removed


def _unused(db: Reader, candidates: Iterable[str]) -> list[str]:
    unused = set(candidates)
    for column in references(db.hub):
        unused.difference_update(db.execute(select(column).where(column.in_(sorted(unused))).distinct()).scalars())
    return sorted(unused)
