"""The body of a metadata write. It is read before the transaction, so that other writers do not wait for it."""

import io
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, BinaryIO

from app.errors import DomainError
from app.metadata import terms
from app.metadata.terms import BLANK, LABEL, LITERAL, Description, Term
from app.metadata.write_limits import Room, Size
from app.store.blobs import reporting_full_disk
from app.store.hub import Hub
from connectors import rdf
from connectors.errors import DocumentTooLarge
from connectors.memory_limit import size_of


@dataclass
class Document:
    """Its subjects and values are IRIs, blank nodes and literals; our own things may also be given by their terms."""

    subjects: Mapping[Term, Description]
    # The IRIs among the subjects and values, which may turn out to name our own things.
    iris: Iterable[str] = field(default_factory=list)
    has_blank_nodes: bool = False
    size: Size = (0, 0, 0)


def parse(content: bytes, media_type: str) -> Document:
    """Read an RDF body into a document."""
    return from_triples(rdf.stream(content, media_type))


def read(hub: Hub, source: BinaryIO, media_type: str) -> Document:
    """Read an RDF file into a document."""
    with reporting_full_disk():
        quads = rdf.stream_file(source, media_type, hub.settings.data)
        try:
            return from_triples(quads)
        except DocumentTooLarge:
            # A small body that grows so large is refused in any memory, and the parser says why when it reads on.
            if source.seek(0, io.SEEK_END) <= rdf.SMALL_BYTES:
                deque(quads, maxlen=0)
            raise


def from_triples(triples: Iterable[rdf.Triple | rdf.Quad]) -> Document:
    """Group triples by subject into a document."""
    return from_terms(_as_terms(triples))


def from_terms(statements: Iterable[tuple[Term, str, Term]]) -> Document:
    """Group statements by subject into a document, for as long as its write would fit in memory."""
    room = Room()
    triples, text = room.triples, room.text
    subjects: dict[Term, dict[str, Any]] = {}
    seen, last = _Names(room), None
    description: dict[str, Any] = {}
    for subject, predicate, value in statements:
        triples.take(1)
        if subject is not last:
            last, description = subject, subjects.setdefault(seen[subject], {})
        if value[0] == LITERAL:
            text.take(size_of(value) - len(LITERAL) - 1)
        else:
            value = seen[value]
        if (earlier := description.get(predicate)) is None:
            description[seen[predicate]] = (value,)
        elif type(earlier) is tuple:
            description[predicate] = [*earlier, value]
        else:
            earlier.append(value)
    for description in subjects.values():
        for predicate, values in description.items():
            if type(values) is list:
                description[predicate] = tuple(dict.fromkeys(values))
    return Document(subjects, list(seen), any(term[0] == BLANK for term in seen), room.used)


class _Names(dict[Term, Term]):
    """Holds each IRI and blank node once, however often it occurs."""

    def __init__(self, room: Room) -> None:
        self._names, self._text = room.names, room.text

    def __missing__(self, term: Term) -> Term:
        self._names.take(1)
        self._text.take(size_of(term))
        self[term] = term
        return term


def _as_terms(triples: Iterable[rdf.Triple | rdf.Quad]) -> Iterator[tuple[Term, str, Term]]:
    convert, term = terms.from_rdf, ""
    last: object = None
    for triple in triples:
        if (subject := triple.subject) != last:
            last, term = subject, convert(subject)
        predicate, value = triple.predicate.value, convert(triple.object)
        if value[0] == LITERAL:
            if "\x00" in value:
                raise DomainError(f"A value of {predicate} on {term} holds the character NUL. Remove it.")
            if predicate == LABEL:
                tag, text = terms.split(value)
                value = terms.literal(text.strip(), tag)
        yield term, predicate, value
