"""Showing where a search's words occur in a result."""

import re

from markupsafe import Markup, escape

_WORDS = re.compile(r"[^\W_]{2,}")
_LEFT_OUT = re.compile(r'(?:^|\s)-(?:"[^"]*"|\S+)')
_LEAD = 60


def excerpt(text: str, search: str, length: int | None = None) -> Markup:
    """The text with the words marked; with a `length`, the part of it around the first of them."""
    pattern = _pattern(search)
    if length and len(text) > length:
        first = pattern.search(text)
        start = text.find(" ", first.start() - _LEAD, first.start()) + 1 if first and first.end() > length else 0
        shown = text[start : start + length]
        text = ("…" if start else "") + (f"{shown.rsplit(' ', 1)[0]}…" if start + length < len(text) else shown)
    pieces = enumerate(pattern.split(text))
    return Markup().join(Markup("<mark>{}</mark>").format(piece) if at % 2 else escape(piece) for at, piece in pieces)


def occurs_in(text: str, search: str) -> bool:
    return bool(_pattern(search).search(text))


def _pattern(search: str) -> re.Pattern[str]:
    """The index matches by stem, so a longer word may differ in its ending."""
    words = _WORDS.findall(_LEFT_OUT.sub(" ", search))
    stems = (re.sub("(?<=....)(s|ed|ing)$", "", word) + r"\w*" if len(word) > 3 else rf"{word}\b" for word in words)
    return re.compile(rf"\b({'|'.join(stems) or '(?!)'})", re.IGNORECASE)
