"""The tables among a dataset's files, with their columns, for programs that load the rows. Callers have checked access.

Loaders expect UTF-8, commas and one header with distinct names. A table saved in another way is offered as such a copy.
"""

import csv
import hashlib
import io
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import chain
from pathlib import PurePosixPath
from typing import NamedTuple

import msgspec

from app.catalog import preview_cache
from app.errors import DomainError
from app.repository import verified_reads
from app.store.hub import Hub, per_hub
from connectors.dataset import Distribution
from connectors.formats.croissant import Table
from connectors.previews import delimited

# A table up to this size is read whole, so that its types hold for every row.
MAX_WHOLE_BYTES = 8 * 1024**2
MAX_READ_BYTES = 32 * 1024**2
MAX_TABLES, MAX_PARQUET_FILES, MAX_COLUMNS = 100, 5, 5000

_START_BYTES = 64 * 1024
_SUFFIXES = (".csv", ".tsv", ".tab")
_MEDIA_TYPES = {",": "text/csv", "\t": "text/tab-separated-values"}
_ARROW_TYPES = {
    "u?int": "integer",
    "(half)?float|double|decimal": "number",
    "bool": "boolean",
    "date|timestamp": "date",
}


class _Shape(NamedTuple):
    columns: list[tuple[str, str]]
    media_type: str
    # The size and SHA-256 of the plain copy, if the file is not plain itself.
    copy: tuple[int, str] | None = None


class _Text(NamedTuple):
    header: list[str]
    rows: Iterator[list[str]]
    # Its media type, if a loader reads the file as it is.
    plain_type: str | None


def among(hub: Hub, files: Sequence[Distribution], copy_address: Callable[[str], str]) -> list[Table]:
    """Describe the tables among files, whose titles are their paths. `copy_address` gives that of a plain copy."""
    tables = []
    for file, shape in _shapes(hub, files):
        loaded = msgspec.structs.replace(file, media_type=shape.media_type)
        if shape.copy:
            name, address = f"{file.title} as plain CSV", copy_address(file.title or "")
            loaded = Distribution(name, address, None, shape.media_type, *shape.copy)
        tables.append(Table(loaded, shape.columns, file.title))
    return tables


def as_plain_csv(hub: Hub, path: str, sha256: str, size: int) -> bytes:
    """Return a text table in UTF-8, with commas, and with its header first. The cells stay as they are."""
    if PurePosixPath(path.lower()).suffix not in _SUFFIXES or size > MAX_WHOLE_BYTES:
        raise DomainError(f"Only a CSV or TSV file of at most {MAX_WHOLE_BYTES // 2**20} MiB has a plain copy.")
    try:
        return _plain(_read(verified_reads.whole(hub, sha256, size), is_cut=False))
    except csv.Error:
        raise DomainError(f"This file is no table with a header of at most {MAX_COLUMNS:,} columns.") from None


def _shapes(hub: Hub, files: Sequence[Distribution]) -> Iterator[tuple[Distribution, _Shape]]:
    def ending_in(*suffixes: str) -> list[Distribution]:
        return [each for each in files if each.size and (each.title or "").lower().endswith(suffixes)]

    left = MAX_READ_BYTES
    for file in ending_in(*_SUFFIXES)[:MAX_TABLES]:
        size = file.size or 0
        whole = size <= _START_BYTES or size <= min(left, MAX_WHOLE_BYTES)
        left -= size if whole else 0
        condition = None if whole else verified_reads.condition(hub, file.sha256 or "")
        if shape := _of_text_cached(hub)(file.sha256 or "", size, whole, condition):
            yield file, shape
    for file in ending_in(".parquet")[:MAX_PARQUET_FILES]:
        if shape := _of_parquet(hub, file):
            yield file, shape


@per_hub
def _of_text_cached(hub: Hub) -> Callable[[str, int, bool, Hashable], _Shape | None]:
    return lru_cache(maxsize=1000)(lambda sha256, size, whole, _condition: _of_text(hub, sha256, size, whole))


def _of_text(hub: Hub, sha256: str, size: int, whole: bool) -> _Shape | None:
    with verified_reads.opened(hub, sha256, size, hash_up_to=size if whole else 0) as opened:
        content = opened.read(size if whole else _START_BYTES)
    try:
        table = _read(content, is_cut=not whole)
        types = delimited.column_types(chain([table.header], table.rows))
    except csv.Error:
        return None
    if not whole:
        # A fraction further down would be cut off by a loader that expects whole numbers.
        types = [{"integer": "number", "boolean": "text"}.get(each, each) for each in types]
    columns = list(zip(table.header, types, strict=True))
    if table.plain_type:
        return _Shape(columns, table.plain_type)
    if not whole:
        return None
    copy = _plain(_read(content, is_cut=False))
    return _Shape(columns, "text/csv", (len(copy), hashlib.sha256(copy).hexdigest()))


def _read(content: bytes, *, is_cut: bool) -> _Text:
    """Start reading a table. This or its rows raise `csv.Error` if it is none."""
    text, guessed = delimited.decoded(content, is_cut=is_cut)
    separator, above, rows = delimited.read(text)
    rows = iter(list(rows)[:-1]) if is_cut else rows
    given = next(rows, [])
    if "\0" in text or not 0 < len(given) <= MAX_COLUMNS:
        raise csv.Error

    def within_header(row: list[str]) -> list[str]:
        if len(row) > len(given):
            raise csv.Error
        return row

    header = _distinct(given)
    is_utf8 = guessed is None and b"\0" not in content and not content.startswith((b"\xff\xfe", b"\xfe\xff"))
    is_plain = is_utf8 and not above and text[:4].lower() != "sep=" and header == given
    return _Text(header, map(within_header, rows), _MEDIA_TYPES.get(separator) if is_plain else None)


def _distinct(header: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for number, given in enumerate(header, 1):
        name = given if given.strip() else f"column_{number}"
        while name in names:
            name = f"{name}_{number}"
        names[name] = None
    return list(names)


def _plain(table: _Text) -> bytes:
    written = io.BytesIO()
    text = io.TextIOWrapper(written, "utf-8", newline="")
    csv.writer(text).writerows(chain([table.header], table.rows))
    text.flush()
    return written.getvalue()


def _of_parquet(hub: Hub, file: Distribution) -> _Shape | None:
    blocks = preview_cache.blocks_of(hub, file.sha256 or "", file.size or 0, "parquet")
    if isinstance(blocks, str):
        return None
    first, *wider = (each for each in blocks if each.kind == "table")
    stated = wider[0].rows[1:] if wider else zip(first.rows[0], first.types, strict=True)
    columns = [
        (name, next((ours for arrow, ours in _ARROW_TYPES.items() if re.match(arrow, kind)), "text"))
        for name, kind in stated
        if "<" not in kind or kind.startswith("dictionary")
        if not name.startswith("__index_level_")
    ]
    return _Shape(columns, "application/x-parquet") if columns else None
