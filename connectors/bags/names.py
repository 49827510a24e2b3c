"""Payload names that strict and lax validators, and every file system, read alike."""

import hashlib
import posixpath
import re
import unicodedata
from collections.abc import Callable, Collection, Sequence

# Validators disagree about escaped percent signs, and some end a line at any of Unicode's line separators.
_TROUBLESOME = re.compile("[%\\\\\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_MAX_SEGMENT_BYTES = 240  # leaves room for a counter within the usual 255
_MAX_PATH_BYTES = 1700  # leaves room for the bag's own folders within what a zip may hold


def portable(name: str) -> str:
    """Replace what a manifest or a file system cannot hold in a path."""
    segments = [_portable_segment(each) for each in _TROUBLESOME.sub("_", name).split("/") if each not in ("", ".")]
    if len(path := "/".join(segments).encode()) > _MAX_PATH_BYTES:
        return f"long-paths/{hashlib.sha256(path).hexdigest()[:16]}/{segments[-1]}"
    return path.decode() or "unnamed"


def some(names: Collection[str], shown: int = 5) -> str:
    """Name the first few, for a message."""
    return ", ".join(sorted(names)[:shown]) + (f" and {len(names) - shown} more" if len(names) > shown else "")


def folded(path: str) -> str:
    """Spell a path so that those which a file system may take for the same are equal."""
    return normalised(path).casefold()


def stored_names(
    names: Sequence[str], clean: Callable[[str], str] = portable, fold: Callable[[str], str] = folded
) -> list[str]:
    """Clean every name and number those that clash, also by letter case or Unicode form, or with a folder."""
    cleaned = [name if (tidy := clean(name)) == name else tidy for name in names]
    taken = {fold(folder) for name in cleaned for folder in folders_of(name)}
    next_number: dict[str, int] = {}
    # Names that needed no cleaning choose first.
    for index in sorted(range(len(names)), key=lambda each: cleaned[each] != names[each]):
        wanted = key = fold(cleaned[index])
        original = cleaned[index]
        while key in taken:
            next_number[wanted] = number = next_number.get(wanted, 1) + 1
            stem, extension = posixpath.splitext(original)
            cleaned[index] = f"{stem}-{number}{extension}"
            key = fold(cleaned[index])
        taken.add(key)
    return cleaned


def unused_folder(wanted: str, names: Sequence[str]) -> str:
    """Number a folder's name until none of the paths starts with it."""
    taken = {folded(name.partition("/")[0]) for name in names}
    candidates = (wanted if number == 1 else f"{wanted}-{number}" for number in range(1, len(taken) + 2))
    return next(each for each in candidates if folded(each) not in taken)


def folders_of(path: str) -> list[str]:
    folders = []
    while path := path.rpartition("/")[0]:
        folders.append(path)
    return folders


def stays_inside(path: str) -> bool:
    """Tell whether a relative path cannot leave its folder."""
    return "\x00" not in path and all(segment not in ("", ".", "..") for segment in path.split("/"))


def normalised(path: str) -> str:
    return unicodedata.normalize("NFC", path)


def _portable_segment(segment: str) -> str:
    if len(segment.encode()) > _MAX_SEGMENT_BYTES:
        stem, extension = posixpath.splitext(segment)
        ending = extension[:16]
        segment = stem.encode()[: _MAX_SEGMENT_BYTES - len(ending.encode())].decode(errors="ignore") + ending
    return "__" if segment == ".." else segment.rstrip().ljust(len(segment), "_")
