"""The tokens of a SPARQL query."""

import re
from collections.abc import Iterator
from typing import NamedTuple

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


class Token(NamedTuple):
    kind: str
    text: str
    depth: int
    start: int = 0
    end: int = 0


def split(text: str) -> Iterator[Token]:
    """Split a query into tokens, in lower case.

    `<` starts an IRI, except after an operand inside an expression. So the kind of each open bracket is kept.
    """
    brackets = ["clauses"]
    before = previous = Token("mark", "", 0)
    position = 0
    pattern = re.compile(_TOKEN, re.DOTALL)
    while found := pattern.match(text, position):
        token = Token(found.lastgroup or "value", found[0].lower(), len(brackets) - 1, *found.span())
        if token.kind == "iri" and brackets[-1] == "expression" and _ends_operand(previous):
            token = token._replace(kind="mark", text="<", end=position + 1)
        position = token.end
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


def _ends_operand(token: Token) -> bool:
    if token.kind == "word":
        return not token.text.endswith("distinct")
    return token.kind != "mark" or token.text in (")", "}")


def _opens_expression(within: str, before: Token, previous: Token) -> bool:
    if within != "pattern":
        return within != "list"
    if previous.kind == "word":
        return previous.text not in ("a", "true", "false", "values", "undef")
    if previous.kind == "name" and "filter" in previous.text.partition(":")[0]:
        return True
    return before.kind == "word" and before.text.endswith("filter")
