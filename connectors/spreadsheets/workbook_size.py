"""What a workbook would take to read, worked out first. Native code that runs out of memory ends the process."""

import io
import re
import zipfile
from collections import Counter

from connectors.errors import FormatError
from connectors.spreadsheets.table import require_within

MAX_UNPACKED_BYTES = 256 * 1024 * 1024

# Cells that are not empty: with an address, and without.
_CELL = re.compile(rb"""<(?:\w+:)?c\s(?>[^<>]*?\br\s*=\s*["']([A-Za-z]+)([0-9]{1,18})["'])[^<>]*+(?<!/)>""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?![^<>]*?\br\s*=)[^<>]*+(?<!/)>")
_ROW_OR_CELL = re.compile(rb"""<(?:\w+:)?(row|c)(?=[\s/>])(?:[^<>]*?\br\s*=\s*["']([A-Za-z]*)([0-9]{1,18}))?""")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si[\s/>]")
_USE_OF_SHARED_TEXT = re.compile(
    rb"""<(?:\w+:)?c\s(?>[^<>]*?\bt\s*=\s*["']s["'])(?:[^<]*+<(?!(?:\w+:)?[cv]\b))*+"""
    rb"[^<]*+<(?:\w+:)?v[^<>]*+>\s*+0*([0-9]+)"
)


def require_modest(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise FormatError("This is not an .xlsx workbook. Save the table as .xlsx or CSV.")
        size = sum(member.file_size for member in archive.infolist())
        _require_size(size)
        rows = cells = 0
        uses: Counter[bytes] = Counter()
        lengths: list[int] = []
        for member in archive.infolist():
            part = archive.read(member)
            # The reader makes room for each sheet's whole rectangle, so one far cell would cost gigabytes.
            height, width = _walked_span(part) if _UNPLACED_CELL.search(part) else _stated_span(part)
            rows, cells = rows + height, cells + height * width
            require_within(rows, cells)
            uses.update(found[1] for found in _USE_OF_SHARED_TEXT.finditer(part))
            if member.filename.lower().endswith("sharedstrings.xml"):
                lengths = _text_lengths(part)
    # A text is stored once, and copied into each cell that has it.
    _require_size(size + sum(length * max(uses[b"%d" % index] - 1, 0) for index, length in enumerate(lengths)))


def _require_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise FormatError(f"A workbook has at most {MAX_UNPACKED_BYTES // 2**20} MiB unpacked. Split it.")


def _stated_span(sheet: bytes) -> tuple[int, int]:
    last_row, last_column = 0, b""
    for cell in _CELL.finditer(sheet):
        last_row = max(last_row, int(cell[2]))
        last_column = max(last_column, cell[1].upper().rjust(8))
    return last_row, column_number(last_column.strip())


def _walked_span(sheet: bytes) -> tuple[int, int]:
    """A row or cell without an address follows the one before it."""
    row = column = height = width = 0
    for found in _ROW_OR_CELL.finditer(sheet):
        kind, letters, number = found.groups()
        if kind == b"row":
            row, column = int(number or row + 1), 0
        else:
            column = column_number(letters.upper()) if letters else column + 1
            height, width = max(height, int(number or row), 1), max(width, column)
    return height, width


def column_number(letters: bytes) -> int:
    """Return 1 for the column A, and 27 for AA."""
    return sum((letter - 64) * int(26**place) for place, letter in enumerate(reversed(letters[-8:])))


def _text_lengths(shared_texts: bytes) -> list[int]:
    starts = [found.start() for found in _SHARED_TEXT.finditer(shared_texts)]
    return [end - start for start, end in zip(starts, [*starts[1:], len(shared_texts)], strict=False)]
