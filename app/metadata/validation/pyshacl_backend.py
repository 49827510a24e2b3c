"""pyshacl, which has the last word. It sees the whole graph, yet only what it asks for is read from the database."""

import logging
import threading
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import rdflib
from pyshacl.errors import ReportableRuntimeError
from pyshacl.pytypes import SHACLExecutor
from pyshacl.shapes_graph import ShapesGraph
from rdflib.store import Store

from app.errors import DomainError
from app.metadata import terms
from app.metadata.graph import Graph
from app.metadata.model import Model
from app.metadata.terms import LITERAL, Term
from app.metadata.violations import Violation
from connectors import rdf
from connectors.batching import batches

_SH = rdflib.SH

# A literal that is not what its datatype says is a finding here, and no reason for a traceback in the log.
logging.getLogger("rdflib.term").setLevel(logging.ERROR)
warnings.filterwarnings("ignore", "Parsing weird boolean")


class _LazyStore(Store):
    def __init__(self, graph: Graph, prefixes: dict[str, str]) -> None:
        super().__init__()
        self.graph = graph
        self._prefixes = {prefix: rdflib.URIRef(iri) for prefix, iri in prefixes.items()}
        self._nodes: dict[Term, Any] = {}
        self._terms: dict[Any, Term] = {}
        # By predicate and value; under None, those with any value.
        self._holders: dict[str, dict[Term | None, dict[Term, None]]] = {}

    def node(self, term: Term) -> Any:
        if term not in self._nodes:
            self._nodes[term] = rdf.to_rdflib(self.graph.names.to_rdf(term))
            self._terms[self._nodes[term]] = term
        return self._nodes[term]

    def term(self, node: Any) -> Term:
        if node in self._terms:
            return self._terms[node]
        if isinstance(node, rdflib.Literal):
            tag = f"@{node.language}" if node.language else terms.tag_of(str(node.datatype or rdflib.XSD.string))
            return terms.literal(str(node), tag)
        return self.graph.names.term(_as_term(node))

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        subject, predicate, value = (None if each is None else self.term(each) for each in triple_pattern)
        predicate = predicate and str(triple_pattern[1])
        for batch in batches([subject] if subject else self._subjects(predicate, value)):
            self.graph.load(batch)
            for each in batch:
                said = self.graph.describe(each)
                for p, o in terms.pairs({predicate: said.get(predicate, ())} if predicate else said):
                    if value in (None, o):
                        yield (self.node(each), rdflib.URIRef(p), self.node(o)), iter(())

    def _subjects(self, predicate: str | None, value: Term | None) -> Iterable[Term]:
        if not predicate:
            return self.graph.everything()
        if value and value[0] != LITERAL:
            return self.graph.subjects(predicate, [value])
        # The database has no index of literals, and a query asks again for each focus node.
        if predicate not in self._holders:
            holders = self._holders[predicate] = defaultdict(dict)
            for subject, held in self.graph.pairs(predicate):
                holders[held][subject] = holders[None][subject] = None
        return self._holders[predicate].get(value, ())

    def namespaces(self) -> Iterator[tuple[str, rdflib.URIRef]]:
        return iter(self._prefixes.items())

    def namespace(self, prefix: str) -> rdflib.URIRef | None:
        return self._prefixes.get(prefix)

    def prefix(self, namespace: rdflib.URIRef) -> str | None:
        return next((prefix for prefix, iri in self._prefixes.items() if iri == namespace), None)


class Authority:
    def __init__(self, model: Model) -> None:
        self._prefixes = model.shapes.prefixes
        graph = rdf.to_graph(model.shapes.triples)
        for prefix, iri in self._prefixes.items():
            graph.bind(prefix, iri, replace=True)
        self._shapes = {_as_term(shape.node): shape for shape in ShapesGraph(graph).shapes}
        # pyshacl's shapes and rdflib's query parser keep state while they work.
        self._turn = threading.Lock()

    def violations(self, graph: Graph, shape: Term, focus: list[Term]) -> list[Violation]:
        if shape not in self._shapes:
            return []
        store = _LazyStore(graph, self._prefixes)
        graph.names.load(focus)
        data = rdflib.Graph(store, bind_namespaces="none")
        try:
            with self._turn:
                _, results = self._shapes[shape].validate(SHACLExecutor(), data, [store.node(each) for each in focus])
        except (ReportableRuntimeError, ValueError, TypeError, ArithmeticError, RecursionError) as error:
            raise DomainError(f"The metadata cannot be checked against the model: {error}") from error
        return [found for _, result, parts in results if (found := _violation(store, result, parts))]


def _as_term(node: Any) -> Term:
    return f"_:{node}" if isinstance(node, rdflib.BNode) else str(node)


def _violation(store: _LazyStore, result: Any, parts: list[Any]) -> Violation | None:
    said = {p: o[1] if isinstance(o, tuple) else o for s, p, o in reversed(parts) if s == result}
    if said[_SH.resultSeverity] != _SH.Violation:
        return None
    path, value = said.get(_SH.resultPath), said.get(_SH.value)
    message = str(said.get(_SH.resultMessage) or f"{said[_SH.sourceConstraintComponent]} is violated")
    focus = store.term(said[_SH.focusNode])
    if isinstance(path, rdflib.BNode):
        # At the end of a longer path lies another subject's value, which the caller may have no right to see.
        return Violation(message, focus)
    return Violation(message, focus, path and str(path), None if value is None else store.term(value))
