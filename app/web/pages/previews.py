"""The start of a file, as a page can show it. Callers have checked access."""

import codecs
import csv
import io
from contextlib import suppress
from itertools import islice
from pathlib import PurePosixPath
from typing import Literal, NamedTuple

from app.repository import verified_reads
from app.store.hub import Hub
from connectors import text as texts
from connectors.headers import bare_type
from connectors.spreadsheets import code_pages

Kind = Literal["image", "table", "markdown", "text"]

MAX_TEXT_BYTES = 64 * 1024
MAX_IMAGE_BYTES = 20 * 1024 * 1024
# Hashing a larger file whole would make its preview slow.
MAX_HASHED_BYTES = 32 * 1024 * 1024
MAX_ROWS = 50
MAX_COLUMNS = 40

_IMAGES = {f"image/{name}" for name in ("png", "jpeg", "gif", "webp", "avif", "svg+xml")}
_TEXT_SUFFIXES = ".txt .log .json .jsonld .xml .yaml .yml .toml .ini .ttl .nt .rq .sql .py .r .sh .tex .bib .cff .fasta"
_BY_SUFFIX: dict[str, Kind] = {".csv": "table", ".tsv": "table", ".tab": "table", ".md": "markdown"}
_BY_SUFFIX |= dict.fromkeys(_TEXT_SUFFIXES.split(), "text")


class Preview(NamedTuple):
    # None for what turned out not to be text.
    kind: Kind | None
    text: str = ""
    rows: tuple[list[str], ...] = ()
    is_partial: bool = False
    # The file is not valid Unicode, so some characters may be shown wrongly.
    is_guessed: bool = False


def kind_of(name: str, media_type: str | None, size: int | None) -> Kind | None:
    if not size:
        return None
    if bare_type(media_type) in _IMAGES:
        return "image" if size <= MAX_IMAGE_BYTES else None
    file = PurePosixPath(name.lower())
    is_text = bare_type(media_type).startswith("text/") or file.name in ("readme", "license", "licence")
    return _BY_SUFFIX.get(file.suffix, "text" if is_text else None)


def read(hub: Hub, sha256: str, size: int, kind: Kind | None) -> Preview:
    if kind in (None, "image"):
        return Preview(kind)
    with verified_reads.opened(hub, sha256, size, hash_up_to=MAX_HASHED_BYTES) as blob:
        return of_bytes(blob.read(MAX_TEXT_BYTES + 1), kind)


def of_bytes(start: bytes, kind: Kind | None) -> Preview:
    is_partial = len(start) > MAX_TEXT_BYTES
    text, is_guessed = _decoded(start[:MAX_TEXT_BYTES], is_partial)
    text = text.lstrip("\ufeff")
    if text.count("\0") > len(text) // 100 + 1:
        return Preview(None)
    shown = Preview("markdown" if kind == "markdown" else "text", text.replace("\0", ""), is_partial=is_partial)
    if kind == "table":
        with suppress(csv.Error):
            shown = _table(shown.text, is_partial)
    return shown._replace(is_guessed=is_guessed)


def _decoded(start: bytes, is_cut: bool) -> tuple[str, bool]:
    """The text, and whether that is a guess. Incrementally, because the cut may fall inside a character."""
    evident = texts.evident_encoding(start)
    try:
        return codecs.getincrementaldecoder(evident or "utf-8")().decode(start, final=not is_cut), False
    except UnicodeError:
        likely = evident or ("utf-8" if code_pages.is_damaged_utf8(start) else "cp1252")
        return start.decode(likely, errors="replace"), True


def _table(text: str, is_cut: bool) -> Preview:
    if text[:4].lower() == "sep=":
        text = text[5:]
    separator = max(",;\t|", key=lambda each: _evenness(text, each))
    rows = _rows(text, separator, MAX_ROWS + 2)
    if is_cut and 1 < len(rows) <= MAX_ROWS + 1:
        rows.pop()
    if not rows:
        return Preview("text", text)
    width = max(map(len, rows[: MAX_ROWS + 1]))
    shown = tuple((row + [""] * width)[: min(width, MAX_COLUMNS)] for row in rows[: MAX_ROWS + 1])
    return Preview("table", rows=shown, is_partial=is_cut or len(rows) > len(shown) or width > MAX_COLUMNS)


def _evenness(text: str, separator: str) -> tuple[int, int]:
    """How many of the first rows it splits into the same number of cells, and that number."""
    widths = [len(row) for row in _rows(text, separator, 20) if len(row) > 1]
    return max(((widths.count(width), width) for width in widths), default=(0, 0))


def _rows(text: str, separator: str, limit: int) -> list[list[str]]:
    return list(islice(filter(None, csv.reader(io.StringIO(text, newline=""), delimiter=separator)), limit))
