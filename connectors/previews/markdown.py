"""The HTML of a Markdown file or a notebook, made safe to put into a page.

Links and pictures that are relative lead to the files beside it. A picture from another server becomes a link, so that
reading a page tells that server nothing.
"""

import posixpath
import re
from collections import Counter
from collections.abc import Callable
from functools import cache
from html import escape
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote, urlsplit

if TYPE_CHECKING:
    from nh3 import Cleaner

# Takes a path from the top of the files and whether it is wanted as a picture, and gives its address.
Locate = Callable[[str, bool], str]

_ID_PREFIX = "user-content-"
_EMBEDDED = re.compile(r"data:image/(?:png|jpeg|gif|webp);base64,", re.I)
_TAGS = (
    "a abbr b blockquote br caption cite code dd del details div dl dt em figcaption figure h3 h4 h5 h6 hr i img input "
    "ins kbd li mark ol p pre q s samp section small span strong sub summary sup table tbody td tfoot th thead tr u ul"
)
_MATHML = (
    "math menclose mfrac mi mmultiscripts mn mo mover mpadded mphantom mprescripts mroot mrow ms mspace msqrt mstyle "
    "msub msubsup msup mtable mtd mtext mtr munder munderover"
)
_OF_MATHML = "accent columnalign display displaystyle fence form linethickness mathvariant movablelimits stretchy"
_RUNS_OF_TEXT = ("p", "li", "td", "th", "dd", "dt", "h1", "h2", "h3", "h4", "h5", "h6", "div")
_CELL = {"colspan", "rowspan"}
_ATTRIBUTES = {
    "*": {"id", "title", "align", "lang", "dir"},
    "a": {"href"},
    "img": {"src", "alt", "width", "height"},
    "details": {"open"},
    "input": {"checked", "aria-label"},
    "ol": {"start"},
    "td": _CELL,
    "th": _CELL,
    **{tag: set(_OF_MATHML.split()) for tag in _MATHML.split()},
    "mspace": {"width"},
}
_ALERTS = {"markdown-alert", *(f"markdown-alert-{each}" for each in ("note", "tip", "important", "warning", "caution"))}
_CLASSES = {"div": _ALERTS, "p": {"markdown-alert-title"}, "li": {"task-list-item"}, "section": {"footnotes"}}


def clean(html: str, folder: str, locate: Locate, masked: Callable[[str], str] = str) -> str:
    """Keep of a stranger's HTML only what cannot run, load or cover anything. It lies in `folder`.

    Its headings start at the third level, below a page's own. All that a reader can see passes through `masked`.
    """
    from lxml import etree
    from lxml import html as trees

    from connectors import xml

    try:
        top: Any = trees.fragment_fromstring(xml.clean(html), create_parent="div")
    except (etree.LxmlError, ValueError, AssertionError):
        return f"<pre>{escape(masked(html))}</pre>"
    _mask(top, masked)
    for link in list(top.iter("a")):
        _point(link, folder, locate)
    for picture in list(top.iter("img")):
        _place(picture, folder, locate)
    _name_headings(top)
    for cell in top.iter("td", "th"):
        if aligned := re.search(r"text-align: ?(left|center|right)", cell.get("style", "")):
            cell.set("align", aligned[1])
    for box in top.iter("input"):
        box.set("aria-label", "Done" if "checked" in box.attrib else "To do")
    # The cleaner comes last, so that nothing is parsed anew after it.
    return _cleaner().clean(trees.tostring(top, encoding="unicode"))


def _mask(top: Any, masked: Callable[[str], str]) -> None:
    """Mask the parsed text, in which no entity or emphasis disguises a word. Links to the files beside it stay."""
    if masked is str:
        return
    for element in top.iter():
        element.text, element.tail = (each and masked(each) for each in (element.text, element.tail))
        for name, value in element.items():
            is_address = name in ("href", "src")
            if is_address and (_EMBEDDED.match(value) or (_is_relative(value) and not value.startswith("#"))):
                continue
            spelled = unquote(value) if is_address else f"#{value}" if name in ("id", "name") else value
            if masked(spelled) != spelled:
                del element.attrib[name]
    for element in reversed(list(top.iter(*_RUNS_OF_TEXT))):
        if next(element.iterdescendants(*_RUNS_OF_TEXT), None) is not None:
            continue
        # A name of which only a part is emphasised.
        if (whole := masked(text := element.text_content())) != text:
            element[:], element.text = [], whole


def _own_file(address: str, folder: str) -> str | None:
    """Return the path that a relative address names, "" for the top, or None if it leads out of the files."""
    path = unquote(urlsplit(address.replace("\\", "/").replace("%5C", "/")).path)
    joined = posixpath.normpath(path.lstrip("/") if path.startswith("/") else posixpath.join(folder, path))
    return None if joined == ".." or joined.startswith("../") else "" if joined == "." else joined


def _is_relative(address: str) -> bool:
    return not re.match(r"\s*(?:[a-z][a-z0-9+.-]*:|[/\\]{2})", address, re.I)


def _point(link: Any, folder: str, locate: Locate) -> None:
    address = link.get("href", "").strip()
    if link.get("name") and not link.get("id"):
        link.set("id", link.get("name"))
    if address.startswith("#"):
        link.set("href", f"#{_ID_PREFIX}{address[1:].removeprefix(_ID_PREFIX)}")
    elif address and _is_relative(address):
        path = _own_file(address, folder)
        link.attrib.pop("href") if path is None else link.set("href", locate(path, False))


def _place(picture: Any, folder: str, locate: Locate) -> None:
    address, words = picture.get("src", "").strip(), picture.get("alt", "")
    picture.set("alt", words or ("Picture" if any(True for _ in picture.iterancestors("a")) else ""))
    path = _own_file(address, folder) if address and _is_relative(address) else None
    if path:
        picture.set("src", locate(path, True))
    elif not _EMBEDDED.match(address):
        is_linked = any(True for _ in picture.iterancestors("a"))
        picture.attrib.clear()
        picture.tag, picture.text = "span", words or "Picture"
        if address.lower().startswith(("http://", "https://")) and not is_linked:
            picture.tag = "a"
            picture.set("href", address)


def _name_headings(top: Any) -> None:
    seen: Counter[str] = Counter()
    for heading in list(top.iter("h1", "h2", "h3", "h4", "h5", "h6")):
        slug = re.sub(r"[^\w\- ]", "", heading.text_content().strip().lower()).replace(" ", "-")
        heading.tag = f"h{min(int(heading.tag[1]) + 2, 6)}"
        heading.set("id", heading.get("id") or (f"{slug}-{seen[slug]}" if seen[slug] else slug))
        seen[slug] += 1


@cache
def _cleaner() -> "Cleaner":
    from nh3 import Cleaner

    def kept(tag: str, attribute: str, value: str) -> str | None:
        if attribute == "src":
            return value if _EMBEDDED.match(value) or _is_relative(value) else None
        return None if attribute == "href" and value.lstrip().lower().startswith("data:") else value

    return Cleaner(
        tags={*_TAGS.split(), *_MATHML.split()},
        clean_content_tags={"script", "style", "title"},
        attributes=_ATTRIBUTES,
        attribute_filter=kept,
        allowed_classes=_CLASSES,
        set_tag_attribute_values={"input": {"type": "checkbox", "disabled": ""}},
        url_schemes={"http", "https", "mailto", "ftp", "data"},
        link_rel="nofollow noopener noreferrer",
        id_prefix=_ID_PREFIX,
    )
