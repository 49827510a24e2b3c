"""Storing a stream of small blobs with one sync for each burst, in place of two for each blob.

The content is appended to a log, which is synced. Only then are the blobs written under their names, unsynced. A second
later all are synced together and the log is removed. A log that a crash has left is replayed when the hub is next
opened. So each blob is still one file, and nothing that reads, copies or sweeps blobs knows of this.
"""

import fcntl
import hashlib
import logging
import os
import secrets
import struct
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from app.store.blobs import Blob, BlobStore, LocalBlobs, reporting_full_disk
from connectors import disk

# A log pays off only for a stream: so many blobs with no pause of `SECONDS` between them.
STREAM_BLOBS = 32
# How long a log takes new blobs.
SECONDS = 1.0

# An entry is the content's length and SHA-256, and then the content.
_HEAD = struct.Struct(">I32s")

log = logging.getLogger(__name__)


class SmallBlobs:
    """Stores content that is in memory, through a write-ahead log while much of it comes."""

    def __init__(self, store: BlobStore) -> None:
        self._store = store
        self._lock = threading.Lock()
        self._log: _Log | None = None
        self._ending: list[threading.Timer] = []
        self._streak, self._last = 0, 0.0

    def put(self, contents: Sequence[tuple[Blob, bytes]], *, may_log: bool) -> None:
        """Make each content durable as its blob, which must be `Blob.of` it.

        Storage that other machines share `may_log` nothing: they would go on without what a dead one has logged.
        """
        backend = self._store.backend
        with self._lock:
            now = time.monotonic()
            self._streak = (self._streak if now - self._last < SECONDS else 0) + len(contents)
            self._last = now
            if may_log and isinstance(backend, LocalBlobs) and self._streak > STREAM_BLOBS:
                with reporting_full_disk():
                    return self._put_logged(backend, contents)
        with self._store.begin_batch() as batch:
            for _, content in contents:
                batch.begin().write(content)
            batch.finish()
        return None

    def recover(self) -> None:
        """Store again what the logs of ended processes hold. A power cut may have left those blobs empty or absent."""
        if not isinstance(backend := self._store.backend, LocalBlobs) or not any(_folder(backend).glob("*.log")):
            return
        with _guarding(_folder(backend)):
            for path in _folder(backend).glob("*.log"):
                with suppress(FileNotFoundError, BlockingIOError), path.open("rb") as file:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    # Its owner may have finished and removed it since it was opened.
                    if path.exists():
                        self._replay(file)
                        path.unlink()

    def close(self) -> None:
        """Sync all that is only in a log."""
        for timer in self._ending:
            timer.cancel()
            timer.join()
        if self._log:
            self._end(self._log)

    def _put_logged(self, backend: LocalBlobs, contents: Sequence[tuple[Blob, bytes]]) -> None:
        if self._log is None:
            self._log = _Log(backend)
            timer = threading.Timer(SECONDS, self._end, [self._log])
            self._ending = [*filter(threading.Timer.is_alive, self._ending), timer]
            timer.start()
        self._log.append(contents)
        for blob, content in contents:
            staged = f"{self._store.staging}/{secrets.token_hex(16)}"
            try:
                _write_new(staged, content)
                backend.rename(staged, blob.sha256)
            except OSError:
                Path(staged).unlink(missing_ok=True)
                raise

    def _end(self, ended: "_Log") -> None:
        with self._lock:
            self._log = None
        try:
            ended.sync_blobs_and_remove()
        except OSError:
            log.exception("New files could not be synced. %s keeps them until the hub is started again.", ended.path)

    def _replay(self, file: BinaryIO) -> None:
        with self._store.begin_batch() as batch:
            for content in _contents(file):
                writer = batch.begin()
                writer.write(content)
                writer.close()
            batch.finish()


class _Log:
    """One log. Its process holds a lock on it, by which others know that it needs no replay."""

    def __init__(self, backend: LocalBlobs) -> None:
        self._backend, self._length = backend, 0
        self._sha256s: set[str] = set()
        self.path = _folder(backend) / f"{secrets.token_hex(8)}.log"
        if not self.path.parent.exists():
            self.path.parent.mkdir(mode=0o700, exist_ok=True)
            disk.sync(backend.root)
        with _guarding(self.path.parent) as folder:
            self._descriptor = os.open(self.path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
            fcntl.flock(self._descriptor, fcntl.LOCK_EX)
            os.fsync(folder)

    def append(self, contents: Sequence[tuple[Blob, bytes]]) -> None:
        """What a failure leaves of these is overwritten by the next."""
        entries = b"".join(_HEAD.pack(blob.size, bytes.fromhex(blob.sha256)) + content for blob, content in contents)
        written = 0
        while written < len(entries):
            written += os.pwrite(self._descriptor, memoryview(entries)[written:], self._length + written)
        os.fsync(self._descriptor)
        self._length += written
        self._sha256s.update(blob.sha256 for blob, _ in contents)

    def sync_blobs_and_remove(self) -> None:
        try:
            paths = [path for sha256 in self._sha256s if (path := self._backend.local_path(sha256)).exists()]
            disk.sync_all(self._backend.root, [*paths, *{path.parent for path in paths}, self._backend.root])
            self.path.unlink()
        finally:
            os.close(self._descriptor)


def _folder(backend: LocalBlobs) -> Path:
    return backend.root / "write-ahead"


@contextmanager
def _guarding(folder: Path) -> Iterator[int]:
    """Keep other processes from replaying a log before it is locked, and from serving while one is replayed."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield descriptor
    finally:
        os.close(descriptor)


def _write_new(path: str, content: bytes) -> None:
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    try:
        written = 0
        while written < len(content):
            written += os.write(descriptor, memoryview(content)[written:])
    finally:
        os.close(descriptor)


def _contents(file: BinaryIO) -> Iterator[bytes]:
    """An entry that is cut short or altered was never acknowledged, and ends the log."""
    left = os.fstat(file.fileno()).st_size
    while len(head := file.read(_HEAD.size)) == _HEAD.size:
        size, sha256 = _HEAD.unpack(head)
        if hashlib.sha256(content := file.read(min(size, left))).digest() != sha256:
            return
        yield content
