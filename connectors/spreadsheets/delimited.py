"""CSV with any of the usual separators. Lines that start with `#` are comments."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress

from connectors.errors import DocumentTooLarge, FormatError
from connectors.spreadsheets.table import (
    MAX_ROWS_ABOVE_HEADER,
    Row,
    Table,
    has_heading,
    held,
    no_header,
    require_within,
)

_SEPARATORS = ",;\t|"
_MAX_CELL = 1024 * 1024

csv.field_size_limit(max(csv.field_size_limit(), _MAX_CELL))


def read(content: str, key_column: str) -> Table:
    height = max(content.count(end) + (not content.endswith(("\n", "\r"))) for end in "\n\r")
    require_within(height, max(map(content.count, _SEPARATORS)) + height)
    # str.splitlines would also break at characters that a cell may hold.
    lines = re.split(r"\r*\n|\r", content)
    start, separator = _header(lines, key_column)
    comments: list[Row] = []
    try:
        rows = held(_rows(lines, start, separator, comments))
    except DocumentTooLarge:
        raise
    except FormatError:
        comments.clear()
        padding = re.compile(f'(?<=") +(?={re.escape(separator)}|$)')
        rows = held(_rows([padding.sub("", line) for line in lines], start, separator, comments))
    # A quote that the header's line leaves open can swallow the heading.
    if not has_heading(rows[0].cells, key_column):
        raise no_header(key_column)
    return Table(rows[0], rows[1:], separator, held(_as_cells(comments, separator)))


def _header(lines: list[str], key_column: str) -> tuple[int, str]:
    """The first line with that heading among others; failing that, the first with that heading alone."""
    found = []
    for index, line in enumerate(lines[:MAX_ROWS_ABOVE_HEADER]):
        for preference, separator in enumerate("" if line.startswith("#") else _SEPARATORS):
            with suppress(csv.Error):
                cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
                if has_heading(cells, key_column) and not cells[0].startswith("#"):
                    alone = sum(bool(cell.strip()) for cell in cells) == 1
                    found.append((alone, index, -len(cells), preference))
        if found and not min(found)[0]:
            break
    if not found:
        raise no_header(key_column)
    _, index, _, preference = min(found)
    return index, _SEPARATORS[preference]


def _rows(lines: list[str], start: int, separator: str, comments: list[Row]) -> Iterator[Row]:
    # Where the row that is being read starts; 0 between rows, where alone a line can be a comment.
    first_line = 0

    def feed() -> Iterator[str]:
        nonlocal first_line
        for number, line in enumerate(lines[start:], start + 1):
            if first_line or not line.startswith("#"):
                first_line = first_line or number
                yield line + "\n"
            elif separator in line:
                comments.append(Row(number, [line]))

    try:
        for cells in csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True):
            if any(trimmed := [cell.strip() for cell in cells]):
                yield Row(first_line, trimmed)
            first_line = 0
    except csv.Error as error:
        raise FormatError(
            f'Line {first_line}. The file is not valid CSV: {error}. Close each quote, and write "" for one in a cell.'
        ) from error


def _as_cells(comments: list[Row], separator: str) -> Iterator[Row]:
    for number, (line,) in comments:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            yield Row(number, [cell.strip() for cell in cells])
