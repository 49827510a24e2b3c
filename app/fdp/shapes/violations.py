"""pyshacl's verdict on a document, and its findings in plain words."""

import threading
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from app.errors import DomainError
from app.fdp.graph import Graph
from app.fdp.shapes import datatypes
from app.fdp.shapes.shape import Shape, words_of
from app.fdp.shapes.shape_set import ShapeSet
from app.fdp.vocabulary import short_name
from connectors import rdf
from connectors.rdf import SH, BlankNode, Literal, NamedNode, Term, Triple

_MAX_NAMED = 10
_BOUNDS = {
    "minInclusive": "Give {} or more.",
    "maxInclusive": "Give {} or less.",
    "minExclusive": "Give more than {}.",
    "maxExclusive": "Give less than {}.",
}
_KINDS = {NamedNode: "a web address", BlankNode: "its details", Literal: "a text"}


class Violation(NamedTuple):
    focus: Term
    path: NamedNode | None
    # The constraint component without its ending, such as MinCount.
    kind: str
    message: str
    # What the shape calls the property.
    label: str = ""
    # In place of `path`, if that has several steps.
    steps: tuple[NamedNode, ...] = ()


class Authority:
    """pyshacl with one graph of shapes."""

    def __init__(self, shapes: Iterable[Triple]) -> None:
        self._shapes = rdf.to_graph(shapes)
        # pyshacl adds to the graph of shapes that it is given.
        self._turn = threading.Lock()

    def report(self, document: Iterable[Triple]) -> list[Triple] | None:
        """Return the validation report, if there is a violation. Warnings refuse nothing."""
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


def in_report(report: Graph, shapes: ShapeSet, counts: Callable[[Violation], bool] = bool) -> list[Violation]:
    """List the violations that count, and take the others out of the report.

    Of a nested shape, those inside it are listed, since they say what to mend.
    """
    found: set[Violation] = set()
    results = [(node, each) for node in report.described() for each in report.values(node, SH.result)]
    for node, result in results:
        listed = [*_of_result(report, shapes, result)]
        found.update(filter(counts, listed))
        if listed and not any(map(counts, listed)):
            report.remove(node, SH.result, result)
            report.forget([result])
    return sorted(found, key=lambda each: (each.path.value if each.path else "", each.message))


def trail(document: Graph, subject: Term, violation: Violation) -> list[tuple[Term, NamedNode]]:
    """List the steps from the subject to what is at fault, each as a node and the predicate that leads on from it."""
    ways: dict[Term, list[tuple[Term, NamedNode]]] = {subject: []}
    for node in (queue := [subject]):
        for predicate in document.predicates(node):
            fresh = [each for each in document.nodes(node, predicate) if each not in ways]
            ways |= {each: [*ways[node], (node, predicate)] for each in fresh}
            queue += fresh
    found, reached = [*ways.get(violation.focus, ())], [violation.focus]
    for step in [violation.path] if violation.path else violation.steps:
        found += ((node, step) for node in reached[:1])
        reached = [each for node in reached[:1] for each in document.nodes(node, step)]
    return found


def worded(document: Graph, subject: Term, violations: Iterable[Violation]) -> list[str]:
    """Word violations for a program's user, who knows the properties by their prefixed names."""
    trails = sorted(([step.value for _, step in trail(document, subject, each)], each.message) for each in violations)
    named = (f"{' / '.join(map(short_name, steps))}: {message}" if steps else message for steps, message in trails)
    return list(dict.fromkeys(named))[:_MAX_NAMED]


def _of_result(report: Graph, shapes: ShapeSet, result: Term) -> Iterator[Violation]:
    def one(predicate: NamedNode) -> Term | None:
        return next(iter(report.values(result, predicate)), None)

    if one(SH.resultSeverity) != SH.Violation:
        return
    inside = [each for detail in report.values(result, SH.detail) for each in _of_result(report, shapes, detail)]
    if inside := [each for each in inside if (each.path or each.steps) and not isinstance(each.focus, Literal)]:
        yield from inside
        return
    path, focus, source, said = one(SH.resultPath), one(SH.focusNode), one(SH.sourceShape), one(SH.resultMessage)
    component = one(SH.sourceConstraintComponent)
    kind = component.value.removeprefix(SH.iri).removesuffix("ConstraintComponent") if component else ""
    shape = shapes.by_id.get(source) if source else None
    message = (shape and (shape.message or _plain(shapes, shape, kind))) or (
        said.value if said else "This does not fit"
    )
    assert focus
    label, steps = (shape.label, shape.steps) if shape else ("", ())
    yield Violation(focus, path if isinstance(path, NamedNode) else None, kind, message.rstrip(".") + ".", label, steps)


def _plain(shapes: ShapeSet, shape: Shape, kind: str) -> str | None:
    def names(values: Iterable[Term]) -> str:
        listed = [
            each.value if isinstance(each, Literal) else shapes.label(each) or words_of(each.value) for each in values
        ]
        return ", ".join(listed[:_MAX_NAMED]) + ", …" * (len(listed) > _MAX_NAMED)

    if bound := shape.bounds.get(parameter := kind[:1].lower() + kind[1:]):
        return _BOUNDS[parameter].format(bound.value)
    if kind in ("Datatype", "Node", "Or") and shape.datatypes:
        return f"Give {datatypes.expected(shape.datatypes)}."
    if kind == "Pattern" and shape.patterns:
        is_mail = shape.patterns[0].pattern.startswith("^mailto:")
        return "Give an e-mail address." if is_mail else f"Give this in the form {shape.patterns[0].pattern}"
    return {
        "MinCount": "Fill this in." if shape.min_count == 1 else f"Give at least {shape.min_count} values.",
        "MaxCount": "Give only one value." if shape.max_count == 1 else f"Give at most {shape.max_count} values.",
        "MinLength": f"Give at least {shape.min_length} characters.",
        "MaxLength": f"Give at most {shape.max_length} characters.",
        "NodeKind": f"Give {' or '.join(words for each, words in _KINDS.items() if each in shape.kinds)}.",
        "In": f"Choose one of: {names(shape.choices or ())}.",
        "HasValue": f"This must include: {names(shape.has_values)}.",
        "Class": f"This must be a known {names(shape.classes).lower()}.",
        "UniqueLang": "Give one text for each language.",
        "LanguageIn": f"Give this in one of the languages {', '.join(shape.languages or ())}.",
        "Node": "This is not one of the values that the profile allows.",
        "Or": "This is not in any of the forms that the profile allows.",
        "Closed": "The profile does not allow this property.",
    }.get(kind)
