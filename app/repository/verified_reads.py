"""The one way to read a stored file's content: checked against its size and SHA-256.

These functions block, and none checks access. Each raises `DamagedContent`, once it has recorded what it found.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from io import BytesIO
from typing import BinaryIO

from app.errors import Conflict, DamagedContent
from app.repository import damage
from app.store.hub import Hub
from connectors.ocfl.audit import UNREADABLE

# A file up to this size is checked whole before any of it is given out.
SMALL_BYTES = 256 * 1024
# The server queues some sixteen pieces for a slow reader.
PIECE_BYTES = 256 * 1024
# Longer than download tools go on retrying.
_NO_RESUMING = timedelta(hours=1)


def whole(hub: Hub, sha256: str, size: int) -> bytes:
    """Give all of a file that is small enough to hold in memory."""
    with _reporting(hub, sha256), hub.blobs.open(sha256) as file:
        content = file.read(size + 1)
    if len(content) != size or hashlib.sha256(content).hexdigest() != sha256:
        raise _found(hub, sha256, "corrupt")
    return content


def chunks(hub: Hub, sha256: str, size: int) -> Iterator[bytes]:
    """Give all of a file in pieces, the last only once the checksum is right.

    What can be told beforehand (a missing blob, another size, known damage) is raised by the call itself.
    """
    if size <= SMALL_BYTES:
        return iter([whole(hub, sha256, size)])
    _require_sound(hub, sha256, size, hashed=True)
    return _hashed(hub, sha256, size)


def part(hub: Hub, sha256: str, size: int, wanted: range) -> Iterator[bytes]:
    """Give a range of a file. One of a large file cannot be hashed, so only its size and known damage refuse it."""
    if size <= SMALL_BYTES:
        return iter([whole(hub, sha256, size)[wanted.start : wanted.stop]])
    if len(wanted) == size:
        return chunks(hub, sha256, size)
    _require_sound(hub, sha256, size, hashed=False)
    return _pieces(hub, sha256, wanted)


@contextmanager
def opened(hub: Hub, sha256: str, size: int, *, hash_up_to: int = SMALL_BYTES) -> Iterator[BinaryIO]:
    """Open a file for a reader that seeks. Up to `hash_up_to` bytes it is hashed first; above, checked as a `part`."""
    if size <= SMALL_BYTES:
        yield BytesIO(whole(hub, sha256, size))
        return
    if size <= hash_up_to:
        for _ in chunks(hub, sha256, size):
            pass
    else:
        _require_sound(hub, sha256, size, hashed=False)
    with _reporting(hub, sha256):
        file = hub.blobs.open(sha256)
    with file:
        yield file


def condition(hub: Hub, sha256: str) -> damage.Finding | None:
    """Give a value that changes when a blob is found damaged, and again when it is repaired.

    It belongs in the key of whatever is kept of a read that was not hashed.
    """
    with hub.read() as db:
        return damage.latest(db, sha256)


def require_resumable(hub: Hub, sha256: str, size: int) -> None:
    """Refuse to go on with a download that may have begun before a repair, since its start may be damaged."""
    if size <= SMALL_BYTES:
        return
    with hub.read() as db:
        known = damage.latest(db, sha256)
    if known and known.problem == "corrupt" and known.repaired_at and db.now - known.repaired_at < _NO_RESUMING:
        raise Conflict(
            f"This file was damaged until {known.repaired_at:%Y-%m-%d %H:%M} UTC, so the part that you have may be "
            "wrong. It has been repaired. Download it again from its start."
        )


def _require_sound(hub: Hub, sha256: str, size: int, *, hashed: bool) -> None:
    with _reporting(hub, sha256):
        stored = hub.blobs.backend.stat(sha256)
    if stored is None or stored.size != size:
        raise _found(hub, sha256, "corrupt" if stored else "missing")
    if (known := condition(hub, sha256)) and not known.repaired_at:
        # Someone may have put a good copy in its place: the repair job looks, and a read that hashes can tell.
        refusal = _found(hub, sha256, known.problem)
        if not hashed or stored.written_at <= known.found_at:
            raise refusal


def _hashed(hub: Hub, sha256: str, size: int) -> Iterator[bytes]:
    running, left = hashlib.sha256(), size
    for piece in _pieces(hub, sha256, range(size)):
        running.update(piece)
        left -= len(piece)
        if not left and running.hexdigest() != sha256:
            raise _found(hub, sha256, "corrupt")
        yield piece


def _pieces(hub: Hub, sha256: str, wanted: range) -> Iterator[bytes]:
    with _reporting(hub, sha256), hub.blobs.open(sha256) as file:
        file.seek(wanted.start)
        left = len(wanted)
        while left:
            if not (piece := file.read(min(left, PIECE_BYTES))):
                raise _found(hub, sha256, "corrupt")
            left -= len(piece)
            yield piece


@contextmanager
def _reporting(hub: Hub, sha256: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise _found(hub, sha256, "missing") from error
    except OSError as error:
        if error.errno not in UNREADABLE:
            raise
        raise _found(hub, sha256, "unreadable") from error


def _found(hub: Hub, sha256: str, problem: str) -> DamagedContent:
    damage.report(hub, damage.BLOB, sha256, problem)
    state = {"missing": "is missing from the storage", "unreadable": "cannot be read from the storage"}
    return DamagedContent(
        f"The file's content {state.get(problem, 'is damaged in the storage')}. The hub repairs it if it has a good "
        "copy, so try again in a moment. If that does not help, tell an administrator."
    )
