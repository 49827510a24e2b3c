"""Reading typed links as repositories really write them: in headers, HTML and both kinds of link set."""

import codecs
import re
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import quote, unquote, urljoin

import msgspec
from lxml import etree

from connectors.errors import FormatError

# Dataverse leaves the angle brackets off its licence link.
_TARGET = re.compile(r"[\s,]*+(?:<([^<>]*+)>|(https?://[^\s;,]++))")
_PARAMETER = re.compile(r'\s*+;[\s;]*+([\w*.-]++)\s*+(?:=\s*+(?:"((?:[^"\\]|\\.)*+)"|([^\s;,]*+)))?')
_REST_OF_LINK = re.compile(r'(?:[^,"]|"(?:[^"\\]|\\.)*+"?)*+,?')
_LONE_PERCENT = re.compile("%(?![0-9A-Fa-f]{2})")
_HASH_IN_NAME = re.compile(r"#(?=[^#=]*\.\w{1,8}$)")
_LARGE_CONTEXT_BYTES = 10_000
_MISSPELT_TYPES = {"application/json+ld": "application/ld+json"}


class FoundLink(NamedTuple):
    rel: str
    href: str
    media_type: str | None = None
    title: str | None = None
    anchor: str | None = None  # None is the resource that the link was found on


class _LinkSet(msgspec.Struct):
    """Contexts are decoded one at a time: a link set may have one for each of 50,000 files."""

    linkset: list[msgspec.Raw] | dict[str, Any] | None = None
    data: "_LinkSet | None" = None  # Dataverse wraps the link set in its API envelope


def in_header(text: str, base: str) -> Iterator[FoundLink]:
    """The links of a `Link` header or an `application/linkset` document. A link beyond repair is skipped."""
    position = 0
    while position < len(text):
        if target := _TARGET.match(text, position):
            position = target.end()
            given: dict[str, str] = {}
            while parameter := _PARAMETER.match(text, position):
                position = parameter.end()
                given.setdefault(parameter[1].lower(), re.sub(r"\\(.)", r"\1", parameter[2] or parameter[3] or ""))
            title = unquote(given["title*"].split("'", 2)[-1]) if "title*" in given else given.get("title")
            href = target[2] or target[1]
            yield from _links(given.get("rel", ""), href, base, given.get("type"), title, given.get("anchor"))
        rest = _REST_OF_LINK.match(text, position)
        position = max(rest.end() if rest else 0, position + 1)


def in_html(page: bytes, base: str, encoding: str | None = None) -> Iterator[FoundLink]:
    try:
        root = etree.fromstring(page, etree.HTMLParser(encoding=encoding or _undeclared_encoding(page)))
    except (etree.LxmlError, LookupError):
        return
    if root is None:
        return
    stated = next((each.get("href") for each in root.iter("base") if each.get("href")), None)
    base = _absolute(stated or "", base) or base
    for link in root.iter("link"):
        yield from _links(link.get("rel", ""), link.get("href"), base, link.get("type"), link.get("title"))


def in_link_set(document: bytes, base: str) -> Iterator[FoundLink]:
    """Read either form, whatever it was served as."""
    if document.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        document = document.decode("utf-16", errors="replace").encode()
    document = document.removeprefix(codecs.BOM_UTF8)
    if not re.match(rb"\s*[{\[]", document):
        yield from in_header(document.decode(errors="replace"), base)
        return
    try:
        outer = msgspec.json.decode(document, type=_LinkSet)
        contexts = (outer.data if outer.linkset is None and outer.data else outer).linkset
        if contexts is None:
            raise FormatError("It has no key linkset.")
        for context in [contexts] if isinstance(contexts, dict) else map(_context, contexts):
            yield from _in_context(context, base)
    except (msgspec.MsgspecError, ValueError, RecursionError) as error:
        raise FormatError(f"It is not valid JSON of that kind: {error}") from error


def _context(raw: msgspec.Raw) -> dict[str, Any]:
    """The targets of a large context are decoded one at a time too."""
    if memoryview(raw)[0] != ord("{"):
        return {}
    if len(raw) < _LARGE_CONTEXT_BYTES:
        return msgspec.json.decode(raw, type=dict[str, Any])
    return {
        key: map(msgspec.json.decode, msgspec.json.decode(value, type=list[msgspec.Raw]))
        if memoryview(value)[0] == ord("[") and key != "anchor"
        else msgspec.json.decode(value)
        for key, value in msgspec.json.decode(raw, type=dict[str, msgspec.Raw]).items()
    }


def _in_context(context: dict[str, Any], base: str) -> Iterator[FoundLink]:
    for rel, targets in context.items():
        for target in targets if isinstance(targets, list | map) else [targets]:
            if isinstance(target, dict):
                given = (_text(target.get("type")), _text(target.get("title") or target.get("title*")))
                yield from _links(rel, _text(target.get("href")), base, *given, _text(context.get("anchor")))


def _text(value: Any) -> str | None:
    if isinstance(value, list) and value:
        value = value[0].get("value") if isinstance(value[0], dict) else value[0]
    return value if isinstance(value, str) else None


def _links(
    rels: str, href: str | None, base: str, media_type: str | None, title: str | None, anchor: str | None = None
) -> Iterator[FoundLink]:
    media_type = (media_type or "").strip()
    if not (media_type.isascii() and media_type.isprintable()):
        media_type = ""
    media_type = sys.intern(_MISSPELT_TYPES.get(media_type.lower(), media_type))
    context = sys.intern(_absolute(anchor, base) or anchor) if anchor else None
    for rel in rels.lower().split() if href and href.strip() else ():
        if target := _absolute(_HASH_IN_NAME.sub("%23", href or "") if rel == "item" else href or "", base):
            yield FoundLink(sys.intern(rel), target, media_type or None, title or None, context)


def _absolute(href: str, base: str) -> str | None:
    """Quoted exactly once: B2SHARE builds URLs from unescaped file names, and others escape theirs."""
    quoted = quote(_LONE_PERCENT.sub("%25", href.strip()), safe="%/:?#[]@!$&'()*+,;=", errors="replace")
    try:
        return quoted if quoted.startswith(("https://", "http://")) else urljoin(base, quoted)
    except ValueError:
        return None


def _undeclared_encoding(page: bytes) -> str | None:
    declared = page.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"charset" in page[:2048].lower()
    return None if declared else "utf-8"
