"""What must be refused before pyoxigraph meets it. Native code that runs out of stack or memory ends the process."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

from pyoxigraph import Quad

from connectors.errors import FormatError
from connectors.memory_limit import Allowance

MAX_TRIPLE_TERMS = 500
MAX_JSON_DEPTH = 64
JSON_LD_BYTES_PER_GIB = 32 * 1024 * 1024
MAX_DEFINING_TERMS = 100
# Written out in full, a document's triples may take this much, and this many times its own size.
FREE_CHARACTERS, MAX_GROWTH = 64 * 1024 * 1024, 30

_FREE_COPIES, _CHARACTERS_PER_VALUE = 2_000_000, 32
# An opening, or something in which the same characters are only text. What is left unclosed runs to the end.
_TRIPLE_TERM = re.compile(
    rb"(<<\()|<<|<[^>]*+>?|#[^\r\n]*+|\\."
    rb'|"""(?:[^"\\]++|\\.|"(?!""))*+(?:""")?|"(?:[^"\\]++|\\.)*+"?'
    rb"|'''(?:[^'\\]++|\\.|'(?!''))*+(?:''')?|'(?:[^'\\]++|\\.)*+'?",
    re.DOTALL,
)


def check_turtle(document: bytes) -> None:
    """Also for N-Triples, N-Quads and TriG. Triple terms are the one thing that their parsers nest on the stack."""
    if document.count(b"<<(") <= MAX_TRIPLE_TERMS:
        return
    if sum(1 for found in _TRIPLE_TERM.finditer(document) if found[1]) > MAX_TRIPLE_TERMS:
        raise FormatError(f"The document has more than {MAX_TRIPLE_TERMS} triple terms (RDF 1.2). Leave them out.")


def check_turtle_file(content: BinaryIO) -> int:
    """Gives the file's size, and leaves it where it stood. It is held in memory only if it is suspect."""
    start, openings, tail = content.tell(), 0, b""
    while piece := content.read(1024 * 1024):
        openings, tail = openings + (tail + piece).count(b"<<("), piece[-2:]
    size = content.tell()
    if openings > MAX_TRIPLE_TERMS:
        content.seek(start)
        check_turtle(content.read())
    content.seek(start)
    return size


def check_json_ld_size(size: int) -> None:
    """JSON-LD is held several times over while it is read, so less of it fits than of Turtle."""
    Allowance(JSON_LD_BYTES_PER_GIB, "bytes of JSON-LD").take(size)


def check_json_ld(value: Any, size: int) -> None:
    """The parser keeps a copy of each value for every level above it."""
    level, copies = [value], 0
    for depth in range(MAX_JSON_DEPTH + 1):
        characters = sum(len(each) for each in level if type(each) is str)
        copies += depth * (len(level) + characters // _CHARACTERS_PER_VALUE)
        if copies > _FREE_COPIES + size:
            raise FormatError("The JSON-LD holds too much too deeply nested. Send it flattened, or as Turtle.")
        containers = [each.values() if type(each) is dict else each for each in level if type(each) in (dict, list)]
        if not containers:
            return
        level = [each for members in containers for each in members]
    raise FormatError(f"The JSON-LD is nested more than {MAX_JSON_DEPTH} levels deep. Send it flattened.")


def check_context(context: dict[str, Any]) -> None:
    """A term that is defined by another is worked out by recursion, and no chain is longer than there are such."""
    used: set[str] = set()
    for term, definition in context.items():
        texts = [term, *(definition.values() if isinstance(definition, dict) else [definition])]
        used |= {name for each in texts if isinstance(each, str) for name in (each, each.partition(":")[0])} - {term}
    if len(used & context.keys()) > MAX_DEFINING_TERMS:
        raise FormatError(f"A JSON-LD context may use {MAX_DEFINING_TERMS} of its terms to define others. Use IRIs.")


def within_growth(quads: Iterable[Quad], size: int) -> Iterator[Quad]:
    """A long prefix or subject is written once, and then repeated in every triple that uses it."""
    left = FREE_CHARACTERS + MAX_GROWTH * size
    for quad in quads:
        if (left := left - len(str(quad))) < 0:
            raise FormatError(f"The document's triples are over {MAX_GROWTH} times its size. Send it in parts.")
        yield quad
