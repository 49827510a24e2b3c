"""File content: immutable blobs named by SHA-256. A blob is durable before any row may refer to it."""

import errno
import hashlib
import os
import secrets
import time
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO, Protocol, Self

from app.errors import ConfigurationError, StorageFull
from app.store import threads
from app.store.staged_file import StagedFile
from connectors import disk

CHUNK_BYTES = 1024 * 1024
_LARGE_CHUNK_BYTES = 128 * 1024
_STAGING_IDLE_SECONDS = 6 * 3600


@dataclass(frozen=True, slots=True)
class Blob:
    sha256: str
    md5: str
    size: int


@dataclass(frozen=True, slots=True)
class StoredBlob:
    sha256: str
    size: int
    written_at: datetime


class BlobBackend(Protocol):
    def require_usable(self) -> None:
        """Raise ConfigurationError if the place cannot be used."""

    def adopt(self, sha256_of: Mapping[Path, str]) -> None:
        """Durably take over finished files. Each replaces any older copy, which renews `written_at` and heals it."""

    def open(self, sha256: str) -> BinaryIO:
        """A seekable reader. Raises FileNotFoundError."""

    def local_path(self, sha256: str) -> Path | None:
        """A path that the web server can send by itself, if there is one."""

    def stat(self, sha256: str) -> StoredBlob | None: ...
    def delete(self, sha256: str) -> None: ...
    def scan(self) -> Iterator[StoredBlob]: ...


class BlobStore:
    """Stores and reads blobs. New content is staged on a local disk, and then handed to the backend."""

    def __init__(self, backend: BlobBackend, staging: Path) -> None:
        self.backend = backend
        self.staging = staging
        staging.mkdir(parents=True, exist_ok=True)

    def begin(self) -> "BlobWriter":
        """Start a blob whose content arrives piece by piece."""
        return BlobWriter(self)

    def put(self, chunks: Iterable[bytes]) -> Blob:
        """Store content durably, and give its checksums and size."""
        with self.begin() as writer:
            for chunk in chunks:
                writer.write(chunk)
            return writer.finish()

    def begin_batch(self) -> "BlobBatch":
        """Start several blobs that are made durable together."""
        return BlobBatch(self)

    def open(self, sha256: str) -> BinaryIO:
        return self.backend.open(sha256)

    def chunks(self, sha256: str) -> Iterator[bytes]:
        with self.open(sha256) as content:
            while chunk := content.read(CHUNK_BYTES):
                yield chunk

    def sweep_staging(self, before: datetime) -> None:
        """Remove what a killed process left half written."""
        # An upload that is merely slow keeps its file, however short the grace period.
        cutoff = min(before.timestamp(), time.time() - _STAGING_IDLE_SECONDS)
        for staged in self.staging.iterdir():
            with suppress(FileNotFoundError):
                if staged.is_file() and staged.stat().st_mtime < cutoff:
                    staged.unlink()


