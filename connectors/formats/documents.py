"""From bytes to something that a reader can be handed."""

import json
import re
from typing import Any

from connectors import memory_limit, xml
from connectors.errors import FormatError
from connectors.formats.format import Syntax
from connectors.text import decode, evident_encoding

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_DECLARATION = re.compile(r"<\?xml\s[^>]*>")
# Turtle may start with `<` or `[` too: as in `<http://example.org/a> …` and `[] a …`.
_XML_START = re.compile(r"<[?!]|<[^\W\d][\w.-]*(?::[\w.-]+)?(?:\s|/>|>(?!\s+(?:a\s|\w*:\w|<\w+://)))")
_JSON_START = re.compile(r'\{|\[\s*(?:[{"\[]|\]\Z)')
_DEEPEST = 64
RECORD_BYTES_PER_GIB = 32 * 1024 * 1024


def parse(document: bytes, encoding: str | None = None) -> tuple[Syntax, Any]:
    memory_limit.Allowance(RECORD_BYTES_PER_GIB, "bytes").take(len(document))
    text = _decode(document, encoding).strip("\ufeff\x1a \t\r\n")
    if not text:
        raise FormatError("The document is empty.")
    if _XML_START.match(text):
        declaration = _DECLARATION.match(text)
        return Syntax.XML, xml.parse(text[declaration.end() if declaration else 0 :].encode(errors="ignore"))
    if _JSON_START.match(text):
        memory_limit.check_json(document)
        return Syntax.JSON, _json(text)
    return Syntax.TEXT, text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(document: bytes, stated: str | None) -> str:
    encoding = evident_encoding(document) or stated
    if not encoding and (declared := _DECLARED_ENCODING.match(document)):
        # A declaration that is legible as ASCII cannot be UTF-16, whatever it says.
        encoding = declared[1].decode().lower().replace("utf-16", "utf-8")
    return decode(document, encoding, advice="Save the file as UTF-8, or name its encoding.")


def _json(text: str) -> Any:
    too_deep = FormatError(f"The JSON is nested more than {_DEEPEST} levels deep.")
    try:
        value = json.loads(text, strict=False)
    except ValueError as error:
        raise FormatError(f"The document is not valid JSON: {error}") from error
    except RecursionError:
        raise too_deep from None
    level = [value]
    for _ in range(_DEEPEST):
        containers = (each.values() if isinstance(each, dict) else each for each in level)
        level = [each for members in containers for each in members if isinstance(each, dict | list)]
        if not level:
            return value
    raise too_deep
