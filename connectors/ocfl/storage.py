"""The few operations that OCFL needs of a place to keep files. Keys are paths with forward slashes."""

import hashlib
import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Protocol

from connectors.bags.contents import Readable
from connectors.bags.sources import CHUNK
from connectors.errors import ConnectorError

LOCK_WAIT_SECONDS = 600.0

Put = Callable[[str, Iterable[bytes]], None]  # takes a key and its content


class Busy(ConnectorError):
    """Someone else holds the object's lock."""


class Storage(Protocol):
    def open(self, key: str) -> AbstractContextManager[Readable]:
        """Raises `FileNotFoundError`. Every other failure, here and below, is an `OSError` too."""

    def put(self, key: str, chunks: Iterable[bytes]) -> None:
        """Replace the file whole and durably, or not at all."""

    def adopt(self, folder: Path, prefix: str) -> None:
        """Move a local folder in. Where that cannot be atomic, deeper files come first and the rest by name."""

    def files(self, prefix: str) -> Iterable[str]:
        """Every file below `prefix`, relative to it."""

    def folders(self, prefix: str) -> list[str]:
        """The names of the folders directly below `prefix`."""

    def remove(self, prefix: str) -> None: ...

    def delete(self, key: str) -> None:
        """Remove one file, if it is there."""

    def lock(self, name: str, *, wait: float = LOCK_WAIT_SECONDS) -> AbstractContextManager[object]:
        """Exclude other threads, processes and machines. A holder that dies lets go. Raises `Busy`."""


def chunks_of(storage: Storage, key: str) -> Iterator[bytes]:
    with storage.open(key) as file:
        while chunk := file.read(CHUNK):
            yield chunk


def read_if_present(storage: Storage, key: str) -> bytes | None:
    try:
        # Unlike joining the chunks, this never holds the content twice.
        (buffer := io.BytesIO()).writelines(chunks_of(storage, key))
        return buffer.getvalue()
    except FileNotFoundError:
        return None


def sha512_of(storage: Storage, key: str) -> str | None:
    """None if there is no such file."""
    running = hashlib.sha512()
    try:
        for chunk in chunks_of(storage, key):
            running.update(chunk)
    except FileNotFoundError:
        return None
    return running.hexdigest()
