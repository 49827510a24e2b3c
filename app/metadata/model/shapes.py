"""The model's triples, and where in which file each was written."""

import io
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from app.errors import ConfigurationError
from app.metadata import terms
from app.metadata.terms import BLANK, LITERAL, RDF, SH, TYPE, Term
from connectors import rdf, text
from connectors.errors import FormatError

TARGETS = tuple(SH + name for name in ("targetClass", "targetNode", "targetSubjectsOf", "targetObjectsOf"))
# Parameters whose value is a shape, and those whose value is a list of shapes.
NESTING = tuple(SH + name for name in ("property", "node", "not", "qualifiedValueShape"))
COMBINING = tuple(SH + name for name in ("and", "or", "xone"))
# Terms that describe a shape and constrain nothing.
DESCRIPTIVE = frozenset(
    SH + name for name in ("name", "description", "order", "group", "defaultValue", "message", "severity", "path")
) | {*TARGETS, SH + "deactivated", SH + "ignoredProperties", SH + "flags", SH + "declare", SH + "prefixes"}


class _LineByLine(io.RawIOBase):
    """Feeds the parser one line at a time, so that `line` tells where the triple that it just gave was written."""

    def __init__(self, content: bytes) -> None:
        self._source = io.BytesIO(content)
        self.line = self._ended = 0

    def read(self, size: int = -1) -> bytes:
        piece = self._source.readline(size)
        self.line = self._ended + 1 if piece else self.line
        self._ended += piece.endswith(b"\n")
        return piece


class Shapes:
    def __init__(self) -> None:
        self.triples: list[rdf.Triple] = []
        self.prefixes: dict[str, str] = {}
        self.said: dict[Term, dict[str, list[Term]]] = defaultdict(dict)
        # Slips that were warned of. Those that are ignored are only in `as_written`.
        self.excused: set[tuple[Term, str, Term]] = set()
        self.as_written: list[rdf.Triple] = []
        self._places: dict[tuple[Term, str, Term], tuple[Path, int]] = {}

    def read(self, file: Path) -> None:
        try:
            self.read_turtle(file.read_bytes(), file)
        except OSError as error:
            raise ConfigurationError(f"The model {file} cannot be read: {error.strerror}.") from error
        except FormatError as error:
            raise ConfigurationError(f"{file}: {error}") from error

    def read_turtle(self, content: bytes, file: Path) -> None:
        lines = _LineByLine(text.as_utf8(content))
        for triple in rdf.stream_turtle(lines, self.prefixes):
            self.add(triple, (file, lines.line))

    def add(self, triple: rdf.Triple, place: tuple[Path, int]) -> None:
        subject, predicate, value = (terms.from_rdf(term) for term in triple)
        if (subject, predicate, value) not in self._places:
            self._places[subject, predicate, value] = place
            self.said[subject].setdefault(predicate, []).append(value)
            self.triples.append(triple)
            self.as_written.append(triple)

    def excuse(self, subject: Term, predicate: str, value: Term, *, in_force: bool) -> None:
        """Stop reporting a triple as a mistake and, unless it stays `in_force`, stop applying it."""
        self.excused.add((subject, predicate, value))
        if not in_force and value in (values := self.values(subject, predicate)):
            values.remove(value)
            if not values:
                del self.said[subject][predicate]
            stated = terms.to_rdf(subject), rdf.NamedNode(predicate), terms.to_rdf(value)
            self.triples = [each for each in self.triples if tuple(each) != stated]

    def place(self, subject: Term, predicate: str, value: Term) -> tuple[Path, int]:
        return self._places[subject, predicate, value]

    def values(self, subject: Term, predicate: str) -> list[Term]:
        return self.said[subject].get(predicate, []) if subject in self.said else []

    def one(self, subject: Term, predicate: str) -> Term | None:
        return next(iter(self.values(subject, predicate)), None)

    def text(self, subject: Term, predicate: str) -> str | None:
        """Of several languages: the text without one, else the English."""
        texts = dict(terms.split(value) for value in reversed(self.values(subject, predicate)) if value[0] == LITERAL)
        return texts.get("", texts.get("@en", next(reversed(texts.values()), None)))

    def number(self, subject: Term, predicate: str) -> int | None:
        written = self.text(subject, predicate)
        return None if written is None else int(written)

    def is_set(self, subject: Term, predicate: str) -> bool:
        return self.text(subject, predicate) in ("true", "1")

    def items(self, head: Term) -> list[Term] | None:
        """The members of an RDF list; None if it is not one."""
        cells: dict[Term, Term] = {}
        while head != RDF + "nil":
            first, rest = self.values(head, RDF + "first"), self.values(head, RDF + "rest")
            if head in cells or len(first) != 1 or len(rest) != 1:
                return None
            cells[head], head = first[0], rest[0]
        return list(cells.values())

    def nested(self, shape: Term) -> Iterator[Term]:
        """The shapes that this one applies to its values."""
        for predicate in NESTING:
            yield from self.values(shape, predicate)
        for predicate in COMBINING:
            for head in self.values(shape, predicate):
                yield from self.items(head) or ()

    def all(self) -> list[Term]:
        declared = {SH + "NodeShape", SH + "PropertyShape"}
        found = {
            subject: None
            for subject, said in self.said.items()
            if declared.intersection(said.get(TYPE, ()))
            or any(each in said for each in (*TARGETS, *NESTING, *COMBINING))
        }
        return list(found | {each: None for shape in found for each in self.nested(shape) if each[0] != LITERAL})

    def step(self, path: Term) -> tuple[str, bool] | None:
        """The predicate of a plain or inverse path, and whether it is inverse; None for any other path."""
        if path[0] != BLANK:
            return path, False
        inverse = self.one(path, SH + "inversePath")
        return (inverse, True) if inverse and inverse[0] != BLANK else None

    def constraints(self, shape: Term) -> set[str]:
        """The SHACL parameters by which it can fail."""
        found = {predicate for predicate in self.said.get(shape, ()) if predicate.startswith(SH)} - DESCRIPTIVE
        return found if self.is_set(shape, SH + "closed") else found - {SH + "closed"}

    def short(self, term: Term) -> str:
        """For messages."""
        if term[0] in (LITERAL, BLANK):
            return repr(terms.text_of(term)) if term[0] == LITERAL else "a blank node"
        known = ((prefix, iri) for prefix, iri in self.prefixes.items() if term.startswith(iri))
        return next((f"{prefix}:{term.removeprefix(iri)}" for prefix, iri in known), f"<{term}>")
