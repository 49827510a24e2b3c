import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from connectors.errors import FormatError

# How far down the header row may be.
MAX_ROWS_ABOVE_HEADER = 1000
# A table is held in memory, where a short row or cell takes many times its size in the file.
MAX_ROWS = 1_000_000
MAX_CELLS = 5_000_000


class Exact(str):
    """A workbook's number, in plain notation: no locale applies to it."""


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """Cells are trimmed, and empty rows are left out."""

    header: Row
    rows: list[Row]
    # None for a workbook.
    separator: str | None = None


def heading_key(heading: str) -> str:
    """The same for headings that differ in case and spacing only."""
    return "".join(unicodedata.normalize("NFKC", heading).casefold().replace("_", " ").split())


def has_heading(cells: list[str], heading: str) -> bool:
    return heading_key(heading) in map(heading_key, cells)


def no_header(key_column: str) -> FormatError:
    return FormatError(f"Line 1. There is no '{key_column}' column. One of the first rows must name the columns.")


def require_within(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise FormatError(
            f"A table spans at most {MAX_ROWS:,} rows and {MAX_CELLS:,} cells. Split it, or clear cells far from it."
        )
