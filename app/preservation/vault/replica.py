"""Copying what is new to the replica soon after it arrives. An audit copies whatever this has missed."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial

from sqlalchemy import func, select
from sqlmodel import col

from app.preservation.vault.storage import ocfl_id, shelves
from app.repository.tables import FileVersion
from app.store.hub import Hub
from app.store.jobs import Later, Task
from connectors.ocfl import Busy, Damaged, Storage, StorageRoot
from connectors.ocfl.audit import Copy, audit_object
from connectors.ocfl.root import verified
from connectors.ocfl.storage import chunks_of, read_if_present

# Kept in the replica, so that a new replica starts from the beginning.
_COPIED_UNTIL = "copied-until"
_BATCH = 1000

log = logging.getLogger(__name__)


class ReplicateObject(Task, frozen=True):
    object_id: str


class ReplicateBlobs(Task, frozen=True): ...


def vault_roots(hub: Hub) -> dict[str, StorageRoot]:
    storage = shelves(hub)
    if not storage.replica:
        return {"vault": storage.root}
    roots = {"vault": storage.root, "replica": storage.replica}
    for root in roots.values():
        root.initialise()
    return roots


def blob_key(sha256: str) -> str:
    return f"{sha256[:3]}/{sha256}"


def blob_copies(hub: Hub, sha256: str) -> Iterator[Copy]:
    yield partial(hub.blobs.chunks, sha256)
    if replica := shelves(hub).blob_replica:
        yield partial(chunks_of, replica, blob_key(sha256))


def replicate_object(hub: Hub, task: ReplicateObject) -> None:
    try:
        outcome = audit_object(ocfl_id(task.object_id), vault_roots(hub), partial(blob_copies, hub), rehash=False)
    except Busy as error:
        raise Later(60) from error
    for finding in outcome.findings:
        log.warning("While copying %s to the replica: %s", task.object_id, finding)


def replicate_blobs(hub: Hub, _: ReplicateBlobs) -> None:
    if not (replica := shelves(hub).blob_replica):
        return
    created, since = col(FileVersion.created_at), _copied_until(replica)
    later = select(created).where(created > since).order_by(created).limit(_BATCH).subquery()
    with hub.read() as db:
        if not (until := db.scalar(select(func.max(later.c.created_at)))):
            return
        batch = select(col(FileVersion.sha256)).where(created > since, created <= until).distinct()
        digests = list(db.execute(batch).scalars())
    for sha256 in digests:
        if hub.stopping.is_set():
            raise Later
        _copy_if_absent(hub, replica, sha256)
    replica.put(_COPIED_UNTIL, [until.isoformat().encode()])
    raise Later


def _copied_until(replica: Storage) -> datetime:
    with suppress(ValueError):
        return datetime.fromisoformat((read_if_present(replica, _COPIED_UNTIL) or b"").decode())
    return datetime.fromtimestamp(0, UTC)


def _copy_if_absent(hub: Hub, replica: Storage, sha256: str) -> None:
    with suppress(FileNotFoundError), replica.open(blob_key(sha256)):
        return
    # A blob that is gone or damaged is the audit's to report.
    with suppress(FileNotFoundError, Damaged):
        replica.put(blob_key(sha256), verified(hub.blobs.chunks(sha256), sha256, sha256, "sha256"))
