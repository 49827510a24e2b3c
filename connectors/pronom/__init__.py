"""Identifying files by their content against PRONOM, with siegfried."""

import posixpath
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

import msgspec

from connectors.batching import batches
from connectors.pronom.process import SIEGFRIED, IdentificationFailed

__all__ = ["Format", "IdentificationFailed", "extension_of", "identify", "is_current", "release_memory"]

_BATCH = 200
_MAX_EXTENSION = 20
_NOT_BY_CONTENT = "match on extension only"


class Format(msgspec.Struct, frozen=True, omit_defaults=True, rename="camel"):
    """What a file was found to be. It is stored as JSON, so fields may be added but never renamed."""

    puid: str = ""  # empty where it was not identified
    name: str = ""
    version: str = ""
    media_type: str = ""
    # The format has no signature that its content could be checked against, as with CSV.
    by_extension: bool = False
    # The content is not what the extension stands for.
    mismatched: bool = False
    tool: str = ""

    @property
    def label(self) -> str:
        return f"{self.name} {self.version}".strip() or "Not identified"

    def is_among(self, preferred: Iterable[str]) -> bool:
        """Tell whether it is one of these PUIDs or media types, such as `fmt/11`, `text/csv` or `image/*`."""
        types = self.media_type.lower().replace(",", " ").split()
        own = {self.puid, *types, *(f"{each.partition('/')[0]}/*" for each in types)}
        return any(each.lower() in own for each in preferred)


def extension_of(name: str) -> str:
    extension = posixpath.splitext(name)[1].lower()
    return extension if len(extension) <= _MAX_EXTENSION and extension.isprintable() else ""


def identify(files: Iterable[tuple[Path | str, str]]) -> Iterator[Format]:
    """Yield the format of each file, given as where it lies and what it is called. Equal formats are one object."""
    count = 0
    for batch in batches(files, _BATCH):
        asked = [(str(path), extension_of(name)) for path, name in batch]
        tool, matches = SIEGFRIED.ask(asked)
        yield from (_format(tool, bool(each[1]), *match) for each, match in zip(asked, matches, strict=True))
        count += len(batch)
    if count > _BATCH:
        release_memory()  # what follows a long list needs it


def is_current(found: Format) -> bool:
    """Tell whether the installed siegfried and signatures gave this result, so that they would give it again."""
    return found.tool == SIEGFRIED.tool()


def release_memory() -> None:
    """End siegfried's process now. The next question starts it again."""
    SIEGFRIED.stop()


@lru_cache(4096)
def _format(tool: str, has_extension: bool, puid: str, name: str, version: str, types: str, warning: str) -> Format:
    if puid == "UNKNOWN":
        return Format(mismatched="possibilities based on extension" in warning, tool=tool)
    mismatched = has_extension and "extension mismatch" in warning
    return Format(puid, name, version, types, _NOT_BY_CONTENT in warning, mismatched, tool)
