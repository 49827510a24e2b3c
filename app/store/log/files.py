"""The log on disk: its snapshots and its segments.

A snapshot is stored as `base-SEQUENCE-MICROSECONDS.sqlite`, and a segment as `chapter-SEQUENCE.log`, after its first
entry.
"""

import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
from filelock import BaseFileLock, FileLock

from app.errors import ConfigurationError

# The size at which a segment is full. Programs set it under this name, which is that of the stored files.
CHAPTER_BYTES = 16 * 1024 * 1024

# An entry is this header, the header's CRC-32, and the body: compressed MessagePack of the statements.
_HEADER = struct.Struct(">QQQI")  # sequence, microseconds since 1970, the body's length, the body's CRC-32
_ARRAY = struct.Struct(">BI")  # how MessagePack begins a list
_CRC = struct.Struct(">I")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

# SQL, and one list of values for each time that it ran.
Statement = tuple[str, list[Any]]


class LogDamaged(ConfigurationError): ...


class Position(NamedTuple):
    """The last commit, and where the next entry goes."""

    sequence: int
    segment: int
    end: int

    @classmethod
    def fresh(cls, sequence: int) -> "Position":
        return cls(sequence, sequence + 1, 0)

    @property
    def segment_is_full(self) -> bool:
        return self.end >= CHAPTER_BYTES


@dataclass(frozen=True)
class Entry:
    position: Position
    at: datetime
    body: bytes

    @property
    def statements(self) -> list[Statement]:
        return msgspec.msgpack.decode(zlib.decompress(self.body), type=list[Statement])


class Snapshot(NamedTuple):
    sequence: int
    at: datetime
    path: Path


def encode(sequence: int, at: datetime, statements: list[Statement]) -> bytes:
    # Statement by statement, so that a large commit is not held once more.
    packer = zlib.compressobj(1)
    parts = chain([_ARRAY.pack(0xDD, len(statements))], map(msgspec.msgpack.encode, statements))
    body = b"".join(map(packer.compress, parts)) + packer.flush()
    header = _HEADER.pack(sequence, _microseconds(at), len(body), zlib.crc32(body))
    return header + _CRC.pack(zlib.crc32(header)) + body


class LogFolder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def locked(self) -> BaseFileLock:
        """A lock under which no snapshot comes or goes and no segment goes."""
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        return FileLock(self.path / ".lock")

    def segment(self, number: int) -> Path:
        return self.path / f"chapter-{number:015}.log"

    def segments(self) -> list[int]:
        return sorted(int(file.stem.partition("-")[2]) for file in self.path.glob("chapter-*[0-9].log"))

    def snapshot(self, sequence: int, at: datetime) -> Path:
        return self.path / f"base-{sequence:015}-{_microseconds(at)}.sqlite"

    def snapshots(self) -> list[Snapshot]:
        """The snapshots, oldest first."""
        named = ((file.stem.split("-"), file) for file in self.path.glob("base-*-*[0-9].sqlite"))
        return sorted(Snapshot(int(sequence), _moment(int(at)), file) for (_, sequence, at), file in named)

    def entries_after(self, position: Position) -> Iterator[Entry]:
        """The commits that follow without a break."""
        while True:
            for entry in self.entries_in(position.segment, position.end):
                if entry.position.sequence != position.sequence + 1:
                    raise LogDamaged(f"{self.segment(position.segment)} belongs to another database.")
                position = entry.position
                yield entry
            if not position.segment_is_full:
                return
            position = Position.fresh(position.sequence)

    def entries_in(self, segment: int, start: int = 0) -> Iterator[Entry]:
        """Read the commits of a segment. One cut short was never acknowledged, and ends it; one altered raises."""
        path = self.segment(segment)
        if not path.exists():
            return
        with path.open("rb") as file:
            file.seek(start)
            while len(head := file.read(_HEADER.size + _CRC.size)) == _HEADER.size + _CRC.size:
                sequence, at, length, body_crc = _HEADER.unpack_from(head)
                sound = _CRC.unpack_from(head, _HEADER.size)[0] == zlib.crc32(head[: _HEADER.size])
                body = file.read(length) if sound else b""
                if sound and len(body) < length:
                    return
                if not sound or zlib.crc32(body) != body_crc:
                    raise LogDamaged(f"{path} is damaged before byte {file.tell()}.")
                yield Entry(Position(sequence, segment, file.tell()), _moment(at), body)

    def begun_by(self, moment: datetime) -> int:
        """The first commit of the newest segment that was begun by then. A replay that ends before it has met a gap."""
        for segment in reversed(self.segments()):
            with suppress(LogDamaged):
                if (first := next(self.entries_in(segment), None)) and first.at <= moment:
                    return segment
        return 0

    def highest_sequence(self) -> int:
        """The newest commit that the log shows any trace of."""
        highest = max((snapshot.sequence for snapshot in self.snapshots()), default=0)
        for segment in self.segments()[-1:]:
            highest = max(highest, segment - 1)
            try:
                for entry in self.entries_in(segment):
                    highest = max(highest, entry.position.sequence)
            except LogDamaged:
                return highest + 1
        return highest

    # Their names in release 0.1.0.
    chapter, chapters, bases = segment, segments, snapshots


def _microseconds(at: datetime) -> int:
    return (at - _EPOCH) // timedelta(microseconds=1)


def _moment(microseconds: int) -> datetime:
    return _EPOCH + timedelta(microseconds=microseconds)
