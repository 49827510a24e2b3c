"""The sheet of an .xlsx workbook that holds the table, with each cell as a person sees it."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from itertools import islice
from typing import TYPE_CHECKING
from xml.parsers.expat import ExpatError

from connectors.errors import FormatError
from connectors.spreadsheets import number_formats, workbook_markup, workbook_size
from connectors.spreadsheets.table import (
    MAX_ROWS_ABOVE_HEADER,
    Exact,
    Formatted,
    FormattedNumber,
    Row,
    Table,
    cell_fault,
    has_heading,
    held,
    no_header,
    require_within,
)

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, ValueError, OverflowError)
_MOST_DIGITS = 15


def read(content: bytes, key_column: str) -> Table:
    """Read the one sheet that has `key_column`. A cell whose content is not certain refuses the table."""
    from python_calamine import CalamineError

    try:
        workbook_size.require_modest(content)
        name, rows, merged = _only_table(content, key_column)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            markup = workbook_markup.read(archive, name)
    except (CalamineError, ExpatError, *_UNREADABLE) as error:
        raise FormatError(f"The file is not a readable .xlsx workbook: {error}") from error
    header, by_line = rows[0], {row.line: row.cells for row in rows}
    for (line, column), cause in markup.faults.items():
        if line >= header.line:
            raise cell_fault(header, line, column, cause)
    _apply(markup, header, by_line)
    _spread(merged, header, by_line)
    return Table(header, held(row for row in rows[1:] if any(row.cells)))


class _Moment(str):
    """A date or a time, in ISO's notation."""

    value: date | time | None


_Range = tuple[tuple[int, int], tuple[int, int]]


def _only_table(content: bytes, key_column: str) -> tuple[str, list[Row], list[_Range]]:
    """The sheet's name, its rows from the header down, and its merged cells."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names, found = [], None
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        if (first := _header_line(sheet, key_column)) is not None:
            names.append(name)
            found = found or (name, held(row for row in _rows(sheet) if row.line >= first), sheet.merged_cell_ranges)
        del sheet
    if len(names) > 1:
        raise FormatError(f"The sheets {', '.join(names)} each have a '{key_column}' column. Upload one at a time.")
    if not found:
        raise no_header(key_column)
    return found[0], found[1], found[2] or []


def _header_line(sheet: "CalamineSheet", key_column: str) -> int | None:
    headers = [
        (sum(map(bool, row.cells)) == 1, row.line)
        for row in islice(_rows(sheet), MAX_ROWS_ABOVE_HEADER)
        if has_heading([cell for cell in row.cells if len(cell) < 1000], key_column)
        and not row.cells[0].startswith("#")
    ]
    return min(headers)[1] if headers else None


def _rows(sheet: "CalamineSheet") -> Iterator[Row]:
    if sheet.start is None:
        return
    # calamine gives the empty rows above the content, but not the empty columns beside it.
    margin = [""] * sheet.start[1]
    for number, values in enumerate(sheet.iter_rows(), 1):
        if values.count("") < len(values) and any(cells := margin + [_text(value) for value in values]):
            yield Row(number, cells)


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.replace("\r\n", "\n").strip()
    if isinstance(value, bool):
        return _formatted(Formatted(str(value).lower()), str(value).upper())
    if isinstance(value, int | float):
        # A spreadsheet shows 15 digits, and so hides the noise in the 17th.
        plain = format(Decimal(f"{value:.{_MOST_DIGITS}g}"), "f")
        return Exact(plain) if abs(value) < 10**_MOST_DIGITS else _formatted(FormattedNumber(plain), None)
    moment = _Moment(value.isoformat() if isinstance(value, date | time) else value)
    moment.value = value if isinstance(value, date | time) else None
    return moment


def _formatted(value: Formatted, shown: str | None) -> Formatted:
    value.shown = shown
    return value


def _apply(markup: workbook_markup.Markup, header: Row, by_line: dict[int, list[str]]) -> None:
    for (line, column), text in markup.texts.items():
        if column < len(cells := by_line.get(line, [])):
            cells[column] = _text(text)
    for (line, column), code in markup.formats.items():
        if column < len(cells := by_line.get(line, [])) and cells[column]:
            try:
                cells[column] = _in_format(cells[column], code)
            except ValueError as error:
                raise cell_fault(header, line, column, str(error)) from None


def _in_format(text: str, code: str) -> str:
    if isinstance(text, _Moment):
        return _formatted(Formatted(text), None if text.value is None else number_formats.shown(text.value, code))
    if isinstance(text, Formatted):
        return text
    shown = number_formats.shown(Decimal(text) if isinstance(text, Exact) else text, code)
    if shown == "":
        raise ValueError(f"the cell looks empty, but its format hides {str(text)[:100]!r}. Show it, or clear the cell")
    if not isinstance(text, Exact):
        return shown or text
    if not number_formats.scales(Decimal(text), code):
        return text if shown == text else _formatted(FormattedNumber(text), shown)
    if shown is None:
        raise ValueError(f"the cell holds {text}, but its format shows a multiple of that. Format it as a number")
    # As in CSV: a text, since 45% could be meant as 45 or as 0.45.
    return shown


def _spread(merged: list[_Range], header: Row, by_line: dict[int, list[str]]) -> None:
    """Give each row of a merged cell its value, and each column of a merged heading its name."""
    last, area = max(by_line), 0
    for (top, left), (bottom, right) in merged:
        first = by_line.get(top + 1, [])
        value, in_header = first[left] if left < len(first) else "", top + 1 == header.line
        if value and right > left and not in_header and not first[0].startswith("#"):
            cause = "the cell is merged across columns, so it is not clear which it belongs to. Unmerge it"
            raise cell_fault(header, top + 1, left, cause)
        lines = range(max(top + 1, header.line), min(bottom + 1, last) + 1)
        columns = range(left, min(right + 1, len(header.cells)))
        require_within(0, area := area + len(lines) * len(columns))
        for line in lines:
            # A covered cell may keep a value of its own, which nobody sees.
            for column in columns if line in by_line else ():
                by_line[line][column] = value if not in_header or line == header.line else ""
