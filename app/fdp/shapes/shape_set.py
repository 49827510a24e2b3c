"""Reading a graph of shapes."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress

from app.fdp.graph import Graph
from app.fdp.shapes.shape import ANY_KIND, LAST, Section, Shape, properties_of
from app.fdp.vocabulary import DASH
from app.metadata.model.shapes import DESCRIPTIVE
from connectors.formats.dcat.vocabulary import OWL, SKOS
from connectors.rdf import RDF, RDFS, SH, BlankNode, Literal, NamedNode, Term, Triple

TARGETS = (SH.targetClass, SH.targetSubjectsOf, SH.targetObjectsOf, SH.targetNode)
BOUNDS = ("minInclusive", "maxInclusive", "minExclusive", "maxExclusive")

_KINDS = {"IRI": NamedNode, "BlankNode": BlankNode, "Literal": Literal}
_CONSTRAINTS = "minCount maxCount nodeKind datatype class in hasValue pattern minLength maxLength languageIn uniqueLang"
_UNDERSTOOD = DESCRIPTIVE | {
    SH.iri + each for each in (*_CONSTRAINTS.split(), *BOUNDS, "node", "property", "and", "or")
}
_TRUE = ("true", "1")
_MAX_PATH_DEPTH = 4


class ShapeSet:
    """`shipped` are the hub's own shapes, and `added` the site's, whose wording comes first."""

    def __init__(self, shipped: Iterable[Triple], added: Iterable[Triple] = ()) -> None:
        self.graph = Graph(added)
        self._of_site = set(self.graph.described())
        self.graph.update(shipped)
        self.by_id: dict[Term, Shape] = {}
        # By the kind of target, and the class, predicate or node that it names.
        self.targets: dict[NamedNode, dict[Term, list[Shape]]] = {kind: defaultdict(list) for kind in TARGETS}
        for node in self.graph.described():
            for kind in TARGETS:
                is_class = kind == SH.targetClass and {RDFS.Class, OWL.Class} & {*self.graph.values(node, RDF.type)}
                for target in (*self.graph.values(node, kind), *([node] if is_class else ())):
                    self.targets[kind][target].append(self._read(node))
        # A constraint component of its own can make any property of a shape a constraint.
        self.is_understood = not self.graph.subjects(RDF.type, SH.ConstraintComponent)
        self._merged: dict[tuple[Shape, ...], list[Shape]] = {}

    def targeting(self, classes: Iterable[Term], predicates: Iterable[Term] = ()) -> list[Shape]:
        """List the shapes that apply to a node of these classes, which has these predicates."""
        by_class = (shape for each in classes for shape in self.targets[SH.targetClass].get(each, ()))
        by_predicate = (shape for each in predicates for shape in self.targets[SH.targetSubjectsOf].get(each, ()))
        return list(dict.fromkeys((*by_class, *by_predicate)))

    def properties(self, shapes: Collection[Shape]) -> list[Shape]:
        """Merge what these node shapes say of each predicate."""
        if (key := tuple(shapes)) not in self._merged:
            self._merged[key] = properties_of(shapes)
        return self._merged[key]

    def classes_of(self, shape: Shape) -> list[Term]:
        """List the classes that a node has which is described under this property."""
        targeted = (each for node in shape.nodes for each in self.graph.values(node.id, SH.targetClass)[:1])
        stated = (each for node in shape.nodes for each in node.classes)
        fixed = (value for each in self.properties(shape.nodes) if each.path == RDF.type for value in each.has_values)
        return list(dict.fromkeys((*shape.classes, *targeted, *stated, *fixed)))

    def inner(self, shape: Shape) -> list[Shape]:
        """List the properties of a node that is described under this property."""
        options = [each for first, *_ in shape.alternatives for each in (first, *first.nodes) if each.properties]
        own = [shape] if shape.properties else []
        return self.properties([*own, *shape.nodes, *options, *self.targeting(self.classes_of(shape))])

    def label(self, term: Term) -> str:
        """Return the name that the shapes give to a value, or nothing."""
        return self._text(term, SKOS.prefLabel) or self._text(term, RDFS.label)

    def _read(self, node: Term) -> Shape:
        if node in self.by_id:
            return self.by_id[node]
        shape = self.by_id[node] = Shape(node, is_shipped=node not in self._of_site)
        if self._text(node, SH.deactivated) in _TRUE:
            return shape
        try:
            self._read_constraints(shape)
        except (ValueError, KeyError, re.error):
            shape.is_understood = False
        self._read_wording(shape)
        return shape

    def _read_constraints(self, shape: Shape) -> None:
        node, values = shape.id, self.graph.values
        paths = values(node, SH.path)
        shape.path = next((each for each in paths if isinstance(each, NamedNode)), None)
        shape.steps = self._steps(paths[0]) if paths and not shape.path else ()
        used = {each.value for each in self.graph.predicates(node) if each.value.startswith(SH.iri)}
        if self._text(node, SH.closed) not in _TRUE:
            used.discard(SH.closed.value)
        once = (SH.path, SH.datatype, SH.nodeKind, SH["in"], SH.languageIn, SH.minCount, SH.maxCount)
        is_plain = not values(node, SH.flags) and all(len(values(node, each)) < 2 for each in once)
        shape.is_understood = used <= _UNDERSTOOD and is_plain and bool(shape.path or not paths)
        shape.is_binding = values(node, SH.severity) in ([], [SH.Violation])
        shape.nodes = [*map(self._read, values(node, SH.node))]
        shape.nodes += (self._read(each) for head in values(node, SH["and"]) for each in self._members(head))
        shape.properties = [*map(self._read, values(node, SH["property"]))]
        options = ([*map(self._read, self._members(head))] for head in values(node, SH["or"]))
        shape.alternatives = [each for each in options if each]
        shape.min_count, shape.max_count = self._number(node, SH.minCount) or 0, self._number(node, SH.maxCount)
        shape.min_length, shape.max_length = self._number(node, SH.minLength), self._number(node, SH.maxLength)
        shape.datatype = next((each for each in values(node, SH.datatype) if isinstance(each, NamedNode)), None)
        shape.classes, shape.has_values = values(node, SH["class"]), values(node, SH.hasValue)
        shape.choices = next(map(self._members, values(node, SH["in"])), None)
        tags = ([tag.value.lower() for tag in self._members(head)] for head in values(node, SH.languageIn))
        shape.languages, shape.unique_language = next(tags, None), self._text(node, SH.uniqueLang) in _TRUE
        limits = ((name, each) for name in BOUNDS for each in values(node, SH[name]))
        shape.bounds = {name: each for name, each in limits if isinstance(each, Literal)}
        kinds = (
            {_KINDS[name] for name in each.value.removeprefix(SH.iri).split("Or")} for each in values(node, SH.nodeKind)
        )
        shape.kinds = frozenset(next(kinds, ANY_KIND))
        shape.patterns = [] if values(node, SH.flags) else [re.compile(each.value) for each in values(node, SH.pattern)]

    def _read_wording(self, shape: Shape) -> None:
        node, values = shape.id, self.graph.values
        shape.name = self._text(node, SH.name) or self._text(node, RDFS.label)
        shape.description, shape.message = self._text(node, SH.description), self._text(node, SH.message)
        shape.order, shape.defaults = self._order(node), values(node, SH.defaultValue)
        for group in values(node, SH.group)[:1]:
            name = self._text(group, RDFS.label) or self._text(group, SH.name)
            shape.section = Section(self._order(group), name, shape.is_shipped) if name else None
        shape.editor, shape.viewer = (
            next((each.value.removeprefix(DASH.iri) for each in values(node, DASH[name])), "")
            for name in ("editor", "viewer")
        )
        shape.is_hidden, shape.is_read_only = (self._text(node, each) in _TRUE for each in (DASH.hidden, DASH.readOnly))
        is_area = shape.editor in ("TextAreaEditor", "TextAreaWithLangEditor", "RichTextEditor")
        shape.is_multiline = is_area or self._text(node, DASH.singleLine) == "false"

    def _text(self, node: Term, predicate: NamedNode) -> str:
        """Of several languages: English, else the text without one, else the first."""
        texts = [each for each in self.graph.values(node, predicate) if isinstance(each, Literal)]
        texts.sort(key=lambda each: (not (each.language or "").startswith("en"), bool(each.language)))
        return texts[0].value if texts else ""

    def _number(self, node: Term, predicate: NamedNode) -> int | None:
        return int(text) if (text := self._text(node, predicate)) else None

    def _order(self, node: Term) -> float:
        with suppress(ValueError):
            return float(self._text(node, SH.order))
        return LAST

    def _steps(self, path: Term, depth: int = _MAX_PATH_DEPTH) -> tuple[NamedNode, ...]:
        """There are none if the path leads backwards or repeats: the record cannot state that in one place."""
        if isinstance(path, NamedNode):
            return (path,)
        options = [each for head in self.graph.values(path, SH.alternativePath) for each in self._members(head)]
        parts = [self._steps(each, depth - 1) for each in options or self._members(path)] if depth else []
        if options:
            return next(filter(None, parts), ())
        return tuple(step for each in parts for step in each) if all(parts) else ()

    def _members(self, head: Term) -> list[Term]:
        cells: dict[Term, list[Term]] = {}
        while head not in cells:
            cells[head] = self.graph.values(head, RDF.first)[:1]
            head = next(iter(self.graph.values(head, RDF.rest)), head)
        return [each for members in cells.values() for each in members]
