"""A file as a page can show it. Callers have checked access."""

import csv
from collections.abc import Callable
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any, Literal, NamedTuple

import msgspec
from markupsafe import Markup

from app.catalog import preview_cache
from app.repository import verified_reads
from app.store.hub import Hub
from connectors.headers import bare_type
from connectors.previews import blocks, delimited, markdown, markdown_parser
from connectors.previews.blocks import MAX_COLUMNS, MAX_ROWS, Block

Kind = Literal[
    "image", "audio", "video", "table", "markdown", "text",
    "pdf", "tiff", "notebook", "zip", "workbook", "parquet", "geojson"
]  # fmt: skip

MAX_TEXT_BYTES = 64 * 1024
MAX_IMAGE_BYTES = 20 * 1024 * 1024
# Of the kinds that are read into memory whole.
MAX_PARSED_BYTES = 64 * 1024 * 1024

# The browser shows these itself.
PLAYED = ("image", "audio", "video")
_TEXTS = ("table", "markdown", "text")
_LARGEST = {"image": MAX_IMAGE_BYTES} | dict.fromkeys(("notebook", "workbook", "geojson"), MAX_PARSED_BYTES)
_IMAGES = {f"image/{name}" for name in ("png", "jpeg", "gif", "webp", "avif", "svg+xml")}
_SUFFIXES: dict[Kind, str] = {
    "table": "csv tsv tab",
    "markdown": "md markdown rmd qmd",
    "text": "txt rst log json jsonld xml yaml yml toml ini ttl nt rq sql py r sh tex bib cff fasta",
    "pdf": "pdf",
    "tiff": "tif tiff",
    "notebook": "ipynb",
    "zip": "zip",
    "workbook": "xlsx xlsm xlsb xls ods",
    "parquet": "parquet",
    "geojson": "geojson",
    "audio": "mp3 wav flac ogg oga opus m4a aac",
    "video": "mp4 m4v webm ogv mov",
}
_BY_SUFFIX = {f".{suffix}": kind for kind, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}
_BY_TYPE: dict[str, Kind] = {"application/pdf": "pdf", "image/tiff": "tiff", "application/geo+json": "geojson"}
_ENCODINGS = {"cp932": "Shift JIS", "cp949": "EUC-KR", "cp950": "Big5", "mac_roman": "Mac Roman", "cp850": "DOS 850"}


class Preview(NamedTuple):
    # None for what cannot be shown, and `text` may then say why.
    kind: Kind | None
    text: str = ""
    rows: tuple[list[str], ...] = ()
    is_partial: bool = False
    # The file is not valid Unicode, and was read as `guess`.
    is_guessed: bool = False
    guess: str = "cp1252"
    blocks: tuple[Block, ...] = ()


def kind_of(name: str, media_type: str | None, size: int | None) -> Kind | None:
    """Say how a file would be shown, if it can be."""
    file, stated = PurePosixPath(name.lower()), bare_type(media_type)
    is_text = stated.startswith("text/") or file.name in ("readme", "license", "licence")
    kind = "image" if stated in _IMAGES else _BY_TYPE.get(stated) or _BY_SUFFIX.get(file.suffix)
    kind = kind or ("text" if is_text else None)
    return kind if size and size <= _LARGEST.get(kind or "", size) else None


def read(hub: Hub, sha256: str, size: int, kind: Kind | None) -> Preview:
    """Make a stored file's preview."""
    if kind is None or kind in PLAYED:
        return Preview(kind)
    if kind not in _TEXTS:
        made = preview_cache.blocks_of(hub, sha256, size, kind)
        return Preview(None, made) if isinstance(made, str) else Preview(kind, blocks=tuple(made))
    with verified_reads.opened(hub, sha256, size, hash_up_to=preview_cache.MAX_HASHED_BYTES) as blob:
        shown = of_bytes(blob.read(_longest(kind) + 1), kind)
    if shown.kind != "markdown":
        return shown
    if markdown_parser.is_light(shown.text):
        return shown._replace(blocks=(Block("html", markdown_parser.to_html(shown.text)),))
    made = preview_cache.blocks_of(hub, sha256, size, "markdown")
    return shown._replace(kind="text") if isinstance(made, str) else shown._replace(blocks=tuple(made))


def of_bytes(start: bytes, kind: Kind | None) -> Preview:
    """Make the preview of a text, a table or Markdown from the file's start."""
    is_partial = len(start) > _longest(kind)
    text, guess = delimited.decoded(start[: _longest(kind)], is_cut=is_partial)
    if text.count("\0") > len(text) // 100 + 1:
        return Preview(None)
    shown = Preview("markdown" if kind == "markdown" else "text", text.replace("\0", ""), is_partial=is_partial)
    if kind == "table":
        with suppress(csv.Error):
            shown = _table(shown.text, is_partial)
    return shown._replace(is_guessed=True, guess=guess) if guess else shown


def variables(
    preview: Preview, path: str, locate: markdown.Locate, masked: Callable[[str], str] = str
) -> dict[str, Any]:
    """Return what `parts/preview.html` needs. `locate` gives the addresses of this file and those beside it."""
    parts = (Block("output", preview.text),) if preview.kind == "text" else preview.blocks
    folder = path.rpartition("/")[0]

    def shown(block: Block) -> Block:
        if block.kind == "html":
            return Block("html", Markup(markdown.clean(block.text, folder, locate, masked)))
        rows, types = [[*map(masked, row)] for row in block.rows], [*map(masked, block.types)]
        return msgspec.structs.replace(block, text=masked(block.text), rows=rows, types=types)

    return {
        "preview": preview,
        "name": path,
        "blocks": [*map(shown, parts)],
        "source": locate(path, True),
        "encoding": _ENCODINGS.get(preview.guess) or preview.guess.upper().replace("CP12", "Windows-12"),
    }


def _longest(kind: Kind | None) -> int:
    return markdown_parser.MAX_BYTES if kind == "markdown" else MAX_TEXT_BYTES


def _table(text: str, is_cut: bool) -> Preview:
    separator, above, unread = delimited.read(text)
    rows = list(unread)
    rows = rows[:-1] if is_cut and len(rows) > 1 else rows
    if not rows:
        return Preview("text", text)
    width = max(map(len, rows[: MAX_ROWS + 1]))
    table = blocks.table(
        rows, delimited.column_types([row[:MAX_COLUMNS] for row in rows], decimal_comma=separator != ",")
    )
    parts = (*map(blocks.note, above), table, *([] if is_cut else [blocks.extent(len(rows) - 1, width)]))
    is_partial = is_cut or len(rows) > len(table.rows) or width > MAX_COLUMNS
    return Preview("table", rows=tuple(table.rows), is_partial=is_partial, blocks=parts)
