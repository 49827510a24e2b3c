"""Text tables as people save them: their encoding, separator and header, and what each column holds."""

import codecs
import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import chain, islice
from typing import NamedTuple

from connectors import text as texts
from connectors.batching import batches
from connectors.errors import FormatError
from connectors.spreadsheets import code_pages

_MISSING = frozenset({"", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A"})
# With a leading zero, or too many digits to count with, it is a code.
_WHOLE = r"[+-]?(?:0|[1-9][0-9]{0,17})"
_FRACTION = rf"(?:{_WHOLE}(?:[.][0-9]*)?|[+-]?[.][0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?"
_DAY = r"(?:1[7-9]|2[01])[0-9]{2}-[0-9]{2}-[0-9]{2}"
_TYPES = {
    "integer": re.compile(_WHOLE),
    "number": re.compile(_FRACTION),
    "boolean": re.compile("true|false|True|False|TRUE|FALSE"),
    "date": re.compile(_DAY),
    "date and time": re.compile(rf"{_DAY}(?:[T ][0-9]{{2}}:[0-9:.]+(?:Z|[+-][0-9:]+)?)?"),
}
_WITH_COMMA = re.compile(_FRACTION.replace("[.]", ","))
_GUESSED_FROM_BYTES = 16 * 1024
_LINES_ABOVE_HEADER = 15
_CELLS_AT_ONCE = 50_000


class Decoded(NamedTuple):
    text: str
    # What it was read as, if it is not valid Unicode.
    guessed: str | None


class Table(NamedTuple):
    separator: str
    # A title or comments that stand above the header.
    above: list[str]
    # The header first. Held all at once, they would take many times the file's size.
    rows: Iterator[list[str]]


def decoded(start: bytes, *, is_cut: bool) -> Decoded:
    """Decode a file or its start. Incrementally, because the cut may fall inside a character."""
    evident = texts.evident_encoding(start)
    with suppress(UnicodeError):
        text = codecs.getincrementaldecoder(evident or "utf-8")().decode(start, final=not is_cut)
        return Decoded(text.lstrip("\ufeff"), None)
    likely = evident or ("utf-8" if code_pages.is_damaged_utf8(start) else _code_page(start))
    return Decoded(start.decode(likely, errors="replace").lstrip("\ufeff"), likely)


def _code_page(content: bytes) -> str:
    telling = b"\n".join(islice((line for line in content.splitlines() if not line.isascii()), 200))
    try:
        found = code_pages.likely(telling[:_GUESSED_FROM_BYTES])
    except FormatError:
        return "cp1252"
    return "cp1252" if "cp1252" in found else found[0]


def read(text: str) -> Table:
    """Find the separator and the header. Reading the rows raises `csv.Error` for what is no table."""
    if text[:4].lower() == "sep=":
        text = text[5:]
    start = text[: 64 * 1024]
    (_, width), separator = max(((_evenness(start, each), each) for each in ",;\t|"), key=lambda pair: pair[0])
    rows = _rows(text, separator)
    first = list(islice(rows, _LINES_ABOVE_HEADER))
    header = next((at for at, row in enumerate(first) if not _is_remark(row, width)), 0) if width > 1 else 0
    above = [separator.join(row).rstrip(separator) for row in first[:header]]
    return Table(separator, above, chain(first[header:], rows))


def column_types(rows: Iterable[Sequence[str]], *, decimal_comma: bool = False) -> list[str]:
    """Say what each column holds below the header: integer, number, boolean, date, date and time, text or empty."""
    remaining = iter(rows)
    width = len(next(remaining, ()))
    kinds = [*_TYPES.items(), *([("number", _WITH_COMMA)] if decimal_comma else [])]
    possible: dict[int, list[tuple[str, re.Pattern[str]]]] = {}
    for batch in batches(remaining, max(_CELLS_AT_ONCE // (width or 1), 1)):
        columns: defaultdict[int, set[str]] = defaultdict(set)
        for row in batch:
            for at, cell in enumerate(row):
                columns[at].add(cell)
        width = max(width, len(columns))
        for at, cells in columns.items():
            if values := {cell.strip() for cell in cells} - _MISSING:
                possible[at] = [each for each in possible.get(at, kinds) if _are_all(values, *each)]
    return [next((name for name, _ in possible[at]), "text") if at in possible else "empty" for at in range(width)]


def _are_all(values: set[str], name: str, pattern: re.Pattern[str]) -> bool:
    return all(map(pattern.fullmatch, values)) and (not name.startswith("date") or all(map(_is_date, values)))


def _is_date(text: str) -> bool:
    with suppress(ValueError):
        return bool(datetime.fromisoformat(text))
    return False


def _is_remark(row: list[str], width: int) -> bool:
    is_title = not any(row[1:]) and (len(row) < width or width > 2)
    return is_title or (row[0].startswith("#") and len(row) != width)


def _evenness(text: str, separator: str) -> tuple[int, int]:
    """How many of the first rows it splits into the same number of cells, and that number."""
    rows = list(islice(_rows(text, separator), 20 + _LINES_ABOVE_HEADER))
    widths = [len(row) for row in rows if len(row) > 1]
    # In a table of one column, a stray comma is no separator.
    return max(((widths.count(each), each) for each in widths if 2 * len(widths) >= len(rows)), default=(0, 0))


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    return filter(None, csv.reader(io.StringIO(text, newline=""), delimiter=separator))
