"""One node shape or property shape, as far as the hub can follow it without pyshacl."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from connectors.formats.dcat.vocabulary import VCARD
from connectors.rdf import DCT, FOAF, BlankNode, Literal, NamedNode, Term

ANY_KIND: frozenset[type] = frozenset((NamedNode, BlankNode, Literal))
LAST = float("inf")
_FIRST = (DCT.title, FOAF.name, VCARD.fn, DCT.description)


class Section(NamedTuple):
    """An `sh:group`."""

    order: float
    name: str
    is_shipped: bool = False


@dataclass(eq=False)
class Shape:
    id: Term
    # None for a node shape, and for a path of several steps.
    path: NamedNode | None = None
    # Of a path of several steps: the predicates that lead along it, taking the first of any alternatives.
    steps: tuple[NamedNode, ...] = ()
    is_shipped: bool = False
    # Whether the attributes below hold all its constraints.
    is_understood: bool = True
    # False for a warning, which refuses nothing.
    is_binding: bool = True

    min_count: int = 0
    max_count: int | None = None
    kinds: frozenset[type] = ANY_KIND
    datatype: NamedNode | None = None
    classes: list[Term] = field(default_factory=list)
    choices: list[Term] | None = None
    has_values: list[Term] = field(default_factory=list)
    patterns: list[re.Pattern[str]] = field(default_factory=list)
    min_length: int | None = None
    max_length: int | None = None
    # By the name of the parameter, such as minInclusive.
    bounds: dict[str, Literal] = field(default_factory=dict)
    languages: list[str] | None = None
    unique_language: bool = False
    # Each value must fit all of `nodes` and `properties`, and one of each list in `alternatives`.
    nodes: list["Shape"] = field(default_factory=list)
    properties: list["Shape"] = field(default_factory=list)
    alternatives: list[list["Shape"]] = field(default_factory=list)

    name: str = ""
    description: str = ""
    message: str = ""
    order: float = LAST
    section: Section | None = None
    defaults: list[Term] = field(default_factory=list)
    # The names of DASH's, such as TextAreaEditor and LabelViewer.
    editor: str = ""
    viewer: str = ""
    is_hidden: bool = False
    is_read_only: bool = False
    is_multiline: bool = False

    @property
    def predicate(self) -> NamedNode:
        assert self.path
        return self.path

    @property
    def label(self) -> str:
        """Its `sh:name`, or else the name of its predicate in words."""
        last = self.steps[-1] if self.steps else self.path
        text = self.name or (words_of(last.value).lower() if last else "")
        return text[:1].upper() + text[1:]

    @property
    def datatypes(self) -> list[NamedNode]:
        """The datatypes that a value may have, where the shape names any."""
        if self.datatype:
            return [self.datatype]
        inner = (*self.nodes, *(each for options in self.alternatives for each in options))
        deeper = (each for shape in inner for options in shape.alternatives for each in options)
        return list(dict.fromkeys(each.datatype for each in (*inner, *deeper) if each.datatype))


def words_of(iri: str) -> str:
    """Make words of the last part of an IRI: `accessRights` and `ACCESS_RIGHTS` give "access rights"."""
    last = re.split("[/#:]", iri.rstrip("/#"))[-1]
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", last).replace("_", " ")
    return spaced.lower() if spaced.isupper() else spaced


def properties_of(shapes: Iterable[Shape]) -> list[Shape]:
    """List what these node shapes say of each predicate, as one shape for each, in the order that they ask for."""
    by_path: dict[NamedNode, Shape] = {}
    for each in sorted(_all_properties(shapes), key=lambda shape: shape.is_shipped):
        shape = each if each.is_binding else _advice_only(each)
        by_path[each.predicate] = _merged(by_path[each.predicate], shape) if each.path in by_path else shape
    return sorted(by_path.values(), key=lambda shape: shape.order)


def in_reading_order(shapes: Iterable[Shape]) -> list[Shape]:
    """Sort property shapes by `sh:order`. A name or a description that has none comes first."""
    rank = {path: at - len(_FIRST) for at, path in enumerate(_FIRST)}
    return sorted(shapes, key=lambda each: rank.get(each.predicate, LAST) if each.order == LAST else each.order)


def _all_properties(shapes: Iterable[Shape]) -> Iterator[Shape]:
    found = list(dict.fromkeys(shapes))
    for shape in found:
        yield from (each if each.path else _nested(each) for each in shape.properties if each.path or each.steps)
        found += (each for each in shape.nodes if each not in found)


def _nested(shape: Shape) -> Shape:
    """Spell a path of several steps as properties within each other, so that forms and pages can follow it."""
    found = replace(shape, path=shape.steps[-1], steps=())
    for step in reversed(shape.steps[:-1]):
        found = Shape(
            shape.id,
            step,
            is_shipped=shape.is_shipped,
            is_binding=shape.is_binding,
            min_count=min(shape.min_count, 1),
            properties=[found],
            order=shape.order,
            section=shape.section,
            is_hidden=shape.is_hidden,
            is_read_only=shape.is_read_only,
        )
    return found


def _advice_only(shape: Shape) -> Shape:
    return replace(shape, min_count=0, max_count=None, choices=None, patterns=[], has_values=[])


def _merged(first: Shape, other: Shape) -> Shape:
    """Both shapes' constraints, and the first one's wording where it has any."""
    worded = ("name", "description", "message", "section", "defaults", "editor", "viewer", "datatype", "languages")
    flags = ("unique_language", "is_hidden", "is_read_only", "is_multiline", "min_length", "max_length")
    listed = ("classes", "has_values", "patterns", "nodes", "properties", "alternatives")
    counts = [each for each in (first.max_count, other.max_count) if each is not None]
    choices = first.choices if other.choices is None else other.choices
    return replace(
        first,
        **{name: getattr(first, name) or getattr(other, name) for name in (*worded, *flags)},
        **{name: getattr(first, name) + getattr(other, name) for name in listed},
        is_understood=first.is_understood and other.is_understood,
        min_count=max(first.min_count, other.min_count),
        max_count=min(counts, default=None),
        kinds=first.kinds & other.kinds,
        choices=choices and [each for each in choices if first.choices is None or each in first.choices],
        bounds=other.bounds | first.bounds,
        order=other.order if first.order == LAST else first.order,
    )
