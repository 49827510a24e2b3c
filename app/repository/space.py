"""How much a user can still store, as a mounted drive shows it."""

import shutil
from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import func, select

from app.repository import quotas
from app.repository.rule import Rights
from app.repository.tree import nodes
from app.store.blobs import LocalBlobs
from app.store.transaction import Reader
from connectors.batching import batches


class Space(NamedTuple):
    used: int
    # None where nothing sets a limit.
    available: int | None


def in_collection(db: Reader, collection_id: int, rights: Rights) -> Space:
    """Give the space of a collection. Only writers, who are the workspace's own people, learn of its quota."""
    if not rights.can_write:
        return Space(_stored(db, [collection_id]), 0)
    room, on_disk = quotas.room(db, collection_id), _free_on_disk(db)
    if room is None:
        return Space(_stored(db, [collection_id]), on_disk)
    return Space(quotas.used_by_owner(db, collection_id), max(0, room if on_disk is None else min(room, on_disk)))


def at_the_top(db: Reader, listed_ids: Iterable[int]) -> Space:
    """Give the space of the root, which no quota covers, for a user who may list those collections."""
    return Space(_stored(db, listed_ids), _free_on_disk(db))


def _stored(db: Reader, collection_ids: Iterable[int]) -> int:
    sums = (select(func.sum(nodes.c.stored_bytes)).where(nodes.c.id.in_(each)) for each in batches(collection_ids))
    return sum(int(db.scalar(each) or 0) for each in sums)


def _free_on_disk(db: Reader) -> int | None:
    backend = db.hub.blobs.backend
    return shutil.disk_usage(backend.root).free if isinstance(backend, LocalBlobs) else None
