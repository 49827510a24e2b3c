"""The body of a metadata write. It is read before the transaction, so that other writers do not wait for it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from app.errors import DomainError
from app.metadata import terms
from app.metadata.terms import BLANK, LABEL, LITERAL, Description, Term
from connectors import rdf


@dataclass
class Document:
    """Its subjects and values are IRIs, blank nodes and literals; our own things may also be given by their terms."""

    subjects: Mapping[Term, Description]
    # The IRIs among the subjects and values, which may turn out to name our own things.
    iris: Iterable[str] = field(default_factory=list)
    has_blank_nodes: bool = False


def parse(content: bytes, media_type: str) -> Document:
    """Read an RDF body into a document."""
    return from_triples(rdf.stream(content, media_type))


def from_triples(triples: Iterable[rdf.Triple | rdf.Quad]) -> Document:
    """Group triples by subject into a document."""
    subjects: dict[Term, dict[str, Any]] = {}
    # Holds each IRI and blank node once, however often it occurs.
    seen: dict[Term, Term] = {}
    once, convert = seen.setdefault, terms.from_rdf
    last: object = None
    description: dict[str, Any] = {}
    for triple in triples:
        if (subject := triple.subject) != last:
            last, term = subject, convert(subject)
            description = subjects.setdefault(once(term, term), {})
        predicate, value = triple.predicate.value, convert(triple.object)
        if value[0] != LITERAL:
            value = once(value, value)
        elif "\x00" in value:
            raise DomainError(f"A value of {predicate} on {convert(subject)} holds the character NUL. Remove it.")
        elif predicate == LABEL:
            tag, text = terms.split(value)
            value = terms.literal(text.strip(), tag)
        if (earlier := description.get(predicate)) is None:
            description[once(predicate, predicate)] = (value,)
        elif type(earlier) is tuple:
            description[predicate] = [*earlier, value]
        else:
            earlier.append(value)
    for description in subjects.values():
        for predicate, values in description.items():
            if type(values) is list:
                description[predicate] = tuple(dict.fromkeys(values))
    return Document(subjects, seen, any(term[0] == BLANK for term in seen))
