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

from connectors.bags.names import stays_inside
from connectors.batching import batches
from connectors.disk import sync, sync_at_once
from connectors.ocfl.storage import LOCK_WAIT_SECONDS, Busy

_SYNC_THREADS = 16  # the file system merges flushes that arrive together
_SYNC_BATCH = 2000


class LocalStorage:
    def __init__(self, root: Path) -> None:
        self.root = root.absolute()
        self.work = self.root.with_name(f"{self.root.name}-work")

    def open(self, key: str) -> BinaryIO:
        return self._path(key).open("rb", buffering=0)

    def put(self, key: str, chunks: Iterable[bytes]) -> None:
        self.work.mkdir(mode=0o700, parents=True, exist_ok=True)
        partial = self.work / f"{uuid4().hex}.part"
        try:
            with partial.open("xb") as file:
                file.writelines(chunks)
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

    def _move_in(self, source: Path, key: str) -> None:
        target = self._path(key)
        _sync_tree(source)
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            self._rename(source, target)
        except OSError:
            self._prune(target.parent)
            raise
        for parent in target.parents[: key.count("/") + 1]:
            sync(parent)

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


def _sync_tree(top: Path) -> None:
    if not top.is_dir():
        sync(top)
        return
    paths = (f"{folder}/{name}" for folder, _, names in os.walk(top) for name in (*names, "."))
    with ThreadPoolExecutor(_SYNC_THREADS) as pool:
        for batch in batches(paths, _SYNC_BATCH):
            if not sync_at_once(top, batch):
                shares = (batch[start::_SYNC_THREADS] for start in range(min(_SYNC_THREADS, len(batch))))
                list(pool.map(_sync_each, shares))


def _sync_each(paths: list[str]) -> None:
    for path in paths:
        sync(path)
