"""The files of a folder or a zip behind one interface, never reaching outside either."""

import hashlib
import io
import os
import stat
import zipfile
import zlib
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import IO

import msgspec

from connectors.bags.names import folders_of, stays_inside
from connectors.errors import FormatError

CHUNK = 1024 * 1024
MAX_FILES = 1_000_000
MAX_PATH_BYTES = 2000
_UTF8_NAME = 0x800
# What zipfile needs to open a member. The last guards against overlapping members, where Python has it.
_MEMBER_FIELDS = (
    *("orig_filename", "header_offset", "flag_bits", "compress_type", "compress_size", "file_size", "CRC"),
    *(["_end_offset"] if hasattr(zipfile.ZipInfo, "_end_offset") else []),
)
_ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError, OverflowError)

Digests = dict[str, str]  # algorithm to checksum


class DigestTable(Mapping[str, Digests]):
    """The checksums of many files, by path, in a third of the memory that their text would take."""

    def __init__(self, algorithms: Collection[str]) -> None:
        self._widths = {name: hashlib.new(name, usedforsecurity=False).digest_size for name in algorithms}
        self._packed: dict[str, bytes] = {}

    def __setitem__(self, path: str, digests: Digests) -> None:
        self._packed[path] = bytes.fromhex("".join(digests[name] for name in self._widths))

    def __getitem__(self, path: str) -> Digests:
        packed = io.BytesIO(self._packed[path])
        return {name: packed.read(width).hex() for name, width in self._widths.items()}

    def __contains__(self, path: object) -> bool:
        return path in self._packed

    def __iter__(self) -> Iterator[str]:
        return iter(self._packed)

    def __len__(self) -> int:
        return len(self._packed)


class Source(ABC):
    sizes: dict[str, int]
    has_payload_folder: bool

    @abstractmethod
    def open(self, path: str) -> AbstractContextManager[IO[bytes]]: ...

    def read(self, path: str, *, limit: int) -> bytes:
        if self.sizes[path] > limit:
            raise FormatError(f"{path} is larger than the limit of {limit} bytes.")
        with self.open(path) as file:
            return file.read()

    def digests(self, path: str, algorithms: Collection[str], copy_to: IO[bytes] | None = None) -> Digests:
        hashes = {name: hashlib.new(name, usedforsecurity=False) for name in algorithms}
        size = 0
        with self.open(path) as file:
            while chunk := file.read(CHUNK):
                size += len(chunk)
                for each in hashes.values():
                    each.update(chunk)
                if copy_to:
                    copy_to.write(chunk)
        if size != self.sizes[path]:
            raise FormatError(f"{path} holds {size} bytes where {self.sizes[path]} were announced.")
        return {name: each.hexdigest() for name, each in hashes.items()}


class FolderSource(Source):
    def __init__(self, root: Path, written: tuple[dict[str, int], DigestTable] | None = None) -> None:
        """`written` holds sizes and checksums taken while the folder was written, which saves reading it again."""
        self.root = root
        self._prefix = f"{root}{os.sep}"
        self.sizes, self.known = written or (dict(self._walk()), DigestTable(()))
        self.has_payload_folder = (root / "data").is_dir()

    def open(self, path: str) -> IO[bytes]:
        return open(self._prefix + path, "rb", buffering=0)  # noqa: PTH123 - a Path costs more than a small file does

    def digests(self, path: str, algorithms: Collection[str], copy_to: IO[bytes] | None = None) -> Digests:
        known = self.known.get(path, {})
        if copy_to is None and all(name in known for name in algorithms):
            return known
        return super().digests(path, algorithms, copy_to)

    def _walk(self) -> Iterator[tuple[str, int]]:
        folders = [""]
        for folder in folders:
            with os.scandir(self._prefix + folder) as entries:
                for entry in entries:
                    if entry.is_dir(follow_symlinks=False):
                        folders.append(f"{folder}{entry.name}/")
                    elif entry.is_file(follow_symlinks=False):
                        yield folder + entry.name, entry.stat().st_size
                    else:
                        raise _not_a_file(folder + entry.name)


