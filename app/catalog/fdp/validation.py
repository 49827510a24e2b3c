"""Holding a document to the shapes."""

import threading
from collections.abc import Iterable

from app.catalog.fdp import profiles
from app.catalog.fdp.graph import Graph
from app.catalog.fdp.vocabulary import short_name
from app.errors import ConfigurationError, DomainError
from app.store.hub import Hub, per_hub
from connectors import rdf
from connectors.rdf import RDF, SH, BlankNode, NamedNode, Triple

_MAX_NAMED = 10


class Invalid(DomainError):
    def __init__(self, message: str, report: list[Triple]) -> None:
        super().__init__(message)
        self.report = report


class _Shapes:
    def __init__(self, triples: list[Triple]) -> None:
        self._graph = rdf.to_graph(triples)
        # pyshacl adds to the graph of shapes that it is given.
        self._lock = threading.Lock()

    def report(self, document: Iterable[Triple]) -> list[Triple] | None:
        """The validation report, if there is a violation. Warnings refuse nothing."""
        import pyshacl

        with self._lock:
            conforms, report, _ = pyshacl.validate(rdf.to_graph(document), shacl_graph=self._graph, allow_warnings=True)
        if isinstance(report, Exception):
            raise report
        return None if conforms else rdf.parse(report.serialize(format="nt", encoding="utf-8"), rdf.N_TRIPLES)


@per_hub
def _shapes(hub: Hub) -> _Shapes:
    return _Shapes(profiles.all_shapes(hub))


def require_valid(hub: Hub, document: Graph) -> None:
    if report := _shapes(hub).report(document):
        raise Invalid(f"The record does not fit the shapes. {' '.join(_faults(Graph(report)))}", report)


def require_usable_shapes(hub: Hub) -> None:
    from pyshacl.errors import ReportableRuntimeError

    # A shape's constraints are only read when it has a node to check.
    targets = (each.object for each in profiles.site_shapes(hub) if each.predicate == SH.targetClass)
    try:
        _shapes(hub).report([Triple(BlankNode(), RDF.type, each) for each in targets])
    except ReportableRuntimeError as error:
        raise ConfigurationError(f"FDP_SHAPES are not valid SHACL. {error}") from error


def _faults(report: Graph) -> list[str]:
    faults = set()
    for result in report.subjects(SH.resultSeverity, SH.Violation):
        paths = [short_name(each.value) for each in report.values(result, SH.resultPath) if isinstance(each, NamedNode)]
        messages = [each.value for each in report.values(result, SH.resultMessage)]
        faults.add(": ".join([*paths, *messages[:1]]).rstrip(".") + ".")
    return sorted(faults)[:_MAX_NAMED]
