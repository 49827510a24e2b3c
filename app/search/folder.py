"""The files of one index, which all processes of a machine share.

Each build has a directory of its own, and the file `current` names the one in use. So a new one is built beside
searches, and takes over in one step.
"""

import logging
import shutil
import threading
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
import tantivy
from filelock import BaseFileLock, FileLock

from app.search import schema
from app.search.position import Position
from app.store.columns import new_id

_MAX_FOOTER = 1000
_SUFFIXES = ("term", "idx", "pos", "fast", "fieldnorm", "store")

log = logging.getLogger(__name__)


class _Segment(msgspec.Struct):
    segment_id: str
    deletes: dict[str, int] | None = None


class _Meta(msgspec.Struct):
    segments: list[_Segment]


class View:
    """An index as one commit left it."""

    def __init__(self, directory: Path, searcher: tantivy.Searcher) -> None:
        self.directory, self.searcher = directory, searcher
        [(_, address)] = searcher.search(schema.POSITION, 2).hits
        self.position = msgspec.json.decode(searcher.doc(address)["position"][0], type=Position)
        # For whatever is costly to work out and true of this view.
        self.remembered: dict[object, Any] = {}


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.Lock()
        self._opened: tuple[Path, tantivy.Index] | None = None
        self._seen: tuple[bytes, View] | None = None
        self._checked: Path | None = None
        self._damaged: Path | None = None

    def current(self) -> Path | None:
        try:
            name = (self.path / "current").read_bytes().decode(errors="replace")
        except FileNotFoundError:
            return None
        return self.path / (name if name.replace("-", "").isalnum() and len(name) < 100 else "damaged")

    def latest(self) -> View | None:
        """The last commit of any process, or None if there is no whole index."""
        with self._lock:
            directory = self.current()
            if directory and directory != self._damaged:
                try:
                    return self._read(directory)
                except BaseException as error:
                    if not is_failure(error):
                        raise
                    if self.current() == directory:
                        log.warning("The search index in %s cannot be used, and is built anew: %s", directory, error)
                    self._damaged = directory
            self._opened = self._seen = None
            return None

    def doubt(self) -> None:
        """Have the files checked again before their next use."""
        with self._lock:
            self._opened = self._seen = self._checked = None

    def begin(self) -> Path:
        """Make an empty index beside the one in use."""
        directory = self.path / new_id()
        directory.mkdir(parents=True)
        tantivy.Index(schema.SCHEMA, str(directory))
        return directory

    def switch_to(self, directory: Path) -> None:
        self._checked = directory
        (self.path / "next").write_text(directory.name)
        (self.path / "next").replace(self.path / "current")

    def clear_others(self) -> None:
        """Remove every directory but the one in use. Only the holder of the `build_lock` may."""
        for directory in self.path.iterdir():
            if directory.is_dir() and directory != self.current():
                with write_lock(directory):
                    shutil.rmtree(directory, ignore_errors=True)

    def build_lock(self) -> BaseFileLock:
        self.path.mkdir(parents=True, exist_ok=True)
        return FileLock(self.path / "build.lock")

    def knock(self) -> None:
        """Tell the process that is writing that a search waits for it."""
        with suppress(FileNotFoundError):
            (self.path / "wanted").touch()

    def was_knocked(self) -> bool:
        try:
            (self.path / "wanted").unlink()
        except FileNotFoundError:
            return False
        return True

    def _read(self, directory: Path) -> View:
        described = (directory / "meta.json").read_bytes()
        if self._seen and (self._seen[0], self._seen[1].directory) == (described, directory):
            return self._seen[1]
        if self._opened and self._opened[0] == directory:
            self._opened[1].reload()
        else:
            if self._checked != directory:
                _require_whole(directory, described)
            self._opened = directory, open_index(directory)
        self._seen = described, View(directory, self._opened[1].searcher())
        return self._seen[1]


def open_index(directory: Path) -> tantivy.Index:
    index = tantivy.Index.open(str(directory))
    index.config_reader("manual")
    return index


def write_lock(directory: Path) -> BaseFileLock:
    return FileLock(directory / "write.lock", thread_local=False)


def is_merging(directory: Path) -> bool:
    """Whether there are files of a segment that no commit names yet."""
    named = _segments((directory / "meta.json").read_bytes())
    return any(each.stem not in named for each in directory.glob("*.idx"))


def is_failure(error: BaseException) -> bool:
    """Whether Tantivy or the disk raised this. A panic in Rust is no `Exception`, and its class cannot be imported."""
    return isinstance(error, ValueError | OSError | LookupError) or type(error).__name__ == "PanicException"


def _segments(described: bytes) -> dict[str, _Segment]:
    return {each.segment_id.replace("-", ""): each for each in msgspec.json.decode(described, type=_Meta).segments}


def _require_whole(directory: Path, described: bytes) -> None:
    for name, segment in _segments(described).items():
        for suffix in (*_SUFFIXES, *([f"{segment.deletes['opstamp']}.del"] if segment.deletes else ())):
            try:
                _require_checksum(directory / f"{name}.{suffix}")
            except FileNotFoundError:
                # Unless another process has merged it away meanwhile.
                if (directory / "meta.json").read_bytes() == described:
                    raise


def _require_checksum(path: Path) -> None:
    """Tantivy ends each file with its CRC-32, and does not look at it again."""
    with path.open("rb") as file:
        size = file.seek(0, 2)
        file.seek(max(0, size - _MAX_FOOTER))
        tail = file.read()
        length = int.from_bytes(tail[-8:-4], "little")
        stated = msgspec.json.decode(tail[-8 - length : -8], type=dict)["crc"]
        left, found = size - 8 - length, 0
        file.seek(0)
        while chunk := file.read(min(left, 1 << 20)):
            found, left = zlib.crc32(chunk, found), left - len(chunk)
    if found != stated:
        raise ValueError(f"{path.name} does not have its checksum")
