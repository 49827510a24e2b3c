"""Holding a document to the shapes. A compiled check may clear it of ours; pyshacl judges and words all the rest."""

import threading
from collections import defaultdict
from collections.abc import Iterable

from app import shipped
from app.errors import ConfigurationError, DomainError
from app.fdp import profiles
from app.fdp.graph import Graph
from app.fdp.vocabulary import short_name
from app.metadata import terms
from app.metadata.model.shapes import Shapes
from app.metadata.terms import SUBCLASS_OF, TYPE, Description, Term
from app.metadata.validation.compiled import CompiledShape, compile_shape
from app.store.hub import Hub, per_hub
from connectors import rdf
from connectors.rdf import RDF, SH, BlankNode, NamedNode, Triple

_MAX_NAMED = 10


class Invalid(DomainError):
    def __init__(self, message: str, report: list[Triple]) -> None:
        super().__init__(message)
        self.report = report


class QuickCheck:
    """For shapes that target classes and the subjects of properties, as ours do."""

    def __init__(self, triples: Iterable[Triple]) -> None:
        shapes = Shapes()
        for each in triples:
            shapes.add(each, (shipped.PROFILES, 0))
        # By class or by predicate. None is a shape that only pyshacl can judge.
        self._by_target: dict[Term, list[CompiledShape | None]] = defaultdict(list)
        for shape in shapes.all():
            for kind in (SH.targetClass, SH.targetSubjectsOf):
                for target in shapes.values(shape, kind.value):
                    self._by_target[target].append(compile_shape(shapes, shape))

    def clears(self, document: Graph) -> bool:
        nodes: dict[Term, Description] = {
            terms.from_rdf(node): {
                predicate.value: tuple(map(terms.from_rdf, document.values(node, predicate)))
                for predicate in document.predicates(node)
            }
            for node in document.described()
        }

        def all_belong(values: tuple[Term, ...], classes: tuple[str, ...]) -> bool:
            return all(each in nodes.get(value, {}).get(TYPE, ()) for value in values for each in classes)

        # A subclass would make more nodes into targets than their types show.
        return not any(SUBCLASS_OF in said for said in nodes.values()) and all(
            shape and shape.clears(said, all_belong)
            for said in nodes.values()
            for target in (*said.get(TYPE, ()), *said)
            for shape in self._by_target.get(target, ())
        )


class Authority:
    def __init__(self, shapes: list[Triple]) -> None:
        self._shapes = rdf.to_graph(shapes)
        # pyshacl adds to the graph of shapes that it is given.
        self._turn = threading.Lock()

    def report(self, document: Iterable[Triple]) -> list[Triple] | None:
        """The validation report, if there is a violation. Warnings refuse nothing."""
        import pyshacl
        from pyshacl.errors import ReportableRuntimeError

        data = rdf.to_graph(document)
        try:
            with self._turn:
                conforms, report, _ = pyshacl.validate(data, shacl_graph=self._shapes, allow_warnings=True)
            if isinstance(report, Exception):
                raise report
        except (ReportableRuntimeError, ValueError, TypeError, ArithmeticError, RecursionError) as error:
            raise DomainError(f"The shapes cannot be applied: {error}") from error
        return None if conforms else rdf.parse(report.serialize(format="nt", encoding="utf-8"), rdf.N_TRIPLES)


@per_hub
def quick_check(hub: Hub) -> QuickCheck:
    return QuickCheck(profiles.shipped_shapes(hub))


@per_hub
def _of_all_shapes(hub: Hub) -> Authority:
    return Authority([*profiles.shipped_shapes(hub), *profiles.site_shapes(hub)])


@per_hub
def _of_site_shapes(hub: Hub) -> Authority:
    return Authority(profiles.site_shapes(hub))


def require_valid(hub: Hub, document: Graph) -> None:
    """Refuse a document that breaks the built-in shapes or the site's."""
    cleared = quick_check(hub).clears(document)
    if cleared and not hub.settings.fdp_shapes:
        return
    if report := (_of_site_shapes if cleared else _of_all_shapes)(hub).report(document):
        raise Invalid(f"The record does not fit the shapes. {' '.join(faults(Graph(report)))}", report)


def site_faults(hub: Hub, document: Graph) -> list[str]:
    """List what the site's own shapes hold against the document."""
    return faults(Graph(_of_site_shapes(hub).report(document) or ()))


def require_usable_shapes(hub: Hub) -> None:
    # A shape's constraints are only read when it has a node to check.
    targets = [each.object for each in profiles.site_shapes(hub) if each.predicate == SH.targetClass]
    try:
        _of_site_shapes(hub).report([Triple(BlankNode(), RDF.type, each) for each in targets])
    except DomainError as error:
        raise ConfigurationError(f"FDP_SHAPES are not valid SHACL. {error}") from error


def faults(report: Graph) -> list[str]:
    """Word the violations in a validation report."""
    found = set()
    for result in report.subjects(SH.resultSeverity, SH.Violation):
        paths = [short_name(each.value) for each in report.values(result, SH.resultPath) if isinstance(each, NamedNode)]
        messages = [each.value for each in report.values(result, SH.resultMessage)]
        found.add(": ".join([*paths, *messages[:1]]).rstrip(".") + ".")
    return sorted(found)[:_MAX_NAMED]
