"""HTML in a text field as plain text that says the same, exponents, table cells, lists and links included."""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html.entities import html5

from connectors.formats.values import formulas

_BLOCKS = frozenset(
    "p div hr ul ol dl dt dd h1 h2 h3 h4 h5 h6 table thead tbody tfoot caption blockquote pre section article figure "  # noqa: SIM905
    "figcaption center address header footer title sec list abstract html body".split()
)
_INLINE = frozenset(
    "b i u em strong span font code tt kbd var samp small big mark cite q abbr ins time italic bold underline sc scp "  # noqa: SIM905
    "monospace label wbr col colgroup".split()
)
_UNSEEN = frozenset({"script", "style", "head"})
_LINKS = frozenset({"a", "ext-link", "ulink"})
_VOID = frozenset({"br", "hr", "img", "wbr", "col"})
_RAISING, _LOWERING = frozenset({"sup", "superscript"}), frozenset({"sub", "inf", "subscript"})
_KNOWN = (
    _BLOCKS
    | _INLINE
    | _UNSEEN
    | _LINKS
    | _VOID
    | _RAISING
    | _LOWERING
    | formulas.ELEMENTS
    | {"li", "list-item", "tr", "td", "th", "s", "del", "strike"}
)
# Word's own tags, such as o:p, and those of JATS come with a prefix.
_TAG = re.compile(r"<(/?)([a-z]+:)?([a-z][a-z0-9-]*)((?:\s[^<>]*)?/?)>|<!--[^<>]*-->", re.I)
_ATTRIBUTE = re.compile(r"""([a-z]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"']+))""", re.I)
# With its semicolon only: in an address, &copy=1 is a parameter.
_ENTITY = re.compile(r"&(?:[A-Za-z][A-Za-z0-9]{1,30}|#[0-9]{1,7}|#[xX][0-9A-Fa-f]{1,6});")
_SHIFT = re.compile(r"vertical-align\s*:\s*(super|sub)", re.I)
# Any other word without a value shows that the brackets are signs, as in "a<b and c>d".
_NO_ATTRIBUTES = re.compile(r"(?:\s++(?:nowrap|noshade|compact|reversed|hidden|border))*+\s*+/?", re.I)
_MOST_ESCAPINGS, _DEEPEST = 3, 50


@dataclass
class _Open:
    name: str
    attributes: dict[str, str] = field(default_factory=dict)
    parts: list[str] = field(default_factory=list)
    items: int = 0


def without_html(text: str) -> str:
    """Turn an HTML fragment into text, even one that was escaped twice. Mere angle brackets are left alone."""
    if "<" not in text and "&" not in text:
        return text
    for _ in range(_MOST_ESCAPINGS):
        if _is_html(text):
            return _as_text(text)
        # Beside a bare "<" the text was not escaped as a whole, so that "&amp;" may be meant as it stands.
        text, before = "&amp;".join(map(_decoded, text.split("&amp;"))) if "<" in text else _decoded(text), text
        if text == before:
            return text
    return _as_text(text) if _is_html(text) else text


def element_text(name: str, parts: Sequence[str], attributes: dict[str, str]) -> str:
    """Return what stands in plain text for an HTML element, given that for each of its texts and children."""
    if name in formulas.ELEMENTS:
        return formulas.as_text(name, parts, attributes)
    content = "".join(parts)
    if name == "span" and (shift := _SHIFT.search(attributes.get("style", ""))):
        name = shift[1][:3].lower()
    if name in _RAISING:
        return formulas.raised(content)
    if name in _LOWERING:
        return formulas.lowered(content)
    if name in _LINKS:
        return _with_address(content, attributes.get("href") or attributes.get("url"))
    if name == "img":
        return _with_address(attributes.get("alt", ""), attributes.get("src"))
    if name in ("s", "del", "strike") and content.strip():
        return f"[struck out: {content}]"
    if name in ("td", "th"):
        return f"{' '.join(content.split())} | "
    if name == "tr":
        return f"{content.strip().removesuffix('|')}\n"
    if name in ("li", "list-item"):
        return f"{attributes.get('marker', '-')} {content.strip()}\n"
    if name == "br":
        return "\n"
    return "" if name in _UNSEEN else f"\n{content}\n" if name in _BLOCKS else content


def is_layout(text: str, holder: str) -> bool:
    """Tell whether a text is white space between rows, cells, items or operands, which says nothing."""
    is_between = holder in ("table", "thead", "tbody", "tr", "ul", "ol") or holder in formulas.ELEMENTS
    return not text or (is_between and holder != "mtext" and text.isspace())


def _tags(text: str) -> Iterator[tuple[re.Match[str], str]]:
    """Each tag with its name, and each comment with none."""
    for tag in _TAG.finditer(text):
        name, written = (tag[3] or "").lower(), tag[4] or ""
        if not name or ((name in _KNOWN or tag[2]) and ("=" in written or _NO_ATTRIBUTES.fullmatch(written))):
            yield tag, name


def _is_html(text: str) -> bool:
    opened = set()
    for tag, name in _tags(text):
        if name in ("br", "p") or (name == "img" and "=" in tag[4]) or (tag[1] and name in opened):
            return True
        opened.add(name)
    return False


def _as_text(text: str) -> str:
    stack, position = [_Open("")], 0
    for tag, name in _tags(text):
        _add_text(stack[-1], text[position : tag.start()])
        position = tag.end()
        if tag[1]:
            _close(stack, name)
        elif name and len(stack) < _DEEPEST:
            _open(stack, name, tag[4])
    _add_text(stack[-1], text[position:])
    while len(stack) > 1:
        _close(stack, stack[-1].name)
    return "".join(stack[0].parts)


def _add_text(holder: _Open, text: str) -> None:
    if not is_layout(text, holder.name):
        # An editor that is given "&uuml;" stores "&amp;uuml;".
        holder.parts.append(_decoded(_decoded(text)))


def _open(stack: list[_Open], name: str, written: str) -> None:
    # These end where the next one starts, whether or not they were closed.
    if name in ("td", "th", "tr") and stack[-1].name in ("td", "th"):
        _close(stack, stack[-1].name)
    if name in ("tr", "li", "p") and stack[-1].name == name:
        _close(stack, name)
    attributes = {key.lower(): _decoded("".join(value)) for key, *value in _ATTRIBUTE.findall(written[:2000])}
    if name == "li" and stack[-1].name == "ol":
        stack[-1].items += 1
        attributes["marker"] = f"{stack[-1].items}."
    start = attributes.get("start", "")[:9]
    stack.append(_Open(name, attributes, items=int(start) - 1 if start.isdecimal() else 0))
    if name in _VOID or written.endswith(("'/", '"/', " /")) or written == "/":
        _close(stack, name)


def _close(stack: list[_Open], name: str) -> None:
    if not any(each.name == name for each in stack):
        stack[-1].parts.append("\n" if name in _BLOCKS or name == "br" else "")
        return
    while True:
        closed = stack.pop()
        stack[-1].parts.append(element_text(closed.name, closed.parts, closed.attributes))
        if closed.name == name:
            return


def _decoded(text: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]) if _is_entity(entity[0]) else entity[0], text)


def _is_entity(written: str) -> bool:
    return written[1] == "#" or written[1:] in html5


def _with_address(content: str, address: str | None) -> str:
    shown = (address or "").strip().removeprefix("mailto:")
    if not shown or shown.lower().startswith(("#", "javascript:", "data:")) or shown.rstrip("/") in content:
        return content
    return f"{content} ({shown})" if content.strip() else shown
