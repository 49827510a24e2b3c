"""Reading a tar, plain or gzipped, within the limits that hold for a zip."""

import gzip
import io
import os
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from connectors.bags.sources import CHUNK, ChunkReader, PackedSource, not_a_file
from connectors.bags.unpack import TooLarge, require_room
from connectors.errors import FormatError

_GZIP = b"\x1f\x8b"
_BYTES_AROUND_A_FILE = 8 * tarfile.BLOCKSIZE  # headers, a long name and padding
_SPARE_BYTES = 64 * CHUNK


class TarSource(PackedSource):
    def __init__(self, file: IO[bytes], *, as_bag: bool, max_files: int) -> None:
        super().__init__("tar")
        self._descriptor = file.fileno()
        try:
            with _Headers(os.dup(self._descriptor)) as headers:
                self._read_members(headers, max_files)
        except (tarfile.TarError, ValueError, OverflowError, RecursionError) as error:
            raise FormatError(f"This is not a readable tar file: {error}") from error
        self._arrange(as_bag=as_bag)

    def open(self, path: str) -> IO[bytes]:
        return io.BufferedReader(ChunkReader(self._chunks(path)))

    def _chunks(self, path: str) -> Iterator[bytes]:
        start = int.from_bytes(self._members[path])
        for offset in range(0, size := self.sizes[path], CHUNK):
            yield os.pread(self._descriptor, min(CHUNK, size - offset), start + offset)

    def _read_members(self, headers: IO[bytes], max_files: int) -> None:
        headers.seek(0)
        with tarfile.open(fileobj=headers, mode="r:", encoding="utf-8") as archive:
            for number, member in enumerate(iter(archive.next, None)):
                archive.members.clear()  # type: ignore[attr-defined]
                self._add_member(member)
                if len(self.sizes) > max_files or number > 2 * max_files:
                    raise FormatError(f"The tar holds more than the limit of {max_files} files.")
            # tarfile takes a damaged header, and the end of a file that was cut short, for the end of the archive.
            if os.pread(self._descriptor, tarfile.BLOCKSIZE, archive.offset) != bytes(tarfile.BLOCKSIZE):
                raise tarfile.ReadError("it is damaged or cut short")

    def _add_member(self, member: tarfile.TarInfo) -> None:
        name, twin = member.name, member.linkname.removeprefix("./")
        if name != name.encode(errors="replace").decode():
            raise FormatError(f"The name {name!a} is not UTF-8. Pack the tar with UTF-8 names.")
        if member.isdir():
            self._add(f"{name}/", 0, b"")
        elif member.isreg() and not member.issparse() and member.size >= 0:
            self._add(name, member.size, member.offset_data.to_bytes(8))
        elif member.islnk() and twin in self.sizes:  # tar stores a file with two names once
            self._add(name, self.sizes[twin], self._members[twin])
        else:
            raise not_a_file(name)


class _Headers(io.FileIO):
    """tarfile reads an extended header whole, however large it claims to be."""

    def read(self, size: Any = -1, /) -> bytes:
        if not 0 <= size <= CHUNK:
            raise tarfile.ReadError("a header is too large")
        return super().read(size)


def is_tar(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(tarfile.BLOCKSIZE)
    return start.startswith(_GZIP) or (start[257:262] == b"ustar" and not start.startswith(b"PK\x03\x04"))


@contextmanager
def open_tar(path: Path, *, as_bag: bool, max_files: int, max_bytes: int, scratch: Path | None) -> Iterator[TarSource]:
    """A gzipped tar can only be read front to back, so it is first inflated into a file in `scratch`."""
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(path.open("rb"))
        if file.read(2) == _GZIP:
            file = stack.enter_context(tempfile.TemporaryFile(dir=scratch))
            room = max_bytes + max_files * _BYTES_AROUND_A_FILE + CHUNK
            if not _inflate(path, file, room, scratch or Path(tempfile.gettempdir())):
                raise TooLarge(f"The package unpacks to more than the limit of {max_bytes} bytes.")
        yield TarSource(file, as_bag=as_bag, max_files=max_files)


def _inflate(path: Path, target: IO[bytes], room: int, folder: Path) -> bool:
    """Tell whether it fitted."""
    try:
        with gzip.open(path) as compressed:
            while chunk := compressed.read(CHUNK):
                require_room(_SPARE_BYTES, folder, max_bytes=_SPARE_BYTES)
                if (room := room - target.write(chunk)) < 0:
                    return False
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise FormatError(f"This is not a readable tar.gz file: {error}") from error
    target.flush()
    return True
