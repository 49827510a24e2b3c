"""Plain text out of whatever sources put in a text field."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache, wraps
from typing import TypeVar

import msgspec

from connectors.xml import clean

T = TypeVar("T")

UNAVAILABLE = ":unav"

_CODES = ("unav", "tba", "unkn", "unas", "unap", "unac", "unal", "none", "null")
_ABSENT = frozenset({"", *(f":{code}" for code in _CODES), *(f"(:{code})" for code in _CODES)})

_TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_EMPTY_LINES = re.compile(r"\n{3,}")


def remembered(recognise: Callable[[str], T | None]) -> Callable[[str | None], T | None]:
    """Cache a function of the short values that recur in a source's records. No text gives None."""
    cached = lru_cache(maxsize=2048)(recognise)

    @wraps(recognise)
    def look_up(text: str | None) -> T | None:
        if not text:
            return None
        return cached(text) if len(text) < 200 else recognise(text)

    return look_up


def line(text: str | None) -> str | None:
    """Collapse whitespace and drop what XML forbids. DataCite's codes for "unknown" count as nothing."""
    if not text:
        return None
    if text.isprintable() and "  " not in text:
        text = text.strip()
    elif not (text := " ".join(text.split())).isprintable():
        text = " ".join(clean(_TERMINAL_COLOUR.sub("", text)).split())
    return None if text in _ABSENT else text


def paragraphs(text: str | None) -> str | None:
    """Like `line`, but line breaks and single empty lines stay."""
    if not text or text.isprintable():
        return line(text)
    joined = "\n".join([line(each) or "" for each in text.splitlines()])
    return _EMPTY_LINES.sub("\n\n", joined).strip() or None


def unique(items: Iterable[T | None]) -> list[T]:
    """The first of each value, in order, without None. Parts of a dataset are not hashable, hence the encoding."""
    present = [each for each in items if each is not None]
    if len(present) < 2:
        return present
    return list({msgspec.json.encode(each): each for each in present}.values())
