"""The sheet of an .xlsx workbook that holds the table."""

import io
import zipfile
import zlib
from collections.abc import Iterable
from datetime import date, time
from decimal import Decimal

from connectors.errors import FormatError
from connectors.spreadsheets import workbook_size
from connectors.spreadsheets.table import MAX_ROWS_ABOVE_HEADER, Exact, Row, Table, has_heading, no_header

_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, ValueError, OverflowError)


def read(content: bytes, key_column: str) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook_size.require_modest(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = ((name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in book.sheet_names)
        tables = {name: table for name, cells in sheets if (table := _table(cells, key_column))}
    except (CalamineError, *_UNREADABLE) as error:
        raise FormatError(f"The file is not a readable .xlsx workbook: {error}") from error
    if len(tables) > 1:
        raise FormatError(f"The sheets {', '.join(tables)} each have a '{key_column}' column. Upload one at a time.")
    if not tables:
        raise no_header(key_column)
    return tables.popitem()[1]


def _table(values: Iterable[Iterable[object]], key_column: str) -> Table | None:
    texts = (Row(number, [_text(value) for value in row]) for number, row in enumerate(values, 1))
    rows = [row for row in texts if any(row.cells)]
    headers = [
        (sum(map(bool, row.cells)) == 1, index)
        for index, row in enumerate(rows[:MAX_ROWS_ABOVE_HEADER])
        if has_heading(row.cells, key_column) and not row.cells[0].startswith("#")
    ]
    if not headers:
        return None
    _, index = min(headers)
    return Table(rows[index], rows[index + 1 :])


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        # A spreadsheet shows 15 digits, and so hides the noise in the 17th.
        return Exact(format(Decimal(f"{value:.15g}"), "f"))
    if isinstance(value, date | time):
        return value.isoformat()
    return str(value).replace("\r\n", "\n").strip()
