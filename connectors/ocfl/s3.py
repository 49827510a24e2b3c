"""Storage in an S3 bucket. The bucket must honour conditional writes, which the lock rests on."""

import errno
import hashlib
import shutil
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import groupby
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Self
from uuid import uuid4

import obstore
from obstore.exceptions import AlreadyExistsError, BaseError, PreconditionError
from obstore.store import ObjectStore, from_url

from connectors.bags.sources import CHUNK, FolderSource
from connectors.ocfl.storage import LOCK_WAIT_SECONDS, Busy

LEASE_SECONDS = 60.0
_UPLOAD_THREADS = 4
_PART = 8 * CHUNK
_MAX_PARTS = 9000
_MAX_KEY_BYTES = 1024


class S3Storage:
    def __init__(self, store: ObjectStore, *, lease_seconds: float = LEASE_SECONDS) -> None:
        self._store, self._lease_seconds = store, lease_seconds
        self._thread = threading.local()

    @classmethod
    def at(cls, url: str) -> Self:
        with _as_os_errors():
            return cls(from_url(url))

    @contextmanager
    def open(self, key: str) -> Iterator["_Ranges"]:
        with _as_os_errors(key):
            size = obstore.head(self._store, key)["size"]
        yield _Ranges(self._store, key, size)

    def put(self, key: str, chunks: Iterable[bytes]) -> None:
        # Spooled first, so that a source that fails half way leaves the old file in place.
        with SpooledTemporaryFile(_PART) as spool:
            size = sum(map(spool.write, chunks))
            spool.seek(0)
            self._require_lease()
            self._upload(key, spool, size)

    def adopt(self, folder: Path, prefix: str) -> None:
        source = FolderSource(folder)
        lease = getattr(self._thread, "lease", None)

        def upload(path: str) -> None:
            if lease:
                lease.require()
            with source.open(path) as file:
                self._upload(f"{prefix}/{path}", file, source.sizes[path])

        ordered = sorted(source.sizes, key=lambda path: (-path.count("/"), path))
        with ThreadPoolExecutor(_UPLOAD_THREADS) as pool:
            for is_content, paths in groupby(ordered, key=lambda path: "content" in path.split("/")[:2]):
                list((pool.map if is_content else map)(upload, paths))
        shutil.rmtree(folder)

    def files(self, prefix: str) -> Iterator[str]:
        with _as_os_errors():
            for batch in obstore.list(self._store, prefix or None, chunk_size=1000):
                yield from (each["path"].removeprefix(f"{prefix}/") for each in batch)

    def folders(self, prefix: str) -> list[str]:
        with _as_os_errors():
            listing = obstore.list_with_delimiter(self._store, prefix or None)
        return sorted(each.rpartition("/")[2] for each in listing["common_prefixes"])

    def remove(self, prefix: str) -> None:
        self._require_lease()
        if keys := [f"{prefix}/{path}" for path in self.files(prefix)]:
            with _as_os_errors():
                obstore.delete(self._store, keys)

    def delete(self, key: str) -> None:
        with suppress(FileNotFoundError), _as_os_errors():
            obstore.delete(self._store, key)

    @contextmanager
    def lock(self, name: str, *, wait: float = LOCK_WAIT_SECONDS) -> Iterator[None]:
        key = f"extensions/fairhaven-locks/{hashlib.sha256(name.encode()).hexdigest()[:32]}"
        lease = _Lease(self._store, key, self._lease_seconds)
        with _as_os_errors():
            if not lease.acquire(wait):
                raise Busy(f"{name} is being written to.")
        outer, self._thread.lease = getattr(self._thread, "lease", None), lease
        try:
            yield
        finally:
            self._thread.lease = outer
            lease.release()

    def _upload(self, key: str, file: IO[bytes], size: int) -> None:
        part = max(_PART, size // _MAX_PARTS)
        with _as_os_errors(key):
            obstore.put(self._store, key, file.read() if size <= _PART else file, chunk_size=part, max_concurrency=2)

    def _require_lease(self) -> None:
        if lease := getattr(self._thread, "lease", None):
            lease.require()


class _Ranges:
    """Reads by ranges, so that no request has to last as long as its reader does."""

    def __init__(self, store: ObjectStore, key: str, size: int) -> None:
        self._store, self._key, self._size = store, key, size
        self._position, self._buffer = 0, memoryview(b"")

    def read(self, size: int, /) -> bytes:
        if not self._buffer and self._position < self._size:
            end = min(self._size, self._position + _PART)
            with _as_os_errors():
                self._buffer = memoryview(obstore.get_range(self._store, self._key, start=self._position, end=end))
            self._position = end
        chunk, self._buffer = self._buffer[:size], self._buffer[size:]
        return bytes(chunk)


class _Lease:
    """A key that its holder keeps rewriting. One that stands still for a whole lease is taken over; no clocks meet."""

    def __init__(self, store: ObjectStore, key: str, seconds: float) -> None:
        self._store, self._key, self._seconds = store, key, seconds
        self._etag: str | None = None
        self._good_until = 0.0
        self._released = threading.Event()
        self._renewer = threading.Thread(target=self._renew, daemon=True)

    def acquire(self, wait: float) -> bool:
        deadline, seen, seen_at = time.monotonic() + wait, None, 0.0
        while not self._write(replacing=seen if seen and time.monotonic() - seen_at > self._seconds else None):
            with suppress(FileNotFoundError):
                if (etag := obstore.head(self._store, self._key)["e_tag"]) != seen:
                    seen, seen_at = etag, time.monotonic()
            if time.monotonic() > deadline:
                return False
            time.sleep(min(0.25, self._seconds / 10))
        self._renewer.start()
        return True

    def require(self) -> None:
        if time.monotonic() > self._good_until:
            raise Busy("The lock on the object was lost, so writing stopped.")

    def release(self) -> None:
        self._released.set()
        self._renewer.join()
        if time.monotonic() < self._good_until:
            with suppress(BaseError, OSError):
                obstore.delete(self._store, self._key)

    def _renew(self) -> None:
        while not self._released.wait(self._seconds / 6):
            with suppress(BaseError, OSError):
                if not self._write(replacing=self._etag):
                    self._good_until = 0.0
                    return

    def _write(self, *, replacing: str | None) -> bool:
        started = time.monotonic()
        try:
            result = obstore.put(
                self._store, self._key, uuid4().bytes, mode={"e_tag": replacing} if replacing else "create"
            )
        except (AlreadyExistsError, PreconditionError, FileNotFoundError):
            return False
        self._etag, self._good_until = result["e_tag"], started + self._seconds * 2 / 3
        return True


@contextmanager
def _as_os_errors(key: str = "") -> Iterator[None]:
    try:
        yield
    except BaseError as error:
        # The answer to a HEAD has no body that could name the error.
        if "KeyTooLong" in str(error) or ("400 Bad Request" in str(error) and len(key.encode()) > _MAX_KEY_BYTES):
            raise OSError(errno.ENAMETOOLONG, "The key is too long for S3", key) from error
        raise OSError(errno.EHOSTUNREACH, f"The S3 storage failed: {str(error).splitlines()[0]}") from error
