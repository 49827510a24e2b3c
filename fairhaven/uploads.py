"""Comparing local files with a collection, and sending those that it lacks."""

import base64
import hashlib
import mimetypes
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from fairhaven.collection import RemoteCollection

T = TypeVar("T")
# Is told what is going on, and how many of how many bytes are done.
Progress = Callable[[str, int, int], None]

PARALLEL_FILES = 4
_CHUNK_BYTES = 1024 * 1024


def checksums(files: Mapping[str, Path], progress: Progress) -> dict[str, str]:
    """Return each file's SHA-256."""

    def digest(_: str, chunks: Iterator[bytes]) -> str:
        found = hashlib.sha256()
        for chunk in chunks:
            found.update(chunk)
        return found.hexdigest()

    return _for_each(files, progress, "Checking", digest)


def send(target: RemoteCollection, files: Mapping[str, Path], known: Mapping[str, str], progress: Progress) -> None:
    """Upload files, by their paths in the collection. The hub checks each against its SHA-256, which may be `known`."""
    digests = {**known, **checksums({name: path for name, path in files.items() if name not in known}, progress)}

    def put(name: str, chunks: Iterator[bytes]) -> None:
        media_type, packed = mimetypes.guess_type(f"file{files[name].suffix}")
        headers = {"Repr-Digest": f"sha-256=:{base64.b64encode(bytes.fromhex(digests[name])).decode()}:"}
        target.put(name, chunks, headers | ({"Content-Type": media_type} if media_type and not packed else {}))

    _for_each(files, progress, "Uploading", put)


def _for_each(
    files: Mapping[str, Path], progress: Progress, label: str, work: Callable[[str, Iterator[bytes]], T]
) -> dict[str, T]:
    """Hand each file's content to `work`, a few files at a time."""
    total, done = sum(path.stat().st_size for path in files.values()), 0
    counting, abandoned = threading.Lock(), threading.Event()

    def chunks(name: str) -> Iterator[bytes]:
        nonlocal done
        with files[name].open("rb") as content:
            while chunk := content.read(_CHUNK_BYTES):
                if abandoned.is_set():
                    raise CancelledError
                yield chunk
                with counting:
                    done += len(chunk)
                    progress(label, done, total)

    pool = ThreadPoolExecutor(PARALLEL_FILES)
    try:
        return dict(zip(files, pool.map(lambda name: work(name, chunks(name)), files), strict=True))
    finally:
        abandoned.set()  # after an error or Ctrl-C, do not wait for large files
        pool.shutdown(cancel_futures=True)
