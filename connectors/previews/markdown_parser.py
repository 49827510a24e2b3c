"""Markdown as HTML that has yet to be cleaned, in GitHub's dialect and with formulas as MathML."""

import re
from functools import cache
from html import escape
from typing import TYPE_CHECKING, Any, BinaryIO

from connectors.errors import FormatError
from connectors.previews import delimited
from connectors.previews.blocks import Block

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

MAX_BYTES = 256 * 1024
MAX_HTML = 1024 * 1024

_LIGHT_CHARACTERS, _LIGHT_CELLS = 16 * 1024, 5000
_FORMULA = re.compile(r"\$\$|\$[^\s$][^$]*\$|(?:```|~~~)[ \t]*math")


def is_light(text: str) -> bool:
    """Whether a text is sure to be parsed in a moment, and so needs no process of its own.

    A table's short rows are filled up with cells, a reference repeats its address, and a formula may define macros.
    """
    if len(text) > _LIGHT_CHARACTERS or _FORMULA.search(text):
        return False
    blocks = text.replace("\r\n", "\n").replace("\r", "\n").split("\n\n")
    cells = sum((each.count("\n") + 1) * max(line.count("|") for line in each.split("\n")) for each in blocks)
    longest_reference = max((len(each) for each in blocks if "]:" in each), default=0)
    return cells <= _LIGHT_CELLS and longest_reference * text.count("]") <= MAX_HTML // 4


def to_html(text: str) -> str:
    return str(_parser().render(text))


def of_markdown(content: BinaryIO) -> list[Block]:
    """Parse the start of a file."""
    start = content.read(MAX_BYTES + 1)
    html = to_html(delimited.decoded(start[:MAX_BYTES], is_cut=len(start) > MAX_BYTES).text.replace("\0", ""))
    if len(html) > MAX_HTML:
        raise FormatError("It is too large.")
    return [Block("html", html)]


def _formula(latex: str, options: dict[str, Any]) -> str:
    from latex2mathml.converter import convert

    try:
        return convert(latex.strip().strip("`"), display="block" if options["display_mode"] else "inline")
    except Exception:
        # The converter has a class of error for each fault, and no base for them.
        return f"<code>{escape(latex)}</code>"


def _fence(renderer: Any, tokens: Any, at: int, *rest: Any) -> str:
    if tokens[at].info.strip() == "math":
        return _formula(tokens[at].content, {"display_mode": True})
    return str(renderer.fence(tokens, at, *rest))


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin
    from mdit_py_plugins.gfm import gfm_plugin

    parser = MarkdownIt("commonmark").use(gfm_plugin, front_matter=True)
    # Prices are no formulas.
    strict = {"allow_space": False, "allow_digits": False, "allow_blank_lines": False, "allow_labels": False}
    parser.use(dollarmath_plugin, double_inline=True, renderer=_formula, **strict)
    parser.add_render_rule("fence", _fence)
    return parser
