"""Writing a zip front to back, so that its checksums are known when its last byte is."""

import hashlib
import os
import struct
import zlib
from collections import deque
from collections.abc import Callable, Container, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from itertools import starmap
from pathlib import Path
from stat import S_IFDIR, S_IFREG
from typing import BinaryIO, NamedTuple, cast
from uuid import uuid4

from connectors.bags.contents import Package
from connectors.bags.sources import CHUNK

_CHUNKS_IN_FLIGHT = 4
_BLOCK_BYTES = 0xFFFF
_PLAIN_MEMBERS, _PLAIN_BYTES = 65_000, 4_000_000_000


class Member(NamedTuple):
    name: str  # a folder's ends in a slash
    chunks: Iterable[bytes]
    size: int | None


def zip_chunks(
    members: Iterable[Member], *, compress: bool = False, at: datetime | None = None, wordy: Container[str] = ()
) -> Iterator[bytes]:
    """Write the members as a zip, a chunk at a time. Those named in `wordy` are compressed in any case.

    ZIP64 is used where sizes, offsets or the count need it.

    Without compression the method is still Deflate, at level 0: streaming readers, Java's among them, cannot find the
    end of a stored member whose checksum follows it.
    """
    from stream_zip import ZIP_32, ZIP_64, ZIP_AUTO, MemberFile, Method, stream_zip

    level, modified, written = 0, at or datetime.now(UTC), 0

    def method_for(number: int, size: int | None) -> Method:
        """`ZIP_AUTO` brings its own, slower compressor, so it decides only near the limits of a plain zip."""
        if size is None or max(size, written) > 2**32:
            return ZIP_64
        return ZIP_32 if number < _PLAIN_MEMBERS and written + size < _PLAIN_BYTES else ZIP_AUTO(size, level=level)

    def entry(number: int, member: Member) -> MemberFile:
        nonlocal level
        level = 6 if compress else 1 if member.name in wordy else 0
        mode = S_IFDIR | 0o755 if member.name.endswith("/") else S_IFREG | 0o644
        return member.name, modified, mode, method_for(number, member.size), member.chunks

    def compressor() -> "zlib._Compress":
        return zlib.compressobj(level, wbits=-zlib.MAX_WBITS) if level else cast("zlib._Compress", _StoredBlocks())

    for chunk in _gathered(
        stream_zip(starmap(entry, enumerate(members)), CHUNK, compressor, extended_timestamps=False)
    ):
        written += len(chunk)
        yield chunk


class _StoredBlocks:
    """Deflate at level 0, for which zlib takes as long as MD5 does."""

    def compress(self, data: bytes) -> bytes:
        pieces: list[bytes | memoryview] = []
        for start in range(0, len(data), _BLOCK_BYTES):
            block = memoryview(data)[start : start + _BLOCK_BYTES]
            pieces += (struct.pack("<BHH", 0, len(block), len(block) ^ 0xFFFF), block)
        return b"".join(pieces)

    def flush(self) -> bytes:
        return b"\x01\x00\x00\xff\xff"  # an empty last block


def save(chunks: Iterable[bytes], target: Path) -> Package:
    """Write and hash side by side. The file appears under its name only when it is whole and on disk."""
    md5, sha256 = hashlib.md5(usedforsecurity=False), hashlib.sha256()
    partial = target.with_name(f".{uuid4().hex}.part")
    try:
        with partial.open("xb") as file:
            _fan_out(chunks, md5.update, sha256.update, lambda chunk: _write_through(file, chunk))
            file.flush()
            os.fsync(file.fileno())
            size = file.tell()
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
    return Package(str(target), size, md5.hexdigest(), sha256.hexdigest())


def _gathered(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Small files come out piece by piece, and handing each to another thread would cost more than making it."""
    batch, size = [], 0
    for piece in pieces:
        batch.append(piece)
        if (size := size + len(piece)) >= CHUNK:
            yield b"".join(batch)
            batch, size = [], 0
    yield b"".join(batch)


def _fan_out(chunks: Iterable[bytes], *consumers: Callable[[bytes], None]) -> None:
    """Feed every consumer in order, each in a thread of its own: hashing and writing release the interpreter lock."""
    with ExitStack() as stack:
        lanes = [(stack.enter_context(ThreadPoolExecutor(1)), consume) for consume in consumers]
        pending: deque[Future[None]] = deque()
        for chunk in chunks:
            pending.extend(lane.submit(consume, chunk) for lane, consume in lanes)
            while len(pending) > _CHUNKS_IN_FLIGHT * len(lanes):
                pending.popleft().result()
        for each in pending:
            each.result()


def _write_through(file: BinaryIO, chunk: bytes) -> None:
    start = file.tell()
    file.write(chunk)
    if hasattr(os, "posix_fadvise"):
        # This starts the write to disk now, so that the final fsync has little left to wait for.
        with suppress(OSError):
            os.posix_fadvise(file.fileno(), start, len(chunk), os.POSIX_FADV_DONTNEED)
