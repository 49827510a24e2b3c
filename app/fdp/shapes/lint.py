"""What is wrong with a schema's text, or would make checking a record too slow, each with its line."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from app.errors import DomainError, TooLarge
from app.fdp.shapes import backtracking
from app.fdp.vocabulary import with_usual_prefixes
from app.metadata import terms
from app.metadata.model import faults
from app.metadata.model.shapes import Shapes
from app.metadata.terms import SH, Term
from connectors import rdf_limits
from connectors.errors import FormatError

MAX_BYTES = 1_000_000
# Shapes that one value may be held to, counting each time that a nested one is applied.
MAX_APPLIED = 10_000
MAX_NESTING = 12
MAX_OPEN_PREDICATES = 2
_MAX_SHOWN = 10
_THIS = Path("this schema")

Fault = tuple[Term, str, Term, str]


def require_sound(definition: str, others: Mapping[str, str]) -> None:
    """Refuse Turtle that is not sound SHACL, or is costly. It may name the shapes in `others`, which are by name."""
    if len(definition.encode(errors="replace")) > MAX_BYTES:
        raise TooLarge(f"A schema has at most {MAX_BYTES:,} bytes. Divide it over several.", field="definition")
    try:
        shapes = _read(definition, _THIS)
    except FormatError as error:
        raise DomainError(str(error), field="definition") from error
    # DCAT-AP's own file has this name from a draft of SHACL, which no validator acts on.
    shapes.excused.update(
        (node, SH + "shape", each) for node, said in shapes.said.items() for each in said.get(SH + "shape", ())
    )
    for name, text in others.items():
        try:
            other = _read(text, Path(name))
        except FormatError:
            continue  # it is refused in its own turn
        described = set(shapes.said)
        for each in other.triples:
            if terms.from_rdf(each.subject) not in described:
                shapes.add(each, (Path("another schema"), 0))
    found = _in_this(faults.find(shapes)) or _in_this(_of_queries(shapes)) or _in_this(_costs(shapes))
    if found:
        shown = " ".join(f"Line {each}" for each in found[:_MAX_SHOWN])
        raise DomainError(f"The shapes cannot be used. {shown}", field="definition")


def _read(definition: str, name: Path) -> Shapes:
    shapes, content = Shapes(), with_usual_prefixes(definition)
    rdf_limits.check_turtle(content)
    shapes.read_turtle(content, name)
    return shapes


def _in_this(found: list[str]) -> list[str]:
    start = f"{_THIS}, line "
    return [each.removeprefix(start) for each in found if each.startswith(start)]


def _of_queries(shapes: Shapes) -> list[str]:
    if not any(SH + "select" in said or SH + "ask" in said for said in shapes.said.values()):
        return []
    from app.metadata.model import queries

    return queries.faults(shapes)


def _costs(shapes: Shapes) -> list[str]:
    located = ((shapes.place(*fault[:3]), fault[3]) for fault in (*_costly_texts(shapes), *_costly_nesting(shapes)))
    return [f"{file}, line {line}: {cause}" for (file, line), cause in sorted(located)]


def _costly_texts(shapes: Shapes) -> Iterator[Fault]:
    for subject, said in shapes.said.items():
        for value in said.get(SH + "pattern", ()):
            if backtracking.is_exponential(terms.text_of(value)):
                cause = "The pattern repeats a part that can match in several ways, which can take hours on one value."
                yield subject, SH + "pattern", value, cause
        for predicate in (SH + "select", SH + "ask"):
            for value in said.get(predicate, ()):
                if _multiplies(terms.text_of(value)):
                    cause = (
                        "The query that ends here combines every statement with every other. Tie its parts to $this."
                    )
                    yield subject, predicate, value, cause


def _multiplies(query: str) -> bool:
    from rdflib import Variable
    from rdflib.plugins.sparql.parser import parseQuery

    patterns = list(_triple_patterns(parseQuery(query)))
    islands: list[set[Any]] = [{Variable("this"), Variable("value")}]
    for each in patterns:
        if joined := {term for term in each if isinstance(term, Variable)}:
            touched = [island for island in islands if island & joined]
            islands = [*(island for island in islands if island not in touched), joined.union(*touched)]
    return len(islands) > 2 or sum(isinstance(each[1], Variable) for each in patterns) > MAX_OPEN_PREDICATES


def _triple_patterns(node: Any) -> Iterator[tuple[Any, ...]]:
    if getattr(node, "name", None) == "TriplesBlock":
        flat = [term for each in node.triples for term in each]
        yield from zip(flat[::3], flat[1::3], flat[2::3], strict=False)
    elif not isinstance(node, str) and hasattr(node, "__iter__"):
        for each in node.values() if isinstance(node, dict) else node:
            yield from _triple_patterns(each)


def _costly_nesting(shapes: Shapes) -> Iterator[Fault]:
    costs: dict[Term, int] = {}

    def cost(shape: Term, above: tuple[Term, ...]) -> int:
        if len(above) > 2 * MAX_NESTING:
            return MAX_APPLIED + 1
        if shape in above:
            # A way back that passes no property would apply the shape to the same node without end.
            return 1 if any(shapes.one(each, SH + "path") for each in above[above.index(shape) :]) else MAX_APPLIED + 1
        if shape not in costs:
            costs[shape] = 1 + sum(cost(each, (*above, shape)) for each in shapes.nested(shape))
        return costs[shape]

    for shape in shapes.all():
        if cost(shape, ()) > MAX_APPLIED and (said := shapes.said.get(shape)):
            predicate, values = next(iter(said.items()))
            cause = f"This nests shapes in a circle, over {MAX_NESTING} deep or over {MAX_APPLIED:,} times."
            yield shape, predicate, values[0], cause
            return
