"""Telling a plain query from one that writes, names its own dataset or calls another server."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from connectors.errors import FormatError

MAX_CHARACTERS = 1_000_000

_CHARACTER = r"\w\u00b7\u00c0-\U000effff"
_LOCAL = rf"(?:[{_CHARACTER}:%-]|\\.)"
# Left for `re` to compile when a query comes: its wide ranges of characters take long.
_TOKEN = "|".join(
    [
        r"(?P<skip>[ \t\r\n]+|#[^\r\n]*)",
        *(rf"{q * 3}(?:[^{q}\\]|\\.|{q}(?!{q * 2}))*+{q * 3}" for q in "'\""),
        *(rf"{q}(?:[^{q}\\\r\n]|\\.)*+{q}" for q in "'\""),
        r"@[A-Za-z]+(?:--?[A-Za-z0-9]+)*",
        r"(?P<iri><[^<>\"{}|^`\x00-\x20]*+>)",
        rf"[?$][{_CHARACTER}]+|[0-9]+",
        rf"(?P<name>(?:[{_CHARACTER}][{_CHARACTER}.-]{{0,255}}+)?:(?:(?![-]){_LOCAL}(?:\.*+{_LOCAL})*+)?)",
        rf"(?P<word>[{_CHARACTER}]+)",
        r"(?P<mark>.)",
    ]
)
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


class _Token(NamedTuple):
    kind: str
    text: str
    depth: int


def checked(text: str) -> Query:
    """Refuse updates, SERVICE and FROM. Any other fault of syntax is left for the store to word."""
    if len(text) > MAX_CHARACTERS:
        raise FormatError(f"A query has at most {MAX_CHARACTERS} characters.")
    text = text.removeprefix("\ufeff")
    # Stores differ on whether \u escapes are replaced before parsing, so both readings must pass.
    unescaped = _ESCAPE.sub(lambda found: chr(int(found[1] or found[2], 16)), text)
    for reading in dict.fromkeys((text, unescaped)):
        tokens = list(_tokens(reading))
        _refuse_outside_sources(tokens)
    return Query(text, _form(tokens) in ("construct", "describe"))


def _tokens(text: str) -> Iterator[_Token]:
    """`<` starts an IRI, except after an operand inside an expression. So the kind of each open bracket is kept."""
    brackets = ["clauses"]
    before = previous = _Token("mark", "", 0)
    position = 0
    pattern = re.compile(_TOKEN, re.DOTALL)
    while found := pattern.match(text, position):
        token = _Token(found.lastgroup or "value", found[0].lower(), len(brackets) - 1)
        if token.kind == "iri" and brackets[-1] == "expression" and _ends_operand(previous):
            token = token._replace(kind="mark", text="<")
        position = position + 1 if token.kind == "mark" else found.end()
        if token.kind == "skip":
            continue
        if token.text == "{":
            brackets.append("pattern")
        elif token.text == "(":
            brackets.append("expression" if _opens_expression(brackets[-1], before, previous) else "list")
        elif token.text in (")", "}") and len(brackets) > 1:
            brackets.pop()
        elif token.kind == "word" and token.text.startswith("select"):
            brackets[-1] = "clauses"
        yield token
        before, previous = previous, token


def _ends_operand(token: _Token) -> bool:
    if token.kind == "word":
        return not token.text.endswith("distinct")
    return token.kind != "mark" or token.text in (")", "}")


def _opens_expression(within: str, before: _Token, previous: _Token) -> bool:
    if within != "pattern":
        return within != "list"
    if previous.kind == "word":
        return previous.text not in ("a", "true", "false", "values", "undef")
    if previous.kind == "name" and "filter" in previous.text.partition(":")[0]:
        return True
    return before.kind == "word" and before.text.endswith("filter")


def _refuse_outside_sources(tokens: list[_Token]) -> None:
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


def _prologue(tokens: list[_Token]) -> tuple[list[str], str]:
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


def _form(tokens: list[_Token]) -> str:
    first = _prologue(tokens)[1]
    if found := _FORM.match(first):
        return found[0]
    if _UPDATE.match(first):
        raise FormatError(_NO_UPDATES)
    raise FormatError("This is not a SPARQL query: after its prefixes it must say SELECT, ASK, CONSTRUCT or DESCRIBE.")
