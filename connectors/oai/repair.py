"""Mending the faults that real providers put into their XML, without touching anything that was right."""

import codecs
import re
from html.entities import html5

from connectors import xml

_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]{0,100}?encoding=["']([\w.-]+)""")
_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")
_SURROGATE_REFERENCES = re.compile(r"&#(x[dD][89abAB][0-9a-fA-F]{2}|5[56][0-9]{3});&#(x[0-9a-fA-F]{4}|5[67][0-9]{3});")
_NAME = r"[^\W\d][\w.:-]*+"
_TAG = rf"""<{_NAME}(?:\s++{_NAME}\s*+=\s*+(?:"[^"]*+"|'[^']*+'))*+\s*+/?>|</{_NAME}\s*+>"""
# An unclosed section runs to the end, so that the search for its end is made only once.
_VERBATIM = r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|<\?[^<>]*+>"
_MARKUP = re.compile(rf"({_VERBATIM})|({_TAG})|<|\]\]>|&(?:#?\w{{1,32}};)?", re.S)
_IN_TAG = re.compile(r"<|&(?:#?\w{1,32};)?")
_NUMERIC = re.compile(r"&#(?:([0-9]+)|[xX]([0-9a-fA-F]+));")


def decode(body: bytes) -> str:
    """The text of a document. Bytes that its encoding cannot explain stay, as lone surrogates, for `mend`."""
    if body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return body.decode("utf-16", "replace")
    declared = _DECLARED_ENCODING.search(body, 0, 4096)
    try:
        encoding = codecs.lookup(declared[1].decode()).name if declared else "utf-8"
        # A declaration that could be read as ASCII is not in a wide encoding, whatever it says.
        return body.decode("utf-8" if encoding.startswith(("utf", "ascii")) else encoding, "surrogateescape")
    except (LookupError, UnicodeError):
        return body.decode("utf-8", "surrogateescape")


def mend(text: str) -> str:
    """Read stray bytes as Windows-1252, drop forbidden characters, and escape `&` and `<` where they are text."""
    text = _UNDECODED_BYTE.sub(lambda found: bytes([ord(found[0]) & 0xFF]).decode("cp1252", "ignore"), text)
    text = _SURROGATE_REFERENCES.sub(_joined_surrogates, xml.clean(text))
    return _MARKUP.sub(_mended_markup, text)


def _mended_markup(found: re.Match[str]) -> str:
    if found[1]:
        # Providers that store whole documents leave each one's declaration in.
        return "" if found[1].startswith("<?xml ") else found[1]
    if found[2]:
        return "<" + _IN_TAG.sub(_as_text, found[2][1:])
    return _as_text(found)


def _as_text(found: re.Match[str]) -> str:
    if numeric := _NUMERIC.fullmatch(found[0]):
        code = int(numeric[1]) if numeric[1] else int(numeric[2], 16)
        return f"&#{code};" if code <= 0x10FFFF and xml.clean(chr(code)) else ""
    if found[0].endswith(";") and (character := html5.get(found[0][1:])):
        return "".join(f"&#{ord(each)};" for each in character)
    return xml.escape(found[0])


def _joined_surrogates(found: re.Match[str]) -> str:
    """Java servers write a character beyond the basic plane as two references."""
    high, low = (int(part[1:], 16) if part[0] == "x" else int(part) for part in found.groups())
    if 0xD800 <= high < 0xDC00 <= low < 0xE000:
        return f"&#{0x10000 + ((high - 0xD800) << 10) + low - 0xDC00};"
    return found[0]
