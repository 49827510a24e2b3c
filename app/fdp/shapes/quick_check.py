"""A fast check of the common constraints. It clears a document or leaves it to pyshacl, and never refuses one."""

import operator
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from app.fdp.graph import Graph
from app.fdp.shapes.shape import Shape
from app.fdp.shapes.shape_set import ShapeSet
from app.metadata import terms
from app.metadata.validation.compiled import datatype_test
from connectors.rdf import RDF, RDFS, SH, XSD, BlankNode, Literal, NamedNode, Term

_MAX_DEPTH = 8
_EXACT_NUMBERS = {XSD[each] for each in ("integer", "decimal", "nonNegativeInteger", "positiveInteger", "long", "int")}
_WITHIN = {
    "minInclusive": operator.ge,
    "maxInclusive": operator.le,
    "minExclusive": operator.gt,
    "maxExclusive": operator.lt,
}

_test_of = lru_cache(maxsize=200)(datatype_test)


class _Unsure(Exception):
    """Only pyshacl can tell."""


class QuickCheck:
    def __init__(self, shapes: ShapeSet) -> None:
        self._shapes = shapes

    def clears(self, document: Graph) -> bool:
        """Say whether the document surely fits."""
        # A subclass would make more nodes into targets than their types show.
        if not self._shapes.is_understood or any(
            document.values(each, RDFS.subClassOf) for each in document.described()
        ):
            return False
        try:
            return all(_fits(document, shape, focus) for shape, focus in self._targets(document))
        except _Unsure:
            return False

    def refuses(self, document: Graph, shape: Shape | None, value: Term) -> bool:
        """Say whether the value surely does not fit the property shape, or the shapes of its own classes."""
        try:
            own = self._shapes.targeting(document.values(value, RDF.type))
            fits = shape is None or _value_fits(document, shape, value, 1)
            return not (fits and all(_fits(document, each, value) for each in own))
        except _Unsure:
            return False

    def _targets(self, document: Graph) -> Iterator[tuple[Shape, Term]]:
        by_object = self._shapes.targets[SH.targetObjectsOf]
        for node in document.described():
            predicates = document.predicates(node)
            yield from ((each, node) for each in self._shapes.targeting(document.values(node, RDF.type), predicates))
            for predicate in by_object.keys() & predicates:
                assert isinstance(predicate, NamedNode)
                yield from (
                    (each, value) for each in by_object[predicate] for value in document.values(node, predicate)
                )
        for node, shapes in self._shapes.targets[SH.targetNode].items():
            yield from ((each, node) for each in shapes)


def is_well_formed(value: Literal) -> bool:
    """Say whether a literal is in a usual spelling of its datatype."""
    return bool(_test_of(value.datatype.value)(terms.from_rdf(value)))


def _fits(document: Graph, shape: Shape, focus: Term, depth: int = 0) -> bool:
    if not shape.is_understood or depth > _MAX_DEPTH:
        raise _Unsure
    values = document.values(focus, shape.path) if shape.path else [focus]
    if len(values) < shape.min_count or not all(each in values for each in shape.has_values):
        return False
    if not values:
        return True
    if shape.max_count is not None and len(values) > shape.max_count:
        return False
    if shape.unique_language:
        tags = Counter(each.language for each in values if isinstance(each, Literal) and each.language)
        if any(count > 1 for count in tags.values()):
            return False
    return all(_value_fits(document, shape, each, depth) for each in values)


def _value_fits(document: Graph, shape: Shape, value: Term, depth: int) -> bool:
    if not _term_fits(shape, value) or not all(each in document.values(value, RDF.type) for each in shape.classes):
        return False
    # A warning refuses nothing, except where it makes a value miss a nested shape.
    inner = (*shape.nodes, *(each for each in shape.properties if each.is_binding or depth))
    if not all(_fits(document, each, value, depth + 1) for each in inner):
        return False
    return all(_fits_one(document, options, value, depth + 1) for options in shape.alternatives)


def _fits_one(document: Graph, options: list[Shape], value: Term, depth: int) -> bool:
    is_sure = True
    for each in options:
        try:
            if _fits(document, each, value, depth):
                return True
        except _Unsure:
            is_sure = False
    if not is_sure:
        raise _Unsure
    return False


def _term_fits(shape: Shape, value: Term) -> bool:
    if type(value) not in shape.kinds or (shape.choices is not None and value not in shape.choices):
        return False
    if shape.patterns or shape.min_length is not None or shape.max_length is not None:
        text = value.value
        is_too_long = shape.max_length is not None and len(text) > shape.max_length
        if isinstance(value, BlankNode) or is_too_long or len(text) < (shape.min_length or 0):
            return False
        if not all(each.search(text) for each in shape.patterns):
            return False
    if not (shape.datatype or shape.bounds or shape.languages is not None):
        return True
    if not isinstance(value, Literal) or shape.datatype not in (None, value.datatype):
        return False
    if not is_well_formed(value):
        raise _Unsure
    if shape.languages is not None and not any(f"{value.language}-".startswith(f"{each}-") for each in shape.languages):
        return False
    return all(_WITHIN[name](_number(value), _number(bound)) for name, bound in shape.bounds.items())


def _number(value: Literal) -> Decimal:
    if value.datatype not in _EXACT_NUMBERS or not is_well_formed(value):
        raise _Unsure
    return Decimal(value.value)
