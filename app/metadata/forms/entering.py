"""From what was typed to a PATCH, and from its violations back to the properties."""

import re
from collections.abc import Mapping, Sequence

from app.accounts.user import User
from app.errors import DomainError
from app.metadata import changes, model, terms
from app.metadata.changes import Method
from app.metadata.documents import Document
from app.metadata.forms.profile import Line, Profile
from app.metadata.graph import Graph
from app.metadata.model import Property
from app.metadata.permissions import Permissions
from app.metadata.sheets.cells import Cell, Values
from app.metadata.terms import BLANK, NO_VALUE, RDF, TYPE, Term
from app.metadata.violations import Invalid, Violation
from app.store.transaction import Transaction

_WEB_ADDRESS = re.compile(r"""https?://[\w.~:/?#@!$&'()*+,;=-]+""", re.ASCII)
_IN_A_LANGUAGE = re.compile(r"(.*?)(?:@([a-z]{2,3}(?:-[a-z0-9]{2,8})*))?", re.DOTALL)
_LITERAL = re.compile(r'Literal\("(.*?)"[^)]*\)')
_PLAIN_WORDS = {
    "Less than 1 values.*": "Fill this in.",
    r"Less than (\d+) values.*": r"Give at least \1 values.",
    "More than 1 values.*": "Give only one value.",
    r"More than (\d+) values.*": r"Give at most \1 values.",
    "Value is not >= (.*)": r"Give \1 or more.",
    "Value is not <= (.*)": r"Give \1 or less.",
    "Value is not > (.*)": r"Give more than \1.",
    "Value is not < (.*)": r"Give less than \1.",
    "String length not >= (.*)": r"Give at least \1 characters.",
    "String length not <= (.*)": r"Give at most \1 characters.",
    "Duplicate label": "Another has this label already. Choose one that is free.",
}


class Mistakes(DomainError):
    """`details` has a message for each predicate at fault. The empty key is for what concerns none of them."""

    def __init__(self, by_predicate: dict[str, str]) -> None:
        super().__init__(" ".join(by_predicate.values()), by_predicate)


def as_typed(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


def apply(
    tx: Transaction, user: User, subject: Profile, typed: Mapping[str, Sequence[str]], *, is_new: bool = False
) -> None:
    """Replace a subject's values with what was typed. An entity is given by its IRI or its label."""
    graph = Graph(tx)
    permissions = Permissions(graph, user)
    permissions.require_write(subject.term)
    lines = [each for each in subject.lines if each.property.editable and each.property.predicate in typed]
    said = _read(permissions, subject.term, lines, typed)
    if is_new:
        said[TYPE] = tuple(each.iri for each in subject.classes)
    try:
        changes.apply(tx, user, Method.PATCH, Document({subject.term: said}), graph)
    except Invalid as error:
        raise Mistakes(_by_predicate(subject, error.violations)) from error


def _read(
    permissions: Permissions, subject: Term, lines: list[Line], typed: Mapping[str, Sequence[str]]
) -> dict[str, tuple[Term, ...]]:
    cells = [Cell(0, "", subject, each.property, text) for each in lines for text in typed[each.property.predicate]]
    values, said, mistakes = Values(permissions, cells, None), {}, {}
    for line in lines:
        predicate, present = line.property.predicate, [each for each in line.values if each.term[0] != BLANK]
        found = [each.term for each in line.values if each.term[0] == BLANK]
        for cell in (each for each in cells if each.property is line.property):
            try:
                found += [each.term for each in present if as_typed(each.text) == cell.text] or [_term(values, cell)]
            except ValueError as error:
                mistakes[predicate] = _unreadable(permissions.graph, line.property, cell.text, str(error))
        said[predicate] = tuple(dict.fromkeys(found)) or (NO_VALUE,)
    if mistakes:
        raise Mistakes(mistakes)
    return said


def _term(values: Values, cell: Cell) -> Term:
    shape = cell.property
    if shape.datatype == RDF + "langString" and (parts := _IN_A_LANGUAGE.fullmatch(cell.text)):
        return terms.literal(parts[1], f"@{parts[2] or 'en'}")
    if not (shape.datatype or shape.value_class or shape.choices) and _WEB_ADDRESS.fullmatch(cell.text):
        return terms.from_rdf(terms.to_rdf(cell.text))
    return values.of(cell)


def _unreadable(graph: Graph, shape: Property, text: str, cause: str) -> str:
    if not shape.value_class:
        return f"{cause[:1].upper()}{cause[1:].rstrip('.')}."
    known = model.of(graph.db.hub).classes.get(shape.value_class)
    return f"“{text}” is not the label of one {known.name.lower() if known else 'entity'}. Choose one from the list."


def _by_predicate(subject: Profile, violations: list[Violation]) -> dict[str, str]:
    editable = {each.property.predicate for each in subject.lines if each.property.editable}
    found: dict[str, str] = {}
    for each in violations:
        if each.subject == subject.term and each.predicate in editable:
            found.setdefault(each.predicate or "", _plain(each.message))
        else:
            found.setdefault("", f"Nothing was saved, because it would break a rule of the model: {each.message}")
    return found


def _plain(message: str) -> str:
    message = _LITERAL.sub(r"\1", message)
    matches = ((re.fullmatch(pattern, message, re.DOTALL), words) for pattern, words in _PLAIN_WORDS.items())
    return next((match.expand(words) for match, words in matches if match), message)
