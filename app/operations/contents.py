"""The blobs that a database refers to: listing them, verifying them, and copying them between stores."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from sqlalchemy import select, union

from app.repository import tree
from app.repository.reclaim import references
from app.repository.tables import FileVersion
from app.store.blobs import BlobStore
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors.batching import batches
from connectors.ocfl import Damaged
from connectors.ocfl.audit import problem_with
from connectors.ocfl.root import verified

T = TypeVar("T")
R = TypeVar("R")

_BATCH = 500
_THREADS = 8
_PATHS_NAMED = 5

_versions = table_of(FileVersion)


@dataclass
class Tally:
    """What was copied or read, and what is wrong."""

    files: int = 0
    bytes: int = 0
    problems: list[str] = field(default_factory=list)
    # Worth knowing, but nothing is lost or at risk.
    notes: list[str] = field(default_factory=list)

    def count(self, size: int) -> None:
        self.files, self.bytes = self.files + 1, self.bytes + size


def referenced(db: Reader) -> Iterator[str]:
    """The SHA-256 of each blob that this snapshot needs."""
    after = ""
    while batch := _next_batch(db, after):
        yield from batch
        after = batch[-1]


def referenced_now(hub: Hub) -> Iterator[str]:
    """The same without holding a snapshot, for work that may take days."""
    after = ""
    while True:
        with hub.read() as db:
            batch = _next_batch(db, after)
        if not batch:
            return
        yield from batch
        after = batch[-1]


def describe(db: Reader, sha256: str, problem: str) -> str:
    """Word a blob's problem, naming the files whose content it is."""
    versions = db.execute(select(_versions).where(_versions.c.sha256 == sha256).limit(_PATHS_NAMED + 1)).all()
    entries = tree.get_many(db, [each.node_id for each in versions])
    names = [f"{entries[each.node_id].path!r} (version {each.number})" for each in versions if each.node_id in entries]
    names += _other_users(db, sha256)
    users = ", ".join(names[:_PATHS_NAMED]) + (" and more" if len(names) > _PATHS_NAMED else "")
    return f"The blob {sha256} is {problem}" + (f": the content of {users}." if names else ".")


def problem_of(store: BlobStore, sha256: str) -> str | None:
    """Read a blob and say what is wrong with it, if anything."""
    return problem_with(partial(store.chunks, sha256), sha256, "sha256")


def copy_blobs(
    digests: Iterable[str], source: BlobStore, target: BlobStore, tally: Tally, *, rehash: bool = False
) -> dict[str, str]:
    """Copy those that the target lacks, verified on the way. Gives the problem of each that could not be copied.

    With `rehash`, the target's copies are read too, and replaced if they are damaged. Without, only those are
    whose size differs from the source's.
    """
    failed = {}
    for sha256, outcome in in_parallel(partial(_copy_blob, source, target, rehash), digests):
        if isinstance(outcome, str):
            failed[sha256] = outcome
        elif outcome is not None:
            tally.count(outcome)
    return failed


def in_parallel(work: Callable[[T], R], items: Iterable[T]) -> Iterator[tuple[T, R]]:
    """Run `work` on each item in threads, and give the pairs in order.

    `items` is read in this thread, a batch at a time.
    """
    with ThreadPoolExecutor(_THREADS) as pool:
        for batch in batches(items, _BATCH):
            yield from zip(batch, pool.map(work, batch), strict=True)


def _other_users(db: Reader, sha256: str) -> Iterator[str]:
    """The rows of other features that need the blob, each by its table and key."""
    for column in (each for each in references(db.hub) if each.table is not _versions):
        for key in db.execute(select(*column.table.primary_key).where(column == sha256).limit(_PATHS_NAMED + 1)):
            yield f"the {column.table.name.replace('_', ' ')} {'/'.join(map(str, key))!r}"


def _copy_blob(source: BlobStore, target: BlobStore, rehash: bool, sha256: str) -> int | str | None:
    """The size copied, a problem, or None if there was nothing to do."""
    if held := target.backend.stat(sha256):
        in_doubt = rehash or ((original := source.backend.stat(sha256)) and original.size != held.size)
        if not (in_doubt and problem_of(target, sha256)):
            return None
    try:
        size = target.put(verified(source.chunks(sha256), sha256, sha256, "sha256")).size
    except (Damaged, OSError):
        if problem := problem_of(source, sha256):
            return problem
        raise
    return (rehash and problem_of(target, sha256)) or size


def _next_batch(db: Reader, after: str) -> list[str]:
    firsts = (
        select(column.label("sha256")).where(column > after).distinct().order_by(column).limit(_BATCH).subquery()
        for column in references(db.hub)
    )
    merged = union(*(select(each.c.sha256) for each in firsts)).subquery()
    return list(db.execute(select(merged.c.sha256).order_by(merged.c.sha256).limit(_BATCH)).scalars())
