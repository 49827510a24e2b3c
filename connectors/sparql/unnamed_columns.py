"""Jena, and so Fairspace, lets a query select an expression without naming it: `SELECT COUNT(*)`. SPARQL does not."""

import secrets
from collections.abc import Iterator

from connectors.sparql import tokenizer
from connectors.sparql.tokenizer import Token

_AGGREGATES = frozenset({"count", "sum", "min", "max", "avg", "sample", "group_concat"})


def name_them(query: str) -> tuple[str, str]:
    """Return the query in standard SPARQL, and what its new variables start with. That is empty if there are none."""
    tokens, marker = list(tokenizer.split(query)), f"column{secrets.token_hex(8)}_"
    parts, copied, number = [], 0, 0
    for column in _computed_columns(tokens):
        # Jena numbers the aggregates and the columns without a name in one series.
        number += sum(token.kind == "word" and token.text in _AGGREGATES for token in column)
        if not any(token.text == "as" and token.depth == column[0].depth + 1 for token in column):
            start, end = column[0].start, column[-1].end
            parts += [query[copied:start], f"({query[start:end]} AS ?{marker}{number})"]
            copied, number = end, number + 1
    return ("".join([*parts, query[copied:]]), marker) if parts else (query, "")


def _computed_columns(tokens: list[Token]) -> Iterator[list[Token]]:
    """The calls and bracketed expressions in each SELECT clause."""
    place, selecting = 0, False
    while place < len(tokens):
        token = tokens[place]
        following = tokens[place + 1].text if place + 1 < len(tokens) else ""
        if token.text in ("select", "where", "{"):
            selecting = token.text == "select"
        elif selecting and _starts_column(token, following):
            opening = place if token.text == "(" else place + 1
            inside = tokens[opening].depth + 1
            closings = (n for n in range(opening, len(tokens)) if tokens[n].text == ")" and tokens[n].depth == inside)
            if (end := next(closings, None)) is None:
                return
            yield tokens[place : end + 1]
            place = end
        place += 1


def _starts_column(token: Token, following: str) -> bool:
    is_function = token.kind in ("word", "name", "iri") and not token.text.endswith(("distinct", "reduced"))
    return token.text == "(" or (is_function and following == "(")