class ZipSource(Source):
    def __init__(self, archive: zipfile.ZipFile, *, as_bag: bool) -> None:
        """With `as_bag`, paths are relative to the zip's single top folder, if it has one."""
        self._archive = archive
        tops = {
            name.partition("/")[0] + "/" if "/" in name else "" for name in map(_member_name, archive.filelist) if name
        }
        self.top_folder = tops.pop() if as_bag and len(tops) == 1 else ""
        self.has_payload_folder = False
        self.sizes = {}
        self._members: dict[str, bytes] = {}
        # zipfile's own entries take three times the memory, so each is let go as it is packed.
        archive.NameToInfo.clear()
        archive.filelist.reverse()
        while archive.filelist:
            name = _member_name(member := archive.filelist.pop())
            self.has_payload_folder |= name.startswith(f"{self.top_folder}data/")
            if name and not name.endswith("/"):
                self._add(name, member)
        if clash := next((top for path in self._members for top in folders_of(path) if top in self._members), None):
            raise FormatError(f"The zip holds {clash} both as a file and as a folder.")

    @contextmanager
    def open(self, path: str) -> Iterator[IO[bytes]]:
        member = zipfile.ZipInfo(path)
        for name, value in zip(_MEMBER_FIELDS, msgspec.msgpack.decode(self._members[path]), strict=True):
            setattr(member, name, value)
        try:
            with self._archive.open(member) as file:
                yield file
        except _ZIP_DAMAGE as error:
            raise FormatError(f"The zip is damaged at {path}: {error}") from error

    def _add(self, name: str, member: zipfile.ZipInfo) -> None:
        path = name.removeprefix(self.top_folder)
        if not stays_inside(name):
            raise FormatError(f"The zip holds {name!r}, which points outside its folder.")
        if len(name.encode()) > MAX_PATH_BYTES or any(len(each.encode()) > 255 for each in name.split("/")):
            raise FormatError(f"The zip holds a name that is too long to store: {name[:80]}…")
        if path in self._members:
            raise FormatError(f"The zip holds {name} twice.")
        if stat.S_ISLNK(member.external_attr >> 16):
            raise _not_a_file(name)
        if member.flag_bits & 1:
            raise FormatError(f"{name} is encrypted. Zip it without a password.")
        # zipfile puts no bound on what one read of another method expands to.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise FormatError(f"{name} is compressed with a method other than Deflate.")
        if not 0 <= member.header_offset < self._archive.start_dir:
            raise FormatError(f"The zip is damaged at {name}: its position lies outside the file.")
        self._members[path] = msgspec.msgpack.encode([getattr(member, each) for each in _MEMBER_FIELDS])
        self.sizes[path] = member.file_size


@contextmanager
def open_zip(path: Path, *, as_bag: bool = True, max_files: int = MAX_FILES) -> Iterator[ZipSource]:
    """Open a zip for reading, and refuse one that is damaged, unsafe or too large."""
    too_many = FormatError(f"The zip holds more than the limit of {max_files} files.")
    with path.open("rb") as file:
        try:
            # zipfile loads the whole directory before anything can be counted, so its size is checked first.
            end = zipfile._EndRecData(file)  # type: ignore[attr-defined]
            if end and end[zipfile._ECD_SIZE] > CHUNK + 256 * max_files:  # type: ignore[attr-defined]
                raise too_many
            archive = zipfile.ZipFile(file)
        except (*_ZIP_DAMAGE, ValueError, OSError) as error:
            raise FormatError(f"This is not a readable zip file: {error}") from error
        with archive:
            source = ZipSource(archive, as_bag=as_bag)
            if len(source.sizes) > max_files:
                raise too_many
            yield source


def _member_name(member: zipfile.ZipInfo) -> str:
    """Empty for what is no part of the content."""
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        # macOS and Info-ZIP write UTF-8 without saying so.
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    made_on_windows = member.create_system == 0
    name = (name.replace("\\", "/") if made_on_windows else name).removeprefix("./")
    return "" if name.startswith("__MACOSX/") else name


def _not_a_file(path: str) -> FormatError:
    return FormatError(f"{path} is a link or a special file. Put the file itself in its place.")
