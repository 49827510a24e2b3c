"""Shapes that run SPARQL. A query may read anything, so any change can alter the validity of all their targets."""

from collections.abc import Iterable

from app.metadata.graph import Graph
from app.metadata.model import Model
from app.metadata.model.shapes import Shapes
from app.metadata.terms import SH, SUBCLASS_OF, TYPE, Term


class QueryingShapes:
    def __init__(self, model: Model) -> None:
        querying = _querying(model.shapes)
        self._classes, self._nodes, self._subjects_of, self._objects_of = (
            [target for target, shapes in by_target.items() if querying.intersection(shapes)]
            for by_target in model.targets.values()
        )

    def targets(self, graph: Graph) -> set[Term]:
        found = {graph.names.term(node) for node in self._nodes}
        if self._classes:
            found.update(graph.subjects(TYPE, _with_subclasses(graph, self._classes)))
        for predicate in self._subjects_of:
            found.update(subject for subject, _ in graph.pairs(predicate))
        for predicate in self._objects_of:
            found.update(value for _, value in graph.pairs(predicate))
        return found


def _querying(shapes: Shapes) -> set[Term]:
    """Those with a query, those that use a constraint component of the site's own, and those that nest either."""
    parameters = (each for component in shapes.said for each in shapes.values(component, SH + "parameter"))
    marks = {SH + "sparql", *(path for each in parameters for path in shapes.values(each, SH + "path"))}
    active = [shape for shape in shapes.all() if not shapes.is_set(shape, SH + "deactivated")]
    found = {shape for shape in active if marks.intersection(shapes.said.get(shape, ()))}
    while outer := {shape for shape in active if shape not in found and found.intersection(shapes.nested(shape))}:
        found |= outer
    return found


def _with_subclasses(graph: Graph, classes: Iterable[Term]) -> set[Term]:
    found = set(classes)
    while more := set(graph.subjects(SUBCLASS_OF, found)) - found:
        found |= more
    return found
