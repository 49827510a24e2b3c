"""Comparing local files with a collection, and sending those that it lacks."""

import base64
import hashlib
import mimetypes
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from fairhaven.collection import RemoteCollection
from fairhaven.errors import Error, Refused

T = TypeVar("T")
R = TypeVar("R")
# Is told what is going on, and how many of how many bytes are done.
Progress = Callable[[str, int, int], None]

PARALLEL_FILES = 4
# Files up to this size travel together, so many to a request and so many bytes at most.
SMALL_BYTES = 256 * 1024
BATCH_FILES = 500
BATCH_BYTES = 8 * 1024 * 1024
_CHUNK_BYTES = 1024 * 1024


def checksums(files: Mapping[str, Path], progress: Progress) -> dict[str, str]:
    """Return each file's SHA-256."""
    reading = _Reading(files, progress, "Checking")

    def digests(names: list[str]) -> list[tuple[str, str]]:
        return [(name, _sha256(reading.counted(reading.chunks(name))).hex()) for name in names]

    return {name: digest for found in reading.for_each(reading.batches(), digests) for name, digest in found}


def send(target: RemoteCollection, files: Mapping[str, Path], known: Mapping[str, str], progress: Progress) -> None:
    """Upload files, by their paths in the collection. Each is checked against its SHA-256, which may be `known`."""
    reading = _Reading(files, progress, "Uploading")

    def headers(name: str, digest: bytes | None) -> dict[str, str]:
        media_type, packed = mimetypes.guess_type(f"file{files[name].suffix}")
        digest = bytes.fromhex(known[name]) if name in known else digest
        given = {"Repr-Digest": digest and _repr_digest(digest), "Content-Type": not packed and media_type}
        return {header: value for header, value in given.items() if value}

    def put_small(names: list[str]) -> None:
        contents = [b"".join(reading.chunks(name)) for name in names]
        parts = [(name, each, headers(name, _sha256([each]))) for name, each in zip(names, contents, strict=True)]
        try:
            target.put_many(parts)
        except Refused as refusal:
            # Only a PUT takes the name of a deleted file, and a proxy may allow less in one request.
            if refusal.status not in (409, 413):
                raise
            for name, content, its_headers in parts:
                target.put(name, content, its_headers)
        reading.count(sum(map(len, contents)))

    def put_large(name: str) -> None:
        running = hashlib.sha256()

        def hashed() -> Iterator[bytes]:
            for chunk in reading.counted(reading.chunks(name)):
                running.update(chunk)
                yield chunk

        if target.put(name, hashed(), headers(name, None)) != _repr_digest(running.digest()):
            raise Error(f"{files[name]} was changed on its way to the hub, so nothing was published. Run this again.")

    def put(names: list[str]) -> None:
        return put_small(names) if reading.sizes[names[0]] <= SMALL_BYTES else put_large(*names)

    reading.for_each(reading.batches(), put)


class _Reading:
    """One pass over the files by a few threads, with its progress."""

    def __init__(self, files: Mapping[str, Path], progress: Progress, label: str) -> None:
        self._files, self._progress, self._label = files, progress, label
        self.sizes = {name: path.stat().st_size for name, path in files.items()}
        self._total, self._done = sum(self.sizes.values()), 0
        self._counting, self._abandoned = threading.Lock(), threading.Event()

    def batches(self) -> list[list[str]]:
        """The names, each large file alone and the small ones together."""
        together: list[list[str]] = []
        room = 0
        for name, size in self.sizes.items():
            if size <= SMALL_BYTES:
                if not together or size > room or len(together[-1]) == BATCH_FILES:
                    together.append([])
                    room = BATCH_BYTES
                together[-1].append(name)
                room -= size
        return [[name] for name, size in self.sizes.items() if size > SMALL_BYTES] + together

    def chunks(self, name: str) -> Iterator[bytes]:
        """A file's content. It raises instead of ending if the file is being written to."""
        with self._files[name].open("rb", buffering=0) as content:
            before, left = os.fstat(content.fileno()), self.sizes[name]
            while left and (chunk := content.read(min(left, _CHUNK_BYTES))):
                if self._abandoned.is_set():
                    raise CancelledError
                left -= len(chunk)
                yield chunk
            after = os.fstat(content.fileno())
        if left or (after.st_size, after.st_mtime_ns) != (self.sizes[name], before.st_mtime_ns):
            raise Error(f"{self._files[name]} changed while it was being read. Run this again when it is complete.")

    def counted(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            yield chunk
            self.count(len(chunk))

    def count(self, size: int) -> None:
        with self._counting:
            self._done += size
            self._progress(self._label, self._done, self._total)

    def for_each(self, items: list[T], work: Callable[[T], R]) -> list[R]:
        pool = ThreadPoolExecutor(PARALLEL_FILES)
        try:
            return list(pool.map(work, items))
        finally:
            self._abandoned.set()  # after an error or Ctrl-C, do not wait for large files
            pool.shutdown(cancel_futures=True)


def _sha256(chunks: Iterable[bytes]) -> bytes:
    found = hashlib.sha256()
    for chunk in chunks:
        found.update(chunk)
    return found.digest()


def _repr_digest(sha256: bytes) -> str:
    return f"sha-256=:{base64.b64encode(sha256).decode()}:"
