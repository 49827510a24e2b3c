"""Marking a search's words in a result."""

from functools import lru_cache

from markupsafe import Markup

from app.search import highlights, syntax
from app.search.highlights import Excerpt, Highlighter
from connectors.dataset import Dataset

_parsed = lru_cache(64)(syntax.parse)


def excerpt(
    text: str, search: str, length: int | None = None, field: str | None = None, of: Dataset | None = None
) -> Markup:
    """The text, which is this field `of` a description, with the words marked. A `length` cuts it around the first."""
    found, at, pieces = _found(text, search, length, field, of), 0, []
    for start, end in found.matches:
        pieces += [found.text[at:start], Markup("<mark>{}</mark>").format(found.text[start:end])]
        at = end
    return Markup().join([*pieces, found.text[at:]])


def occurs_in(text: str, search: str, field: str | None = None, of: Dataset | None = None) -> bool:
    return bool(_found(text, search, None, field, of).matches)


def _found(text: str, search: str, length: int | None, field: str | None, of: Dataset | None) -> Excerpt:
    highlighter = highlights.of(_parsed(search), of) if of and search else Highlighter(_parsed(search))
    return highlighter.excerpt(text, field, length)
