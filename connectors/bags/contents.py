"""What goes into a bag, and what comes out."""

import io
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Protocol, Self

import msgspec

from connectors.bags.sources import FolderSource
from connectors.dataset import Dataset
from connectors.premis import Event
from connectors.pronom import Format


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


@dataclass(frozen=True, slots=True)
class PayloadFile:
    """A file by the name it was found under. A size or checksum that is given is verified while writing."""

    name: str
    open: Callable[[], AbstractContextManager[Readable]]
    size: int | None = None
    sha256: str | None = None
    media_type: str | None = None
    format: Format | None = None
    stored_as: str | None = None  # its path in the payload, where it was promised one

    @classmethod
    def at(cls, path: Path, name: str, *, sha256: str | None = None, media_type: str | None = None) -> Self:
        return cls(name, partial(io.FileIO, str(path)), path.stat().st_size, sha256, media_type)

    @classmethod
    def of(cls, content: bytes, name: str, *, media_type: str | None = None) -> Self:
        return cls(name, partial(io.BytesIO, content), len(content), media_type=media_type)


@dataclass(frozen=True)
class BagContents:
    dataset: Dataset
    files: Sequence[PayloadFile]
    sources: Sequence[PayloadFile] = ()  # the documents that the description was read from
    restricted: bool | None = False  # None says nothing about access, which an archive takes as restricted
    is_version_of: str | None = None  # the archive's token for the first deposit of this dataset
    empty_folders: Sequence[str] = ()
    events: Sequence[Event] = ()  # what was done to the files before they were bagged
    organisation: str | None = None  # that did it


class Package(msgspec.Struct, frozen=True):
    """A finished zip, with the checksums that SWORD asks for."""

    path: str
    size: int
    md5: str
    sha256: str


def files_in(folder: Path) -> list[PayloadFile]:
    """List the files below a folder as a bag's payload."""
    source = FolderSource(folder)
    return [PayloadFile(name, partial(source.open, name), size) for name, size in sorted(source.sizes.items())]


def empty_folders_in(folder: Path) -> list[str]:
    """List the folders below a folder that hold nothing."""
    return sorted(FolderSource(folder).empty_folders)
