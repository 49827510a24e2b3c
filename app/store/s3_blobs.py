"""Blobs in an S3 bucket, under the same names as in a folder."""

import io
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any, BinaryIO

import obstore
from obstore.exceptions import BaseError
from obstore.store import S3Store

from app.errors import ConfigurationError, Unavailable
from app.store import threads
from app.store.blobs import StoredBlob

_READ_AHEAD_BYTES = 4 * 1024 * 1024
_PART_BYTES = 8 * 1024 * 1024
_MAX_PARTS = 9000
_SIDE_BY_SIDE = 6
_KEY = re.compile(r"([0-9a-f]{2})/(\1[0-9a-f]{62})")

log = logging.getLogger(__name__)


class S3Blobs:
    def __init__(self, url: str) -> None:
        # A request is waiting, so an outage is reported in seconds, not in the client's usual minutes.
        retries: Any = {"max_retries": 4, "retry_timeout": timedelta(seconds=30)}
        try:
            self._store = S3Store.from_url(url, retry_config=retries)
        except (BaseError, ValueError) as error:
            raise ConfigurationError(f"BLOB_URL or the AWS_* variables cannot be used: {_summary(error)}") from error

    def require_usable(self) -> None:
        """A bucket that does not exist answers for each blob just as an empty one does."""
        try:
            next(iter(obstore.list(self._store, "00", chunk_size=1)), None)
        except (BaseError, OSError) as error:
            raise ConfigurationError(f"The bucket of BLOB_URL cannot be listed: {_summary(error)}") from error

    def adopt(self, sha256_of: Mapping[Path, str]) -> None:
        each_of: Any = map if len(sha256_of) == 1 else threads.pool("s3", _SIDE_BY_SIDE).map
        list(each_of(self._upload, sha256_of, sha256_of.values()))

    def _upload(self, staged: Path, sha256: str) -> None:
        size = staged.stat().st_size
        content = staged.read_bytes() if size <= _PART_BYTES else staged
        with _outages(FileNotFoundError):
            part = max(_PART_BYTES, size // _MAX_PARTS)
            obstore.put(self._store, _key(sha256), content, chunk_size=part, max_concurrency=4)
        staged.unlink()

    def open(self, sha256: str) -> BinaryIO:
        with _outages():
            size = obstore.head(self._store, _key(sha256))["size"]
        return io.BufferedReader(_Ranges(self._store, _key(sha256), size), min(size + 1, _READ_AHEAD_BYTES))

    def local_path(self, sha256: str) -> None:
        return None

    def stat(self, sha256: str) -> StoredBlob | None:
        try:
            with _outages():
                found = obstore.head(self._store, _key(sha256))
        except FileNotFoundError:
            return None
        return StoredBlob(sha256, found["size"], found["last_modified"])

    def delete(self, sha256: str) -> None:
        with _outages():
            obstore.delete(self._store, _key(sha256))

    def scan(self) -> Iterator[StoredBlob]:
        """Whatever else the bucket holds is not ours, and so is never swept."""
        with _outages(FileNotFoundError):
            for batch in obstore.list(self._store, chunk_size=1000):
                for each in batch:
                    if named := _KEY.fullmatch(each["path"]):
                        yield StoredBlob(named[2], each["size"], each["last_modified"])


class _Ranges(io.RawIOBase):
    """Reads by ranges, so that no request has to last as long as a slow reader does."""

    def __init__(self, store: S3Store, key: str, size: int) -> None:
        self._store, self._key, self._size, self._position = store, key, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        self._position = offset + {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._size}[whence]
        return self._position

    def readinto(self, buffer: Any, /) -> int:
        content = self._next(len(buffer))
        buffer[: len(content)] = content
        return len(content)

    def readall(self) -> bytes:
        return bytes(self._next(self._size))

    def _next(self, length: int) -> memoryview:
        start, end = self._position, min(self._size, self._position + length)
        if end <= start:
            return memoryview(b"")
        with _outages():
            content = memoryview(obstore.get_range(self._store, self._key, start=start, end=end))
        self._position += len(content)
        return content


def _key(sha256: str) -> str:
    return f"{sha256[:2]}/{sha256}"


def _summary(error: BaseException) -> str:
    return str(error).partition("\n")[0]


@contextmanager
def _outages(*also: type[Exception]) -> Iterator[None]:
    failures: tuple[type[Exception], ...] = (BaseError, *also)
    try:
        yield
    except failures as error:
        log.error("The blob storage failed: %s", _summary(error))
        raise Unavailable("The file storage cannot be reached. Try again in a moment.") from error
