"""A Jupyter notebook's cells with the outputs that were saved. Nothing is run."""

import base64
import json
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

from connectors.errors import FormatError
from connectors.formats.json_values import Node, node, nodes, strings
from connectors.previews import markdown_parser
from connectors.previews.blocks import Block, counted, note

MAX_TEXT = 200_000
MAX_PICTURE_BYTES = 5 * 1024**2
_LONGEST_BLOCK = 20_000
_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")


def of_notebook(content: BinaryIO) -> list[Block]:
    document = node(json.load(content))
    # Before version 4, cells lay in worksheets.
    sheets = [document] if "cells" in document else nodes(document.get("worksheets"))
    if not sheets:
        raise FormatError("It is no notebook.")
    cells = [cell for sheet in sheets for cell in nodes(sheet.get("cells"))]
    language = node(node(document.get("metadata")).get("language_info")).get("name")
    blocks = [note(f"{counted(len(cells), 'cell')}{f' in {language}' if language else ''}, with the outputs as saved.")]
    text_left, pictures_left, html_left = MAX_TEXT, MAX_PICTURE_BYTES, markdown_parser.MAX_HTML
    for block in (each for cell in cells for each in _of_cell(cell) if each.text):
        text_left -= len(block.text) + 100
        pictures_left -= sum(map(len, block.drawing))
        shown = Block("html", markdown_parser.to_html(block.text)) if block.kind == "markdown" else block
        html_left -= len(shown.text)
        if min(text_left, pictures_left, html_left) < 0:
            return [*blocks, note("This is the start of the notebook. Download it to see the rest.")]
        blocks.append(shown)
    return blocks


def _of_cell(cell: Node) -> Iterator[Block]:
    source = _text(cell.get("source", cell.get("input")))
    if cell.get("cell_type") in ("markdown", "heading"):
        yield Block("markdown", re.sub(r"!\[[^\]]*\]\(attachment:[^)]*\)", "", source))
        yield from filter(None, (_picture(node(each), name) for name, each in node(cell.get("attachments")).items()))
        return
    yield Block("code", source)
    for output in nodes(cell.get("outputs")):
        data = node(output.get("data")) or {"image/png": output.get("png"), "text/plain": output.get("text")}
        html = "".join(strings(data.get("text/html")))
        if picture := _picture(data, "A saved figure"):
            yield picture
        elif "<table" in html and len(html) <= _LONGEST_BLOCK * 2:
            yield Block("html", html)
        elif data.get("text/markdown"):
            yield Block("markdown", _text(data["text/markdown"]))
        else:
            plain = _text(data.get("text/plain")) or _text("\n".join(strings(output.get("traceback"))))
            yield Block("output", _COLOUR.sub("", plain))


def _picture(data: Node, words: str) -> Block | None:
    for media_type in ("image/png", "image/jpeg", "image/gif", "image/svg+xml"):
        if stored := "".join(strings(data.get(media_type))):
            # In an img element, an SVG's scripts do not run.
            encoded = base64.b64encode(stored.encode()).decode() if "svg" in media_type else "".join(stored.split())
            return Block("picture", words, drawing=[f"data:{media_type};base64,{encoded}"])
    return None


def _text(lines: Any) -> str:
    text = "".join(strings(lines)).rstrip()
    return text if len(text) <= _LONGEST_BLOCK else f"{text[:_LONGEST_BLOCK]}\n…"
