"""A table as its readers give it, and the rules that they share."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from connectors.errors import FormatError
from connectors.memory_limit import Allowance, size_of

# How far down the header row may be.
MAX_ROWS_ABOVE_HEADER = 1000
# A table is held in memory, where a short row or cell takes many times its size in the file.
MAX_ROWS = 1_000_000
MAX_CELLS = 5_000_000
FILLED_CELLS_PER_GIB = 1_000_000
TEXT_BYTES_PER_GIB = 64 * 1024 * 1024
# How a spreadsheet program writes a failed formula into CSV, in English, German, Dutch, French and Spanish.
_ERROR_VALUE = re.compile(r"#(N/[AB]|NV|N/D|[¡¿]?[A-ZÈÚ/0.]+[!?])")


class Exact(str):
    """A workbook's number, in plain notation: no locale applies to it."""


class Formatted(str):
    """A workbook's value that its cell shows otherwise: 7 as `007`, or a date as `15-Mar`."""

    # None where that depends on the reader's locale.
    shown: str | None


class FormattedNumber(Formatted, Exact): ...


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
    # The lines below the header that start with `#`, in case one was not meant as a comment.
    comments: list[Row] = field(default_factory=list)

    def require_headings(self, rows: list[Row]) -> None:
        """Refuse a filled cell that has no heading above it. A first column that numbers the rows needs none."""
        headings = self.header.cells
        numbered = any(all(row.cells[0] == str(n) for n, row in enumerate(rows, first)) for first in (0, 1))
        for row in rows:
            for index, text in enumerate(row.cells):
                if text and (index >= len(headings) or not headings[index]) and not (numbered and index == 0):
                    quoting = f", or put quotes round a value that holds {self.separator!r}" if self.separator else ""
                    cause = f"{text[:100]!r} has no heading. Name the column or clear the cell{quoting}"
                    raise cell_fault(self.header, row.line, index, cause)


def as_shown(text: str) -> str:
    """Return what a person sees in the cell. Raises ValueError if that cannot be known."""
    if not isinstance(text, Formatted):
        return text
    if text.shown is None:
        raise ValueError(
            f"the cell holds {str(text)!r} as a number or date, and how that is shown differs between computers. "
            "Format the column as text and type the value again, or save the sheet as CSV"
        )
    return text.shown


def is_error_value(text: str) -> bool:
    """Whether the text is what a spreadsheet program shows for a failed formula, such as `#REF!`."""
    return _ERROR_VALUE.fullmatch(text) is not None


def cell_fault(header: Row, line: int, index: int, cause: str) -> FormatError:
    """Word a fault with its line and column. A column without a heading is named as a spreadsheet names it."""
    heading = header.cells[index] if index < len(header.cells) else ""
    column = f"'{heading}'" if heading else _letters(index)
    return FormatError(f"Line {line}. Column {column}: {cause}.")


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def held(rows: Iterable[Row]) -> list[Row]:
    """Collect rows, for as long as they fit in memory."""
    cells, text = Allowance(FILLED_CELLS_PER_GIB, "filled cells"), Allowance(TEXT_BYTES_PER_GIB, "bytes of text")
    found = []
    for row in rows:
        cells.take(len(row.cells) - row.cells.count(""))
        text.take(sum(map(size_of, row.cells)))
        found.append(row)
    return found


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
