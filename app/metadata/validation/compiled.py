"""A fast check of the common constraints. It can only clear a subject: any doubt goes to pyshacl."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from app.metadata import terms
from app.metadata.model.shapes import Shapes
from app.metadata.terms import BLANK, LITERAL, RDF, SH, XSD, Description, Term

Test = Callable[[Term], object]

_DAY, _DECIMAL = "[0-9]{4}-[0-9]{2}-[0-9]{2}", r"[+-]?[0-9]{1,200}(\.[0-9]{1,200})?"
# The usual spellings of each datatype, and what must then also be able to read them.
_SPELLINGS: dict[str, tuple[str, Callable[[str], object] | None]] = {
    "integer": ("[+-]?[0-9]{1,200}", None),
    "long": ("[+-]?[0-9]{1,18}", None),
    "int": ("[+-]?[0-9]{1,9}", None),
    "nonNegativeInteger": ("[0-9]{1,200}", None),
    "positiveInteger": ("[1-9][0-9]{0,200}", None),
    "decimal": (_DECIMAL, None),
    "double": (_DECIMAL + "([eE][+-]?[0-9]{1,2})?", None),
    "float": (_DECIMAL + "([eE][+-]?[0-9]{1,2})?", None),
    "boolean": ("true|false", None),
    "anyURI": (".*", None),
    "hexBinary": ("([0-9A-Fa-f]{2})*", None),
    "gYear": ("[1-9][0-9]{3}", None),
    "date": (_DAY, date.fromisoformat),
    "dateTime": (
        _DAY + r"T[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]{1,6})?(Z|[+-][0-9]{2}:[0-9]{2})?",
        datetime.fromisoformat,
    ),
}
_EXACT_NUMBER = re.compile(f'"integer [+-]?[0-9]{{1,200}}|"decimal {_DECIMAL}')
_BOUNDS = {
    SH + "minInclusive": operator.ge,
    SH + "maxInclusive": operator.le,
    SH + "minExclusive": operator.gt,
    SH + "maxExclusive": operator.lt,
}
_LENGTHS = {SH + "minLength": operator.ge, SH + "maxLength": operator.le}
# Also ends a shape that refers to itself.
_MAX_NESTING = 3
_COUNTED = {SH + "minCount", SH + "maxCount", SH + "class"}


@dataclass(frozen=True, slots=True)
class Rule:
    """What one property shape asks of the values of its predicate."""

    most: int | None
    least: int
    classes: tuple[str, ...]
    tests: tuple[Test, ...]


@dataclass(frozen=True)
class CompiledShape:
    rules: dict[str, list[Rule]]
    required: frozenset[str]
    # For a closed shape, the predicates that it allows.
    allowed: frozenset[str] | None

    def clears(self, said: Description, all_belong: Callable[[tuple[Term, ...], tuple[str, ...]], bool]) -> bool:
        """`all_belong(values, classes)` tells whether each value is an instance of each class."""
        if not said.keys() >= self.required or (self.allowed is not None and not said.keys() <= self.allowed):
            return False
        for predicate, values in said.items():
            for rule in self.rules.get(predicate, ()):
                if len(values) < rule.least or (rule.most is not None and len(values) > rule.most):
                    return False
                for test in rule.tests:
                    for value in values:
                        if not test(value):
                            return False
                if rule.classes and not all_belong(values, rule.classes):
                    return False
        return True


def compile_shape(shapes: Shapes, shape: Term) -> CompiledShape | None:
    """Compile a shape into a fast check. Gives None for a shape that only pyshacl can judge."""
    if shapes.is_set(shape, SH + "deactivated"):
        return CompiledShape({}, frozenset(), None)
    if shapes.one(shape, SH + "path") or shapes.constraints(shape) - {SH + "property", SH + "closed"}:
        return None
    rules: dict[str, list[Rule]] = {}
    allowed = {each for head in shapes.values(shape, SH + "ignoredProperties") for each in shapes.items(head) or ()}
    for each in shapes.values(shape, SH + "property"):
        path = shapes.values(each, SH + "path")[0]
        allowed.add(path)
        if shapes.constraints(each) and not shapes.is_set(each, SH + "deactivated"):
            if path[0] == BLANK or (rule := _rule(shapes, each)) is None:
                return None
            rules.setdefault(path, []).append(rule)
    required = frozenset(predicate for predicate, own in rules.items() if any(rule.least for rule in own))
    return CompiledShape(rules, required, frozenset(allowed) if shapes.is_set(shape, SH + "closed") else None)


def _rule(shapes: Shapes, shape: Term, depth: int = 0) -> Rule | None:
    parameters = shapes.constraints(shape) - _COUNTED
    tests = [_test(shapes, each, value, depth) for each in parameters for value in shapes.values(shape, each)]
    if None in tests or shapes.one(shape, SH + "flags"):
        return None
    most, least = shapes.number(shape, SH + "maxCount"), shapes.number(shape, SH + "minCount") or 0
    return Rule(most, least, tuple(shapes.values(shape, SH + "class")), tuple(filter(None, tests)))


def _test(shapes: Shapes, parameter: str, setting: Term, depth: int) -> Test | None:
    if parameter == SH + "or":
        return _any_shape_test(shapes, shapes.items(setting) or [], depth)
    if parameter == SH + "node":
        return _any_shape_test(shapes, [setting], depth)
    if parameter == SH + "datatype":
        return datatype_test(setting)
    if parameter == SH + "in":
        return frozenset(shapes.items(setting) or ()).__contains__
    if parameter == SH + "nodeKind":
        kinds = setting.removeprefix(SH).split("Or")
        return lambda value: {LITERAL: "Literal", BLANK: "BlankNode"}.get(value[0], "IRI") in kinds
    if parameter == SH + "pattern":
        search = re.compile(terms.text_of(setting)).search
        return lambda value: value.startswith('" ') and search(value[2:])
    if parameter in _LENGTHS:
        fits, length = _LENGTHS[parameter], int(terms.text_of(setting))
        return lambda value: value.startswith('" ') and fits(len(value) - 2, length)
    if parameter in _BOUNDS and _EXACT_NUMBER.fullmatch(setting):
        within, bound = _BOUNDS[parameter], Decimal(terms.text_of(setting))
        return lambda value: _EXACT_NUMBER.fullmatch(value) and within(Decimal(terms.text_of(value)), bound)
    return None


def _any_shape_test(shapes: Shapes, members: list[Term], depth: int) -> Test | None:
    """For shapes that look at nothing but the value itself."""
    options = []
    for each in members:
        plain = depth < _MAX_NESTING and not shapes.one(each, SH + "path") and not shapes.constraints(each) & _COUNTED
        if not plain or (rule := _rule(shapes, each, depth + 1)) is None:
            return None
        options.append(rule.tests)
    return lambda value: any(all(test(value) for test in tests) for tests in options)


def datatype_test(datatype: str) -> Test:
    """Return a test that passes the literals of this datatype that are spelled in a usual way."""
    tag = terms.tag_of(datatype)
    start = terms.literal("", tag)
    if datatype == RDF + "langString":
        return operator.methodcaller("startswith", '"@')
    if not tag or not datatype.startswith((XSD, RDF, "http://www.w3.org/2002/07/owl#")):
        return operator.methodcaller("startswith", start)
    if tag not in _SPELLINGS:
        return lambda value: False
    spelling, read = _SPELLINGS[tag]
    matches = re.compile(f"{start}(?:{spelling})").fullmatch

    def readable(value: Term) -> object:
        try:
            return matches(value) and read and read(value[len(start) :])
        except ValueError:
            return False

    return readable if read else matches
