"""What a preview is made of. A block holds data only, and whoever shows it escapes or cleans that."""

from typing import Literal

import msgspec

MAX_ROWS = 50
MAX_COLUMNS = 40
MAX_CELL = 500


class Block(msgspec.Struct, omit_defaults=True):
    kind: Literal["heading", "note", "markdown", "html", "code", "output", "table", "picture", "map"]
    # Of a picture or a map, what it shows.
    text: str = ""
    # The first row names the columns, and `types` says what each holds.
    rows: list[list[str]] = []
    types: list[str] = []
    # A picture as a data URL. A map's areas, lines and points, as three SVG paths in a box of 1000 by 600.
    drawing: list[str] = []


def note(text: str) -> Block:
    return Block("note", text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def table(rows: list[list[str]], types: list[str]) -> Block:
    """Make a table of at most the first rows and columns, each row as wide as the widest."""
    width = min(max(map(len, rows), default=0), MAX_COLUMNS)
    shown = [[_short(cell) for cell in (row + [""] * width)[:width]] for row in rows[: MAX_ROWS + 1]]
    return Block("table", rows=shown, types=(types + [""] * width)[:width] if types else [])


def extent(rows: int, columns: int) -> Block:
    cut = " Only the start is shown." if rows > MAX_ROWS or columns > MAX_COLUMNS else ""
    return note(f"{counted(rows, 'row')}, {counted(columns, 'column')}.{cut}")


def _short(cell: str) -> str:
    return cell if len(cell) <= MAX_CELL else f"{cell[: MAX_CELL - 1]}…"
