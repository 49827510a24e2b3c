"""Copying what is new to the replicas soon after it arrives. An audit copies whatever this has missed."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import partial

from sqlalchemy import func, select
from sqlmodel import col

from app.preservation.texts import as_note
from app.preservation.vault import replica_status
from app.preservation.vault.storage import Replica, ocfl_id, shelves
from app.repository.tables import FileVersion
from app.store.hub import Hub
from app.store.jobs import Later, Task
from connectors.ocfl import Busy, Damaged, Storage, StorageRoot
from connectors.ocfl.audit import Copy, audit_object
from connectors.ocfl.local import putting_many
from connectors.ocfl.root import verified
from connectors.ocfl.storage import Put, chunks_of, read_if_present

# Kept in the replica, so that a new replica starts from the beginning.
_COPIED_UNTIL = "copied-until"
_BATCH = 1000

log = logging.getLogger(__name__)


class ReplicateObject(Task, frozen=True):
    object_id: str


class ReplicateBlobs(Task, frozen=True): ...


def vault_roots(hub: Hub) -> dict[str, StorageRoot]:
    """Return the vault and those of its replicas that can be reached, by name."""
    storage = shelves(hub)
    if storage.replicas:
        storage.root.initialise()
    return {"vault": storage.root} | {each.name: each.root for each in storage.reachable_replicas()}


def blob_key(sha256: str) -> str:
    return f"{sha256[:3]}/{sha256}"


def blob_copies(hub: Hub, sha256: str) -> Iterator[Copy]:
    """Yield the places where a blob should be, the hub's own first. None has been verified."""
    yield partial(hub.blobs.chunks, sha256)
    for replica in shelves(hub).reachable_replicas():
        yield partial(chunks_of, replica.blobs, blob_key(sha256))


def replicate_object(hub: Hub, task: ReplicateObject) -> None:
    """Bring each replica's copy of an object up to date. One that fails gets it with the next round of files."""
    for replica in shelves(hub).replicas:
        with _noting_failure(hub, replica):
            _copy_object(hub, replica, task.object_id)


def replicate_blobs(hub: Hub, _: ReplicateBlobs) -> None:
    """Give each replica the objects that it lacks, and the next batch of files."""
    has_more = False
    for replica in shelves(hub).replicas:
        with _noting_failure(hub, replica):
            has_more |= _copy_next_blobs(hub, replica)
            with hub.read() as db:
                behind = replica_status.objects_behind(db, replica)
            for object_id in behind:
                _copy_object(hub, replica, object_id)
            with hub.write(None) as tx:
                replica_status.state_of(tx, replica).error = None
    if has_more:
        raise Later


@contextmanager
def _noting_failure(hub: Hub, replica: Replica) -> Iterator[None]:
    """One replica's outage must not hold up the others."""
    try:
        yield
    except OSError as error:
        log.warning("Copying to the %s failed: %s", replica.name, error)
        with hub.write(None) as tx:
            replica_status.state_of(tx, replica).error = as_note(error)


def _require_going_on(hub: Hub, replica: Replica) -> None:
    if hub.stopping.is_set():
        raise Later
    if outage := replica.outage():
        raise OSError(outage)


def _copy_object(hub: Hub, replica: Replica, object_id: str) -> None:
    _require_going_on(hub, replica)
    roots = {"vault": shelves(hub).root, replica.name: replica.root}
    try:
        outcome = audit_object(ocfl_id(object_id), roots, partial(blob_copies, hub), rehash=False)
    except Busy as error:
        raise Later(60) from error
    for finding in outcome.findings:
        log.warning("While copying %s to the %s: %s", object_id, replica.name, finding)
    if outcome.is_whole_in(replica.name):
        with hub.write(None) as tx:
            replica_status.note_copy(tx, replica, object_id, outcome.head)


def _copy_next_blobs(hub: Hub, replica: Replica) -> bool:
    _require_going_on(hub, replica)
    created, since = col(FileVersion.created_at), _copied_until(replica.blobs)
    later = select(created).where(created > since).order_by(created).limit(_BATCH).subquery()
    with hub.read() as db:
        until = db.scalar(select(func.max(later.c.created_at))) or since
        batch = select(col(FileVersion.sha256)).where(created > since, created <= until).distinct()
        digests = list(db.execute(batch).scalars())
    with putting_many(replica.blobs) as put:
        for sha256 in digests:
            if hub.stopping.is_set():
                raise Later
            _copy_if_absent(hub, replica.blobs, put, sha256)
    if digests:
        replica.blobs.put(_COPIED_UNTIL, [until.isoformat().encode()])
    with hub.write(None) as tx:
        replica_status.state_of(tx, replica).files_until = until
    return bool(digests)


def _copied_until(replica: Storage) -> datetime:
    with suppress(ValueError):
        return datetime.fromisoformat((read_if_present(replica, _COPIED_UNTIL) or b"").decode())
    return datetime.fromtimestamp(0, UTC)


def _copy_if_absent(hub: Hub, replica: Storage, put: Put, sha256: str) -> None:
    with suppress(FileNotFoundError), replica.open(blob_key(sha256)):
        return
    # A blob that is gone or damaged is the audit's to report.
    with suppress(FileNotFoundError, Damaged):
        put(blob_key(sha256), verified(hub.blobs.chunks(sha256), sha256, sha256, "sha256"))
