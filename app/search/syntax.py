"""Reading what a visitor typed: words, "phrases", prefix*, -without, AND, OR, NOT, brackets and field: names.

Nothing is an error. An operator with nothing to work on is a word, and a bracket without its partner is passed over.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from app.errors import DomainError
from app.search import words

FIELDS = ("title", "creator", "keyword", "publisher", "doi")
MAX_TEXT = 2000
MAX_QUERY_WORDS = 40
_MAX_DEPTH = 40

_RESOLVER = re.compile(r"(?:https?://)?(?:dx\.|www\.)?(?:doi\.org|orcid\.org|hdl\.handle\.net)/", re.I)
_QUOTES = '"“”„'
_TOKEN = re.compile(
    rf"(?P<minus>-(?=[^\s)-]))|(?P<field>{'|'.join(FIELDS)}):(?=\s*[^\s)])|(?P<bracket>[()])"
    rf"|[{_QUOTES}](?P<phrase>[^{_QUOTES}]*)[{_QUOTES}]\*?"
    # Brackets that open and close inside a word, as in some DOIs, belong to it.
    r"|(?P<bare>(?:[^\s()]|\([^\s()]*\))+)",
    re.I | re.A,
)


@dataclass(frozen=True)
class Term:
    """One word, or several in a row. With `prefix`, the last need only begin so."""

    words: tuple[str, ...]
    prefix: bool
    field: str | None
    # As it was typed, and where.
    text: str
    span: tuple[int, int]


@dataclass(frozen=True)
class Group:
    """All, any or none of its parts must match."""

    needs: Literal["all", "any", "none"]
    parts: tuple["Node", ...]


Node = Term | Group


class _Token(NamedTuple):
    kind: str
    text: str
    span: tuple[int, int]


def parse(text: str) -> Node | None:
    """Turn a search text into a tree, or None if it has no words. Only one beyond the limits is refused."""
    require_short(text)
    tree = _Parser(list(_paired(_tokens(text)))).alternatives(None)
    if sum(words.count(term.words) for term in terms(tree, excluded=True)) > MAX_QUERY_WORDS:
        raise DomainError(f"A search has at most {MAX_QUERY_WORDS} words.")
    return tree


def require_short(text: str) -> None:
    if len(text) > MAX_TEXT:
        raise DomainError(f"A search has at most {MAX_TEXT} characters.")


def terms(node: Node | None, *, excluded: bool = False) -> Iterator[Term]:
    """The terms that a match may have, and with `excluded` also those that it must not."""
    if isinstance(node, Term):
        yield node
    elif node and (excluded or node.needs != "none"):
        for part in node.parts:
            yield from terms(part, excluded=excluded)


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(re.sub(r"\s", " ", text)):
        kind = match.lastgroup or ""
        found = match[0] if kind == "phrase" else match[kind]
        if kind == "bracket" or (kind == "bare" and found in ("AND", "OR", "NOT")):
            kind = found
        yield _Token(kind, found, match.span())


def _paired(tokens: Iterator[_Token]) -> Iterator[_Token]:
    """Without the closing brackets that nothing opened, and the pairs that lie too deep to matter."""
    depth = 0
    for token in tokens:
        depth += token.kind == "("
        if token.kind not in ("(", ")") or 0 < depth <= _MAX_DEPTH:
            yield token
        depth -= token.kind == ")" and depth > 0


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self._left = tokens[::-1]

    def alternatives(self, field: str | None) -> Node | None:
        alternatives: list[list[Node | None]] = [[]]
        while self._left and self._left[-1].kind != ")":
            if alternatives[-1] and self._is_operator("AND", "OR"):
                if self._left.pop().kind == "OR":
                    alternatives.append([])
                if self._is_operator("AND", "OR"):
                    continue
            alternatives[-1].append(self._operand(field))
        return _group("any", [_group("all", each) for each in alternatives])

    def _is_operator(self, *kinds: str) -> bool:
        return len(self._left) > 1 and self._left[-1].kind in kinds and self._left[-2].kind != ")"

    def _operand(self, field: str | None) -> Node | None:
        excluded = False
        while self._is_operator("NOT", "minus", "field"):
            token = self._left.pop()
            if token.kind == "field":
                field = token.text.lower()
            else:
                excluded = not excluded
        token = self._left.pop()
        if token.kind == "(":
            node = self.alternatives(field)
            del self._left[-1:]
        else:
            node = _term(token, field)
        return Group("none", (node,)) if node and excluded else node


def _term(token: _Token, field: str | None) -> Term | None:
    text = _RESOLVER.sub("", token.text)
    found = words.split(text)
    return Term(tuple(found), text.endswith("*"), field, text.strip(f"{_QUOTES}* "), token.span) if found else None


def _group(needs: Literal["all", "any"], parts: list[Node | None]) -> Node | None:
    found = tuple(each for each in parts if each)
    return Group(needs, found) if len(found) > 1 else next(iter(found), None)
