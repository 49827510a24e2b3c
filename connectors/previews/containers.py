"""What a ZIP holds, and the first rows of workbooks and Parquet files."""

import zipfile
from datetime import date, datetime, time
from typing import Any, BinaryIO

from connectors.previews import blocks
from connectors.previews.blocks import MAX_COLUMNS, MAX_ROWS, Block, counted, note

MAX_MEMBERS = 1000
MAX_SHEETS = 10


def of_zip(content: BinaryIO) -> list[Block]:
    """List the members. None is unpacked."""
    members = [each for each in zipfile.ZipFile(content).infolist() if not each.is_dir()]
    rows = [
        [each.filename[: blocks.MAX_CELL], f"{each.file_size:,}", "{:04}-{:02}-{:02}".format(*each.date_time)]
        for each in members[:MAX_MEMBERS]
    ]
    cut = f" The first {MAX_MEMBERS:,} are shown." if len(members) > MAX_MEMBERS else ""
    summary = f"{counted(len(members), 'file')}, {sum(each.file_size for each in members):,} bytes unpacked.{cut}"
    return [note(summary), Block("table", rows=[["Name", "Bytes", "Changed"], *rows])]


def of_workbook(content: BinaryIO) -> list[Block]:
    """Show each sheet's values as they were saved. No formula is computed."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook, found = CalamineWorkbook.from_filelike(content), []
    sheets = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    for about in sheets[:MAX_SHEETS]:
        found.append(Block("heading", about.name + ("" if about.visible == SheetVisibleEnum.Visible else " (hidden)")))
        sheet = workbook.get_sheet_by_name(about.name)
        rows = [row for row in sheet.to_python(nrows=MAX_ROWS + 1) if any(cell != "" for cell in row)]
        if not rows:
            found.append(note("This sheet is empty."))
            continue
        types = [_type_of(column[1:]) for column in zip(*rows, strict=True)]
        found += [
            blocks.table([[*map(_text, row)] for row in rows], types),
            blocks.extent(sheet.height - 1, sheet.width),
        ]
    if more := sheets[MAX_SHEETS:]:
        found.append(note(f"And {counted(len(more), 'more sheet')}: {', '.join(each.name for each in more[:50])}."))
    return found


def of_parquet(content: BinaryIO) -> list[Block]:
    """Show the first rows. If there are more columns than fit, a second table lists them all."""
    from pyarrow import parquet

    file = parquet.ParquetFile(content, buffer_size=2**20, pre_buffer=False)
    schema = file.schema_arrow
    names, types = schema.names, [str(each) for each in schema.types]
    first = next(file.iter_batches(MAX_ROWS, columns=names[:MAX_COLUMNS], use_threads=False), None)
    rows = zip(*map(_cells, first.columns), strict=True) if first else ()
    found = [blocks.table([names, *map(list, rows)], types), blocks.extent(file.metadata.num_rows, len(names))]
    if len(names) > MAX_COLUMNS:
        found.append(Block("table", rows=[["Column", "Type"], *map(list, zip(names, types, strict=True))]))
    return found


def _cells(column: Any) -> list[str]:
    # Python has no type for nanoseconds, so Arrow spells its own times.
    is_time = str(column.type).startswith(("timestamp", "time64", "duration"))
    return [*map(_text, (column.cast("string") if is_time else column).to_pylist())]


def _text(value: object) -> str:
    if isinstance(value, bytes):
        return counted(len(value), "byte")
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)


def _type_of(cells: tuple[object, ...]) -> str:
    def named(value: object) -> str:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return "integer" if float(value).is_integer() else "number"
        kinds = ((bool, "boolean"), (datetime, "date and time"), (date, "date"), (time, "time"))
        return next((name for kind, name in kinds if isinstance(value, kind)), "text")

    found = {named(each) for each in cells if each != ""} or {"empty"}
    widest = next((each for each in ("number", "date and time") if each in found), "text")
    return found.pop() if len(found) == 1 else widest if found in _MIXABLE else "text"


_MIXABLE = ({"integer", "number"}, {"date", "date and time"})
