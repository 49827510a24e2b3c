"""Mistakes in a model, each with its file and line. Finding them needs no pyshacl, which keeps the start quick."""

import difflib
import re
from collections.abc import Iterator

from app.metadata import terms
from app.metadata.model.shapes import COMBINING, NESTING, Shapes
from app.metadata.sort_keys import NUMBERS, magnitude
from app.metadata.terms import BLANK, DASH, FS, LITERAL, SH, TYPE, XSD, Term

Fault = tuple[Term, str, Term, str]


def _sh(names: str) -> frozenset[str]:
    return frozenset(SH + name for name in names.split())


_COUNTS = _sh("minCount maxCount minLength maxLength qualifiedMinCount qualifiedMaxCount")
_FLAGS = _sh("closed deactivated uniqueLang qualifiedValueShapesDisjoint optional")
_FLAGS |= {FS + "machineOnly", FS + "importantProperty", DASH + "singleLine"}
_IRIS = _sh("class datatype nodeKind severity equals disjoint lessThan lessThanOrEquals")
_IRIS |= _sh("targetClass targetSubjectsOf targetObjectsOf")
_BOUNDS = _sh("minInclusive maxInclusive minExclusive maxExclusive")
_TEXTS = _sh("name description message pattern flags select ask prefix namespace labelTemplate") | _BOUNDS
_LISTS = _sh("in languageIn ignoredProperties alternativePath") | {*COMBINING}
_REPEATING = _sh("inversePath zeroOrMorePath oneOrMorePath zeroOrOnePath")
_SINGLE = _COUNTS | _sh("path datatype nodeKind in languageIn flags closed deactivated uniqueLang severity order")
_NEEDING_PATH = _sh("minCount maxCount uniqueLang lessThan lessThanOrEquals qualifiedValueShape")
_OTHERS = _sh("path order group defaultValue hasValue targetNode sparql prefixes declare parameter validator")
_OTHERS |= _sh("nodeValidator propertyValidator suggestedShapesGraph shapesGraph")
_KNOWN = _COUNTS | _FLAGS | _IRIS | _TEXTS | _LISTS | _REPEATING | _OTHERS | {*NESTING}
_CLASSES = _sh("NodeShape PropertyShape Shape PropertyGroup SPARQLConstraint ConstraintComponent Parameter")
_CLASSES |= _sh("SPARQLAskValidator SPARQLSelectValidator PrefixDeclaration Severity")
_NODE_KINDS = _sh("IRI BlankNode Literal BlankNodeOrIRI BlankNodeOrLiteral IRIOrLiteral")
_OTHER_DATATYPES = (
    "string boolean date dateTime dateTimeStamp time duration dayTimeDuration yearMonthDuration gYear gYearMonth "
    "gMonth gMonthDay gDay anyURI base64Binary hexBinary language normalizedString token Name NCName NMTOKEN"
)
_DATATYPES = frozenset(XSD + name for name in (*NUMBERS, *_OTHER_DATATYPES.split()))
_MAX_PATH_DEPTH = 8
# A mistake in these changes how a form looks, and no verdict.
_PRESENTING = _sh("name description order") | {FS + "importantProperty", DASH + "singleLine"}
_USED_AS_WRITTEN = {SH + "datatype", FS + "machineOnly"}
# Not supported here, but other engines refuse data by them.
_CONSTRAINING = _sh("target entailment expression js")


def find(shapes: Shapes) -> list[str]:
    """List the mistakes in a model, each with its file and line."""
    faults = list(_of_values(shapes)) or [fault for shape in shapes.all() for fault in _of_shape(shapes, shape)]
    return _located(shapes, faults)


def pass_over_slips(shapes: Shapes) -> list[str]:
    """Set aside the mistakes with which SHACL engines, Fairspace's among them, carry on, and return a warning for each.

    Validation is then as they have it: an unknown term constrains nothing, and an unknown datatype holds as written.
    """
    slips, warnings = [fault for fault in _of_values(shapes) if _is_slip(shapes, *fault[:3])], []
    for subject, predicate, value, cause in slips:
        in_force = predicate in _USED_AS_WRITTEN
        shapes.excuse(subject, predicate, value, in_force=in_force)
        warnings.append((subject, predicate, value, f"{cause} It is {'used as written' if in_force else 'ignored'}."))
    return _located(shapes, warnings)


def _is_slip(shapes: Shapes, subject: Term, predicate: str, value: Term) -> bool:
    if predicate == SH + "datatype":
        return len(shapes.values(subject, predicate)) == 1 and value.startswith(XSD)
    if predicate == FS + "machineOnly":
        return value in (terms.literal("true"), terms.literal("false"))
    return predicate in _PRESENTING or (
        predicate not in _CONSTRAINING and bool(_unknown_term(shapes, predicate, value))
    )


def _located(shapes: Shapes, faults: list[Fault]) -> list[str]:
    located = sorted({(*shapes.place(*fault[:3]), fault[3]) for fault in faults})
    return [f"{file}, line {line}: {cause}" for file, line, cause in located]


