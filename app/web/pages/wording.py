"""Template filters: values as people read them."""

from collections.abc import Callable
from datetime import date, datetime
from functools import cache
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from connectors.formats.values import dates, identifiers, languages, licenses
from connectors.formats.values.terms import as_words

if TYPE_CHECKING:
    from markdown_it import MarkdownIt


def size(count: int) -> str:
    amount = float(count)
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if amount < 999.95 or unit == "TB":
            break
        amount /= 1000
    return f"{count} B" if unit == "B" else f"{amount:,.1f} {unit}"


def day(when: date | str) -> str:
    """Text that is not a whole date, such as a year or a range, stays as it is."""
    try:
        read = date.fromisoformat(when[:10]) if isinstance(when, str) and "/" not in when else when
    except ValueError:
        read = when
    return read.replace("/", " – ") if isinstance(read, str) else f"{read.day} {read:%B} {read.year}"


def moment(when: datetime) -> Markup:
    """In UTC, which the page's script turns into the reader's time."""
    return Markup('<time datetime="{}">{} UTC</time>').format(when.isoformat(), f"{when.day} {when:%b %Y, %H:%M}")


def markdown(text: str) -> Markup:
    """HTML in the text stays text, and no image is fetched. Headings start below the page's own."""
    tokens = _markdown().parse(text)
    for token in tokens:
        if token.type in ("heading_open", "heading_close"):
            token.tag = f"h{min(int(token.tag[1]) + 2, 6)}"
    return Markup(_markdown().renderer.render(tokens, _markdown().options, {}))


@cache
def _markdown() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark", {"html": False}).disable("image")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


FILTERS: dict[str, Callable[..., Any]] = {
    "size": size,
    "day": day,
    "moment": moment,
    "markdown": markdown,
    "counted": counted,
    "words": as_words,
    "number": "{:,}".format,
    "resolved": identifiers.link,
    "web_address": identifiers.url,
    "orcid_url": identifiers.orcid_url,
    "published": dates.published,
    "language": languages.language_name,
    "licence": licenses.label,
}