class BlobBatch:
    """Blobs that share their syncs. Leaving the `with` block without `finish` leaves nothing behind."""

    def __init__(self, store: BlobStore) -> None:
        self._store = store
        self._writers: list[BlobWriter] = []

    def begin(self) -> "BlobWriter":
        """Start one more. `close` each when it is complete, or a large batch runs out of descriptors."""
        self._writers.append(writer := self._store.begin())
        return writer

    def finish(self) -> list[Blob]:
        """Make all durable. Each step is taken for all before the next, so that the disk serves them together."""
        with reporting_full_disk():
            staged = {writer.close(): writer.blob for writer in self._writers}
            disk.sync_all(self._store.staging, staged)
            for path in staged:
                os.utime(path)  # the grace period starts now, however long ago it was written
            self._store.backend.adopt({path: blob.sha256 for path, blob in staged.items()})
        self._writers.clear()
        return list(staged.values())

    def close(self) -> None:
        """Discard what has not been finished."""
        for writer in self._writers:
            writer.discard()
        self._writers.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class BlobWriter:
    """Stages and hashes one new blob. Leaving the `with` block without `finish` leaves nothing behind."""

    def __init__(self, store: BlobStore) -> None:
        self._store = store
        self._path = store.staging / secrets.token_hex(16)
        self._sha256 = hashlib.sha256()
        self._md5 = hashlib.md5(usedforsecurity=False)
        self._md5_on_the_side: Future[None] | None = None
        self.size = 0
        with reporting_full_disk():
            self.file = StagedFile(self._path)

    def write(self, chunk: bytes) -> None:
        # MD5 takes longer than all the rest together, so a large chunk gets it done on the side.
        self._await_md5()
        if len(chunk) >= _LARGE_CHUNK_BYTES:
            self._md5_on_the_side = threads.pool("md5", 8).submit(self._md5.update, bytes(chunk))
        else:
            self._md5.update(chunk)
        self._sha256.update(chunk)
        with reporting_full_disk():
            self.file.write(chunk)
        self.size += len(chunk)

    @property
    def blob(self) -> Blob:
        """What has been written so far, to check against a sender's digest before `finish`."""
        self._await_md5()
        return Blob(self._sha256.hexdigest(), self._md5.hexdigest(), self.size)

    def close(self) -> Path:
        """Stop writing and give up the descriptor. The staged file can still be read, finished or discarded."""
        if not self.file.closed:
            with reporting_full_disk():
                self.file.end()
        return self._path

    # Its name in release 0.1.0.
    seal = close

    def finish(self) -> Blob:
        """Make the blob durable under its name."""
        with reporting_full_disk():
            if self.file.closed:
                disk.sync(self._path)
                os.utime(self._path)  # the grace period starts now, however long ago it was written
            else:
                self.file.end(sync=True)
            self._store.backend.adopt({self._path: (blob := self.blob).sha256})
        return blob

    def discard(self) -> None:
        with suppress(OSError):
            self.file.close()
        self._path.unlink(missing_ok=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.discard()

    def _await_md5(self) -> None:
        if self._md5_on_the_side:
            self._md5_on_the_side.result()


class LocalBlobs:
    """Blobs in `root/ab/abcdef...`. Staging must be on the same file system, so that adopting is a rename."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._durable_folders: set[str] = set()

    def require_usable(self) -> None:
        if not os.access(self.root, os.R_OK | os.W_OK | os.X_OK):
            raise ConfigurationError(f"The blobs' folder {self.root} cannot be read and written.")

    def adopt(self, sha256_of: Mapping[Path, str]) -> None:
        changed = {f"{self.root}/{sha256[:2]}" for sha256 in sha256_of.values()}
        # Another thread may have made one of these folders, and not yet synced the root.
        if unproven := changed - self._durable_folders:
            for folder in unproven:
                Path(folder).mkdir(parents=True, exist_ok=True)
            disk.sync(self.root)
            self._durable_folders |= unproven
        for staged, sha256 in sha256_of.items():
            self._rename(staged, sha256)
        disk.sync_all(self.root, changed)

    def _rename(self, staged: Path, sha256: str) -> None:
        try:
            os.replace(staged, self._name(sha256))  # noqa: PTH105
        except FileNotFoundError:
            self.local_path(sha256).parent.mkdir(parents=True, exist_ok=True)
            disk.sync(self.root)
            os.replace(staged, self._name(sha256))  # noqa: PTH105

    def open(self, sha256: str) -> BinaryIO:
        return open(self._name(sha256), "rb")  # noqa: PTH123

    def local_path(self, sha256: str) -> Path:
        return Path(self._name(sha256))

    def stat(self, sha256: str) -> StoredBlob | None:
        try:
            found = self.local_path(sha256).stat()
        except FileNotFoundError:
            return None
        return StoredBlob(sha256, found.st_size, datetime.fromtimestamp(found.st_mtime, UTC))

    def delete(self, sha256: str) -> None:
        self.local_path(sha256).unlink(missing_ok=True)

    def scan(self) -> Iterator[StoredBlob]:
        for folder in sorted(self.root.glob("[0-9a-f]" * 2)):
            yield from filter(None, (self.stat(path.name) for path in sorted(folder.iterdir())))

    def _name(self, sha256: str) -> str:
        """Text, because making a Path takes longer than opening the file."""
        return f"{self.root}/{sha256[:2]}/{sha256}"


def write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    """Replace the file whole and durably, or not at all. For a path that has one writer."""
    unfinished = path.with_name(f"{path.name}.unfinished")
    try:
        with reporting_full_disk(), unfinished.open("wb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
    disk.sync(path.parent)


@contextmanager
def reporting_full_disk() -> Iterator[None]:
    """Turn the errors of a full disk into `StorageFull`."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise StorageFull("The storage is full, so nothing was stored. Ask an administrator for space.") from error
        raise
