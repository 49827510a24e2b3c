"""Telling a plain query from one that writes, names its own dataset or calls another server."""

import re
from dataclasses import dataclass

from connectors.errors import FormatError
from connectors.sparql import tokenizer, unnamed_columns
from connectors.sparql.tokenizer import Token

MAX_CHARACTERS = 1_000_000

_ESCAPE = re.compile(r"\\u([0-9A-Fa-f]{4})|\\U(000[0-9A-Fa-f]{5}|0010[0-9A-Fa-f]{4})")
_FORM = re.compile("select|ask|construct|describe")
_UPDATE = re.compile("insert|delete|load|clear|create|drop|copy|move|add|with")
_NO_UPDATES = "This endpoint is read-only: it takes SELECT, ASK, CONSTRUCT and DESCRIBE."
_NO_SERVICE = "SERVICE is not allowed: this endpoint calls no other server."
NO_DATASET = "FROM and dataset parameters are not allowed: a query sees one default graph."


@dataclass(frozen=True)
class Query:
    text: str
    # CONSTRUCT and DESCRIBE answer with triples.
    gives_graph: bool
    # What the variables start with that stand in for columns without a name.
    marker: str = ""

    def with_own_columns(self, result: bytes) -> bytes:
        """Give the columns without a name the headings that Jena gives them, such as `.1`."""
        return result.replace(self.marker.encode(), b".") if self.marker else result


def checked(text: str) -> Query:
    """Refuse updates, SERVICE and FROM. Any other fault of syntax is left for the store to word."""
    if len(text) > MAX_CHARACTERS:
        raise FormatError(f"A query has at most {MAX_CHARACTERS} characters.")
    text, marker = unnamed_columns.name_them(text.removeprefix("\ufeff"))
    # Stores differ on whether \u escapes are replaced before parsing, so both readings must pass.
    unescaped = _ESCAPE.sub(lambda found: chr(int(found[1] or found[2], 16)), text)
    for reading in dict.fromkeys((text, unescaped)):
        tokens = list(tokenizer.split(reading))
        _refuse_outside_sources(tokens)
    return Query(text, _form(tokens) in ("construct", "describe"), marker)


def _refuse_outside_sources(tokens: list[Token]) -> None:
    declared = set(_prologue(tokens)[0])
    for place, token in enumerate(tokens):
        if token.kind == "word" and "service" in token.text:
            raise FormatError(_NO_SERVICE)
        if token.kind == "word" and "from" in token.text:
            raise FormatError(NO_DATASET)
        if token.kind != "name":
            continue
        # Lenient parsers need no space after a keyword: `SERVICEex:a` is read as `SERVICE ex:a`.
        prefix, _, local = token.text.partition(":")
        following = [each.text for each in tokens[place + 1 : place + 4]]
        if following[:1] == ["{"] and _hides(prefix, "service(?:silent)?", declared):
            raise FormatError(_NO_SERVICE)
        if "{" in following and ".service" in local:
            raise FormatError(_NO_SERVICE)
        if not token.depth and tokens[place - 1].text != "prefix" and _hides(prefix, "from(?:named)?", declared):
            raise FormatError(NO_DATASET)


def _hides(prefix: str, keyword: str, declared: set[str]) -> bool:
    return any(prefix not in declared or prefix[found.end() :] in declared for found in re.finditer(keyword, prefix))


def _prologue(tokens: list[Token]) -> tuple[list[str], str]:
    """The prefixes declared, and the first token after the declarations."""
    prefixes: list[str] = []
    for place, token in enumerate(tokens):
        if token.kind == "name" and place and tokens[place - 1].text == "prefix":
            prefixes.append(token.text.partition(":")[0])
        elif token.kind == "name" and token.text.startswith("prefix"):
            prefixes.append(token.text.partition(":")[0].removeprefix("prefix"))
        elif token.kind not in ("iri", "value") and token.text not in ("prefix", "base", "version"):
            return prefixes, token.text
    return prefixes, ""


def _form(tokens: list[Token]) -> str:
    first = _prologue(tokens)[1]
    if found := _FORM.match(first):
        return found[0]
    if _UPDATE.match(first):
        raise FormatError(_NO_UPDATES)
    raise FormatError("This is not a SPARQL query: after its prefixes it must say SELECT, ASK, CONSTRUCT or DESCRIBE.")