def _of_values(shapes: Shapes) -> Iterator[Fault]:
    for subject, said in shapes.said.items():
        for predicate, values in said.items():
            for value in values[1:] if predicate in _SINGLE else ():
                yield subject, predicate, value, f"{shapes.short(predicate)} is given twice in one shape."
            for value in values:
                if (subject, predicate, value) in shapes.excused:
                    continue
                if cause := _unknown_term(shapes, predicate, value):
                    yield subject, predicate, value, cause
                elif needed := _needed(shapes, predicate, value):
                    cause = f"{shapes.short(predicate)} needs {needed}, not {shapes.short(value)}."
                    yield subject, predicate, value, cause


def _unknown_term(shapes: Shapes, predicate: str, value: Term) -> str | None:
    if predicate.startswith(SH) and predicate not in _KNOWN:
        term, known = predicate, _KNOWN
    elif predicate == TYPE and value.startswith(SH) and value not in _CLASSES:
        term, known = value, _CLASSES
    elif predicate == SH + "datatype" and value.startswith(XSD) and value not in _DATATYPES:
        term, known = value, _DATATYPES
    else:
        return None
    close = difflib.get_close_matches(shapes.short(term), [shapes.short(each) for each in known], n=1, cutoff=0.8)
    return f"{shapes.short(term)} is unknown or not supported." + (f" Did you mean {close[0]}?" if close else "")


def _needed(shapes: Shapes, predicate: str, value: Term) -> str | None:
    """What the value should have been, if it is not."""
    tag, text = terms.split(value) if value[0] == LITERAL else (None, "")
    if predicate in _COUNTS and not (tag == "integer" and re.fullmatch(r"\+?[0-9]{1,18}", text)):
        return "a whole number from 0 up, without quotes"
    if predicate in _FLAGS and not (tag == "boolean" and text in ("true", "false")):
        return "true or false, without quotes"
    if predicate == SH + "order" and not (tag in NUMBERS and magnitude(tag or "", text) is not None):
        return "a number"
    if predicate == SH + "nodeKind" and value not in _NODE_KINDS:
        return "one of " + ", ".join(sorted(map(shapes.short, _NODE_KINDS)))
    if predicate in _IRIS and value[0] in (LITERAL, BLANK):
        return "an IRI"
    if predicate in _TEXTS and tag is None:
        return "a literal"
    if predicate in NESTING and tag is not None:
        return "a shape"
    if predicate in _LISTS and shapes.items(value) is None:
        return "a list in ( )"
    if predicate in COMBINING and (not (members := shapes.items(value)) or any(m[0] == LITERAL for m in members)):
        return "a list of shapes"
    if predicate == SH + "path" and not _is_path(shapes, value, _MAX_PATH_DEPTH):
        return "a predicate's IRI or a SHACL path"
    return _needed_of_pattern(text) if predicate == SH + "pattern" else None


def _needed_of_pattern(pattern: str) -> str | None:
    try:
        re.compile(pattern)
    except re.error as error:
        return f"a regular expression ({error})"
    return None


def _is_path(shapes: Shapes, path: Term, depth: int) -> bool:
    if path[0] != BLANK:
        return path[0] != LITERAL
    if (parts := shapes.items(shapes.one(path, SH + "alternativePath") or path)) is None:
        parts = [value for predicate in _REPEATING for value in shapes.values(path, predicate)]
        fitting = len(parts) == 1
    else:
        fitting = len(parts) > 1
    return fitting and depth > 0 and all(_is_path(shapes, part, depth - 1) for part in parts)


def _of_shape(shapes: Shapes, shape: Term) -> Iterator[Fault]:
    said = shapes.said.get(shape, {})

    def fault(predicate: str, cause: str) -> Fault:
        return shape, predicate, said[predicate][0], cause

    for each in said.get(SH + "property", ()):
        if not shapes.one(each, SH + "path"):
            inside = next(((each, p, values[0]) for p, values in shapes.said.get(each, {}).items()), None)
            yield *(inside or (shape, SH + "property", each)), f"A property of {shapes.short(shape)} has no sh:path."
    if SH + "path" not in said and not any(shape in other.get(SH + "property", ()) for other in shapes.said.values()):
        for predicate in _NEEDING_PATH.intersection(said):
            yield fault(predicate, f"{shapes.short(predicate)} belongs in a shape that has an sh:path.")
        if SH + "PropertyShape" in said.get(TYPE, ()):
            yield fault(TYPE, f"The property shape {shapes.short(shape)} has no sh:path.")
    if SH + "path" in said and SH + "NodeShape" in said.get(TYPE, ()):
        yield fault(SH + "path", "A node shape has no sh:path. Put it inside sh:property [ ].")
    for each in said.get(SH + "node", ()):
        if each not in shapes.said or shapes.one(each, SH + "path"):
            yield shape, SH + "node", each, f"sh:node names {shapes.short(each)}, which is no node shape of this model."
    if SH + "class" in said and SH + "datatype" in said:
        yield fault(SH + "class", "No value can have both an sh:class and an sh:datatype.")
    if SH + "qualifiedValueShape" in said and not _sh("qualifiedMinCount qualifiedMaxCount").intersection(said):
        yield fault(SH + "qualifiedValueShape", "sh:qualifiedValueShape needs a qualified minimum or maximum count.")
    least, most = shapes.number(shape, SH + "minCount"), shapes.number(shape, SH + "maxCount")
    if least is not None and most is not None and least > most:
        yield fault(SH + "minCount", f"sh:minCount {least} is more than sh:maxCount {most}.")
