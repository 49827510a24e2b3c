"""The files of a folder or a package behind one interface, never reaching outside either."""

import hashlib
import io
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from itertools import chain
from pathlib import Path
from typing import IO, Any
from urllib.parse import unquote

from connectors.bags.names import folders_of, normalised, some, stays_inside
from connectors.errors import FormatError

CHUNK = 1024 * 1024
MAX_FILES = 1_000_000
MAX_PATH_BYTES = 2000
# What Finder and Explorer leave in any folder that they have shown.
_CLUTTER = re.compile(r"(^|/)(\.DS_Store|Thumbs\.db|desktop\.ini|\._[^/]+)$", re.I)
_MAC_FOLDER = "__MACOSX/"
_MANIFEST = re.compile(r"([^/]+/)?(tag)?manifest-[^/]+\.txt")
_MAX_MANIFEST_BYTES = 256 * CHUNK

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
    empty_folders: Sequence[str] = ()
    notes: Sequence[str] = ()  # what was left out or guessed in reading it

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
        self.empty_folders: list[str] = []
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
                is_empty = True
                for entry in entries:
                    is_empty = False
                    if entry.is_dir(follow_symlinks=False):
                        folders.append(f"{folder}{entry.name}/")
                    elif entry.is_file(follow_symlinks=False):
                        yield folder + entry.name, entry.stat().st_size
                    else:
                        raise not_a_file(folder + entry.name)
            if folder and is_empty:
                self.empty_folders.append(folder[:-1])


class PackedSource(Source):
    """What a zip and a tar have in common. A subclass calls `_add` for each member, and then `_arrange`."""

    def __init__(self, kind: str) -> None:
        self._kind, self.top_folder, self.sizes = kind, "", {}
        self.notes: list[str] = []
        self._members: dict[str, bytes] = {}  # what it takes to open each, packed
        self._folders: set[str] = set()

    def _add(self, name: str, size: int, locator: bytes) -> None:
        """A folder's name ends in a slash."""
        if not (name := name.removeprefix("./")) or name.startswith(_MAC_FOLDER):
            return
        if not stays_inside(name.removesuffix("/")):
            raise FormatError(f"The {self._kind} holds {name!r}, which points outside its folder.")
        if len(name.encode()) > MAX_PATH_BYTES or any(len(each.encode()) > 255 for each in name.split("/")):
            raise FormatError(f"The {self._kind} holds a name that is too long to store: {name[:80]}…")
        if name in self._members:
            raise FormatError(f"The {self._kind} holds {name} twice.")
        if name.endswith("/"):
            self._folders.add(name[:-1])
        else:
            self._members[name], self.sizes[name] = locator, size

    def _arrange(self, *, as_bag: bool) -> None:
        """With `as_bag`, paths become relative to the single top folder, if there is one."""
        if as_bag:
            self._drop_clutter()
            self.top_folder = self._top_folder()
        if cut := len(self.top_folder):
            members, sizes, self._members, self.sizes = self._members, self.sizes, {}, {}
            for name in list(sizes):
                self._members[path := name[cut:]], self.sizes[path] = members.pop(name), sizes.pop(name)
        folders = {each[cut:] for each in self._folders if each[cut:]}
        filled = {folder for path in chain(self.sizes, folders) for folder in folders_of(path)}
        if clash := next((each for each in chain(filled, folders) if each in self.sizes), None):
            raise FormatError(f"The {self._kind} holds {clash} both as a file and as a folder.")
        self.has_payload_folder = "data" in filled or "data" in folders
        self.empty_folders = sorted(folders - filled)

    def _top_folder(self) -> str:
        names = chain(self.sizes, (f"{each}/" for each in self._folders))
        tops = {"".join(name.partition("/")[:2]) for name in names}
        if len(tops) == 1 and min(tops).endswith("/"):
            return tops.pop()
        bags = [top for top in tops if top.endswith("/") and f"{top}bagit.txt" in self.sizes]
        if bags and "bagit.txt" not in self.sizes:
            beside = ", ".join(sorted(tops - {min(bags)})[:5])
            raise FormatError(f"The {self._kind} holds {beside} beside the bag {min(bags)}. Pack the bag alone.")
        return ""

    def _drop_clutter(self) -> None:
        """Such a file is part of the bag only if a manifest lists it."""
        clutter = {name for name in self.sizes if _CLUTTER.search(name)}
        for manifest in [name for name in self.sizes if _MANIFEST.fullmatch(name)] if clutter else ():
            top = "".join(manifest.rpartition("/")[:2])
            lines = normalised(self.read(manifest, limit=_MAX_MANIFEST_BYTES).decode(errors="replace")).splitlines()
            paths = (line.split(maxsplit=1)[-1].lstrip("*") for line in lines if line.strip())
            listed = {top + each.removeprefix("./") for each in paths if _CLUTTER.search(each)}
            listed |= {unquote(each) for each in listed}
            clutter = {name for name in clutter if normalised(name) not in listed}
        for name in clutter:
            del self._members[name], self.sizes[name]
        if clutter:
            self.notes.append(f"Files of Finder or Explorer that no manifest lists were left out: {some(clutter)}.")


class ChunkReader(io.RawIOBase):
    """Chunks as a file to read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = filter(None, chunks), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def not_a_file(path: str) -> FormatError:
    return FormatError(f"{path} is a link or a special file. Put the file itself in its place.")
