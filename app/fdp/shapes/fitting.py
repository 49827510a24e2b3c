"""Bringing what the hub itself says about a record in line with the site's profile.

A value is given the datatype that the shape asks for, and an addition of the hub's that the profile would refuse is
left out. What a person stated as RDF is never touched.
"""

from collections.abc import Callable
from dataclasses import dataclass

from app.fdp.graph import Graph, Node
from app.fdp.shapes import datatypes
from app.fdp.shapes.quick_check import QuickCheck
from app.fdp.shapes.shape import Shape
from app.fdp.shapes.shape_set import ShapeSet
from connectors.formats.values import identifiers
from connectors.rdf import DCAT, DCT, RDF, Literal, NamedNode, Term, Triple

_MAX_DEPTH = 4
_NEVER_LEFT_OUT = (RDF.type, DCT.isPartOf)


@dataclass
class Fitting:
    shapes: ShapeSet
    document: Graph
    # What a person stated as RDF.
    stated: Graph
    # Whether a statement about the record is there only because the hub adds it.
    is_addition: Callable[[Triple], bool]

    def apply(self, subject: NamedNode) -> None:
        """Fit the document in place."""
        self._check = QuickCheck(self.shapes)
        # The nodes whose class or shape a property asks for.
        self._asked: set[Node] = {subject}
        document = self.document
        own = self.shapes.targeting(document.values(subject, RDF.type), document.predicates(subject))
        properties = self.shapes.properties(own)
        self._cast(subject, properties, 0)
        others = [each for each in document.described() if not isinstance(each, Literal)]
        for node in others:
            if node not in self._asked and (shapes := self.shapes.targeting(document.values(node, RDF.type))):
                self._cast(node, self.shapes.properties(shapes), _MAX_DEPTH)
        for shape in properties:
            if not shape.is_shipped or shape.path in (DCT.publisher, DCAT.accessService):
                self._leave_out(subject, shape)
        for node in others:
            if node not in self._asked:
                self._untype(node)

    def _cast(self, node: Node, properties: list[Shape], depth: int) -> None:
        for shape in properties:
            path, values = shape.predicate, self.document.values(node, shape.predicate)
            if not values and path == DCT.identifier and shape.min_count and _is_registered(node):
                self.document.add(node, path, Literal(node.value))
            if not values:
                continue
            if not shape.is_shipped:
                fitted = [self._as_asked(Triple(node, path, each), each, shape) for each in values]
                if fitted != values:
                    self.document.take(node, path)
                    self.document.add(node, path, *fitted)
            if (shape.nodes or shape.classes) and depth < _MAX_DEPTH:
                for each in self.document.nodes(node, path):
                    self._asked.add(each)
                    self._cast(each, self.shapes.inner(shape), depth + 1)

    def _as_asked(self, statement: Triple, value: Term, shape: Shape) -> Term:
        return value if statement in self.stated else datatypes.cast(value, shape, is_end=shape.path == DCAT.endDate)

    def _leave_out(self, subject: NamedNode, shape: Shape) -> None:
        """The last go first, and none that the profile requires: that would hide from its writer what to mend."""
        path, values = shape.predicate, self.document.values(subject, shape.predicate)
        added = [each for each in reversed(values) if self.is_addition(Triple(subject, path, each))]
        if path in _NEVER_LEFT_OUT or not added:
            return
        refused = [each for each in added if self._check.refuses(self.document, shape, each)]
        for each in dict.fromkeys((*refused, *added)):
            is_too_many = shape.max_count is not None and len(values) > shape.max_count
            if is_too_many or (each in refused and len(values) > shape.min_count):
                values.remove(each)
                self.document.remove(subject, path, each)
                if not any(statement.object == each for statement in self.document) and each != subject:
                    self.document.forget([each])

    def _untype(self, node: Node) -> None:
        """A funder or an affiliation is an agent, but need not say so where agents must have an e-mail address."""
        for kind in self.document.values(node, RDF.type):
            is_ours = Triple(node, RDF.type, kind) not in self.stated
            is_ruled = is_ours and any(not each.is_shipped for each in self.shapes.targeting([kind]))
            if is_ruled and self._check.refuses(self.document, None, node):
                self.document.remove(node, RDF.type, kind)


def _is_registered(node: Node) -> bool:
    return isinstance(node, NamedNode) and bool(identifiers.orcid(node.value) or identifiers.ror(node.value))
