"""The files to publish, from a folder or a single file."""

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from connectors.folders import left_out
from fairhaven.errors import Error

_UNFIT = re.compile(r"[\x00-\x1f\x7f-\x9f\\\ud800-\udfff\ufffe\uffff]")


@dataclass
class LocalFiles:
    # By their paths in the collection.
    files: dict[str, Path] = field(default_factory=dict)
    # The reason for each. A folder's path ends in a slash.
    left_out: dict[str, str] = field(default_factory=dict)


def name_on_hub(name: str) -> str:
    """Spell a name as the hub stores it, so that both spellings of an accent are one file."""
    return unicodedata.normalize("NFC", name).strip(" \t\r\n")


def read(source: Path, *, include: Sequence[str], exclude: Sequence[str], follow_links: bool) -> LocalFiles:
    """List what would be published. Patterns are like `*.csv`, and match a name or a path below `source`."""
    if not source.exists():
        raise Error(f"There is no file or folder {source}.")
    walk = _Walk(include, exclude, follow_links)
    if source.is_dir():
        walk.folder(source, "", (source.resolve(),), None)
    else:
        walk.entry(source, "", (), None, is_link=False)
    if not walk.found.files:
        dropped = ", ".join(f"{path} ({why})" for path, why in list(walk.found.left_out.items())[:5])
        raise Error(f"{source} holds no files" + (f" but {dropped}. Include those by name." if dropped else "."))
    return walk.found


class _Walk:
    def __init__(self, include: Sequence[str], exclude: Sequence[str], follow_links: bool) -> None:
        self.found = LocalFiles()
        self._include, self._exclude = (list(map(_pattern, each)) for each in (include, exclude))
        self._follow_links = follow_links

    def folder(self, folder: Path, prefix: str, above: tuple[Path, ...], inherited: str | None) -> None:
        for path, is_link in _entries(folder):
            self.entry(path, prefix, above, inherited, is_link=is_link)

    def entry(self, path: Path, prefix: str, above: tuple[Path, ...], inherited: str | None, *, is_link: bool) -> None:
        name = name_on_hub(path.name)
        relative, is_file = prefix + name, path.is_file()
        why = self._reason(path, relative, inherited, is_file)
        if why and (is_file or is_link or not any(each.startswith(f"{relative}/") for each in self._include)):
            self.found.left_out[relative if is_file or not path.is_dir() else f"{relative}/"] = why
        elif is_link and not self._follow_links:
            raise Error(f"{path} is a link. To publish what links point at, add --follow-links.")
        elif not name or _UNFIT.search(name):
            raise Error(f"{str(path)!r} has a name that is blank, or holds \\ or control characters. Rename it.")
        elif is_file and relative in self.found.files:
            other = self.found.files[relative]
            raise Error(f"{path} and {other} differ only in outer spaces or in how an accent is stored. Rename one.")
        elif is_file:
            self.found.files[relative] = path
        elif path.is_dir() and path.resolve() not in above:
            self.folder(path, f"{relative}/", (*above, path.resolve()), why)
        else:
            raise Error(f"{path} is a broken or circular link, or not an ordinary file. Move it away.")

    def _reason(self, path: Path, relative: str, inherited: str | None, is_file: bool) -> str | None:
        if _matches(relative, self._include):
            return None
        if _matches(relative, self._exclude):
            return "excluded"
        if why := inherited or left_out.reason(path.name):
            return why
        is_key = is_file and left_out.may_be_key(path.name, path.stat().st_size) and left_out.is_key(path.read_bytes())
        return left_out.SECRET if is_key else None


def _entries(folder: Path) -> Iterator[tuple[Path, bool]]:
    with os.scandir(folder) as scan:
        listed = sorted((each.name, each.is_symlink()) for each in scan)
    return ((folder / name, is_link) for name, is_link in listed)


def _pattern(given: str) -> str:
    return name_on_hub(given).replace(os.sep, "/").removeprefix("./").rstrip("/")


def _matches(relative: str, patterns: list[str]) -> bool:
    candidates = relative, relative.rpartition("/")[2]
    return any(name == each or fnmatchcase(name, each) for each in patterns for name in candidates)
