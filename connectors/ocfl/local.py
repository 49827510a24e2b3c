"""Storage in a folder. Locks and unfinished files live beside it, in `<folder>-work`, to keep it pure OCFL."""

import errno
import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from filelock import FileLock, Timeout

from connectors.bags.names import folders_of, stays_inside
from connectors.batching import batches
from connectors.disk import sync, sync_at_once
from connectors.ocfl.storage import LOCK_WAIT_SECONDS, Busy, Put, Storage

_SYNC_THREADS = 16  # the file system merges flushes that arrive together
_SYNC_BATCH = 2000
_BATCH_BYTES = 256 * 1024 * 1024


class LocalStorage:
    def __init__(self, root: Path) -> None:
        self.root = root.absolute()
        self.work = self.root.with_name(f"{self.root.name}-work")

    def open(self, key: str) -> BinaryIO:
        return self._path(key).open("rb", buffering=0)

    def put(self, key: str, chunks: Iterable[bytes]) -> None:
        partial = self._partial(chunks)
        try:
            self._move_in(partial, key)
        finally:
            partial.unlink(missing_ok=True)

    def adopt(self, folder: Path, prefix: str) -> None:
        self._move_in(folder, prefix)

    def files(self, prefix: str) -> Iterator[str]:
        top = str(self._path(prefix))
        for folder, _, names in os.walk(top):
            yield from (f"{folder}/{name}"[len(top) + 1 :] for name in names)

    def folders(self, prefix: str) -> list[str]:
        with suppress(FileNotFoundError), os.scandir(self._path(prefix)) as entries:
            return sorted(each.name for each in entries if each.is_dir())
        return []

    def remove(self, prefix: str) -> None:
        shutil.rmtree(path := self._path(prefix))
        self._prune(path.parent)

    def delete(self, key: str) -> None:
        self._path(key).unlink(missing_ok=True)

    @contextmanager
    def lock(self, name: str, *, wait: float = LOCK_WAIT_SECONDS) -> Iterator[None]:
        (locks := self.work / "locks").mkdir(parents=True, exist_ok=True)
        lock = FileLock(locks / hashlib.sha256(name.encode()).hexdigest()[:32])
        try:
            held = lock.acquire(timeout=wait)
        except Timeout as error:
            raise Busy(f"{name} is being written to.") from error
        with held:
            yield

    def _path(self, key: str) -> Path:
        if key and not stays_inside(key):
            raise FileNotFoundError(errno.ENOENT, "The path lies outside the storage root", key)
        return self.root / key

    def _partial(self, chunks: Iterable[bytes]) -> Path:
        if not self.work.is_dir():
            self.work.mkdir(mode=0o700, parents=True, exist_ok=True)
        partial = self.work / f"{uuid4().hex}.part"
        try:
            with partial.open("xb") as file:
                file.writelines(chunks)
        except BaseException:
            partial.unlink(missing_ok=True)
            raise
        return partial

    def _move_in(self, source: Path, key: str) -> None:
        _sync_tree(source)
        for parent in self._place(source, key).parents[: key.count("/") + 1]:
            sync(parent)

    def _place(self, source: Path, key: str) -> Path:
        target = self._path(key)
        if not target.parent.is_dir():
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
            target.parent.mkdir(parents=True, exist_ok=True)
        try:
            self._rename(source, target)
        except OSError:
            self._prune(target.parent)
            raise
        return target

    def _rename(self, source: Path, target: Path) -> None:
        try:
            source.replace(target)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            # The root is a file system of its own, so the last step has to start inside it.
            (inside := self.root / "extensions" / f"fairhaven-{uuid4().hex}").mkdir(parents=True)
            try:
                _sync_tree(copy := Path(shutil.move(source, inside / "copy")))
                copy.replace(target)
            finally:
                shutil.rmtree(inside)

    def _prune(self, folder: Path) -> None:
        """OCFL allows no empty folders."""
        with suppress(OSError):
            while folder != self.root:
                folder.rmdir()
                folder = folder.parent


@contextmanager
def putting_many(storage: Storage) -> Iterator[Put]:
    """Give a `put` for many files. Each is still stored whole or not at all, but may be so only when the block ends."""
    if not isinstance(storage, LocalStorage):
        yield storage.put
        return
    batch = _Batch(storage)
    try:
        yield batch.put
        batch.store()
    finally:
        batch.discard()


class _Batch:
    """Files that wait to be synced together. Alone, each takes a sync for itself and for every folder above."""

    def __init__(self, storage: LocalStorage) -> None:
        self._storage, self._size = storage, 0
        self._waiting: list[tuple[Path, str]] = []

    def put(self, key: str, chunks: Iterable[bytes]) -> None:
        partial = self._storage._partial(chunks)
        self._waiting.append((partial, key))
        self._size += partial.stat().st_size
        if len(self._waiting) >= _SYNC_BATCH or self._size >= _BATCH_BYTES:
            self.store()

    def store(self) -> None:
        storage, folders = self._storage, set[str]()
        _sync_many(storage.work, (str(partial) for partial, _ in self._waiting))
        for partial, key in self._waiting:
            storage._place(partial, key)
            folders.update(("", *folders_of(key)))
        _sync_many(storage.root, (f"{storage.root}/{each}" for each in folders))
        self._waiting, self._size = [], 0

    def discard(self) -> None:
        for partial, _ in self._waiting:
            partial.unlink(missing_ok=True)


def _sync_tree(top: Path) -> None:
    if top.is_dir():
        _sync_many(top, (f"{folder}/{name}" for folder, _, names in os.walk(top) for name in (*names, ".")))
    else:
        sync(top)


def _sync_many(top: Path, paths: Iterable[str]) -> None:
    with ThreadPoolExecutor(_SYNC_THREADS) as pool:
        for batch in batches(paths, _SYNC_BATCH):
            if not sync_at_once(top, batch):
                shares = (batch[start::_SYNC_THREADS] for start in range(min(_SYNC_THREADS, len(batch))))
                list(pool.map(_sync_each, shares))


def _sync_each(paths: list[str]) -> None:
    for path in paths:
        sync(path)
