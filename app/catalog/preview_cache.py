"""Previews that a child process makes: a few at a time, and kept by checksum. Callers have checked access."""

import threading
import time
from collections import OrderedDict
from collections.abc import Hashable

import msgspec

from app.errors import TooManyRequests
from app.repository import verified_reads
from app.store.hub import Hub, per_hub
from connectors.errors import FormatError
from connectors.previews import process
from connectors.previews.blocks import Block

AT_ONCE = 2
CAPACITY_BYTES = 32 * 1024**2
# A file that took too long may do on a quieter machine, but must not take a turn at every visit.
RETRY_SECONDS = 600
# Hashing a larger file whole would make its preview slow.
MAX_HASHED_BYTES = 32 * 1024**2


class _Kept:
    def __init__(self) -> None:
        self.turns = threading.BoundedSemaphore(AT_ONCE)
        self._lock, self._size = threading.Lock(), 0
        self._encoded: OrderedDict[Hashable, bytes] = OrderedDict()
        self._slow: dict[Hashable, tuple[float, bytes]] = {}

    def get(self, key: Hashable) -> bytes | None:
        with self._lock:
            if key in self._encoded:
                self._encoded.move_to_end(key)
                return self._encoded[key]
            self._slow = {slow: each for slow, each in self._slow.items() if time.monotonic() < each[0] + RETRY_SECONDS}
            return self._slow[key][1] if key in self._slow else None

    def note_slow(self, key: Hashable, refusal: bytes) -> None:
        with self._lock:
            self._slow[key] = time.monotonic(), refusal

    def put(self, key: Hashable, encoded: bytes) -> None:
        with self._lock:
            self._size += len(encoded) - len(self._encoded.get(key, b""))
            self._encoded[key] = encoded
            while self._size > CAPACITY_BYTES:
                self._size -= len(self._encoded.popitem(last=False)[1])


@per_hub
def _kept(hub: Hub) -> _Kept:
    return _Kept()


def blocks_of(hub: Hub, sha256: str, size: int, kind: str) -> list[Block] | str:
    """Return a stored file's preview, or in a sentence why it has none."""
    kept, key = _kept(hub), (sha256, kind, size > MAX_HASHED_BYTES and verified_reads.condition(hub, sha256))
    if (encoded := kept.get(key)) is None:
        if not kept.turns.acquire(timeout=process.SECONDS):
            raise TooManyRequests("Many previews are being made at the moment. Try again shortly.", process.SECONDS)
        try:
            if (encoded := kept.get(key)) is None:
                kept.put(key, encoded := _made(hub, sha256, size, kind))
        except process.OutOfTime as error:
            kept.note_slow(key, encoded := msgspec.json.encode(str(error)))
        finally:
            kept.turns.release()
    found: list[Block] | str = msgspec.json.decode(encoded, type=list[Block] | str)
    return found


def _made(hub: Hub, sha256: str, size: int, kind: str) -> bytes:
    with verified_reads.opened(hub, sha256, size, hash_up_to=MAX_HASHED_BYTES) as content:
        try:
            return msgspec.json.encode(process.blocks_of(kind, content, size))
        except process.OutOfTime:
            raise
        except FormatError as error:
            return msgspec.json.encode(str(error))
