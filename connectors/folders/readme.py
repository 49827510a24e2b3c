"""A title and a first paragraph, from a README in Markdown or plain text."""

import re
from itertools import pairwise
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from markdown_it.token import Token

# The best first, as code hosts choose.
NAMES = ("readme.md", "readme.markdown", "readme.rst", "readme.txt", "readme")

_NO_TITLE = re.compile(r"read ?me(?:\.\w+)?|about|overview|introduction|description|data(?:set)?|contents?", re.I)
_LONGEST_TITLE = 300
_FEWEST_WORDS = 4


def title_and_summary(text: str) -> tuple[str | None, str | None]:
    """Return the opening heading, and the first paragraph that is more than badges."""
    from markdown_it import MarkdownIt

    text = re.sub(r"\A---\n.*?\n---\n", "", text.replace("\r\n", "\n").replace("\r", "\n"), flags=re.S)
    tokens = MarkdownIt("commonmark").enable("table").parse(text)
    blocks = [
        (opening.type, words)
        for opening, inline in pairwise(tokens)
        if opening.level == 0 and inline.type == "inline" and (words := _words(inline))
    ]
    title = blocks[0][1] if blocks and blocks[0][0] == "heading_open" else None
    if title and (_NO_TITLE.fullmatch(title) or len(title) > _LONGEST_TITLE):
        title = None
    paragraphs = (words for kind, words in blocks if kind == "paragraph_open" and not words.startswith(".. "))
    return title, next((each for each in paragraphs if len(each.split()) >= _FEWEST_WORDS or len(each) > 30), None)


def _words(inline: "Token") -> str:
    spelled = {"softbreak": " ", "hardbreak": " ", "image": "", "html_inline": ""}
    return " ".join("".join(spelled.get(each.type, each.content) for each in inline.children or ()).split())
