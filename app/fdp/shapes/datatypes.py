"""Turning a value into the datatype that a shape asks for."""

import calendar
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime

from app.fdp.shapes.quick_check import is_well_formed
from app.fdp.shapes.shape import Shape, words_of
from connectors import times
from connectors.formats.dcat.vocabulary import MEDIA_TYPES
from connectors.formats.values import identifiers
from connectors.rdf import RDF, XSD, Literal, NamedNode, Term

# By the length of their spelling.
_DATES = {XSD.gYear: 4, XSD.gYearMonth: 7, XSD.date: 10}
_MOMENTS = (XSD.dateTime, XSD.dateTimeStamp)
TEMPORAL = (*_DATES, *_MOMENTS)
_PART_OF_A_DATE = re.compile(r"([0-9]{4})(?:-([0-9]{2})(?:-([0-9]{2}))?)?")
_DURATION = re.compile(r"-?P(?=.)([0-9]+Y)?([0-9]+M)?([0-9]+D)?(T(?=.)([0-9]+H)?([0-9]+M)?([0-9]+(\.[0-9]+)?S)?)?")
_UNITS = {"year": "P{}Y", "month": "P{}M", "day": "P{}D", "hour": "PT{}H", "minute": "PT{}M", "second": "PT{}S"}
_CHECKED = "integer long int nonNegativeInteger positiveInteger decimal double float boolean hexBinary"
_WITH_KNOWN_SPELLING = {XSD[each] for each in _CHECKED.split()}
_EXPECTED = {
    **dict.fromkeys(_MOMENTS, "a date and time, such as 2024-03-31T09:30"),
    **dict.fromkeys((XSD.integer, XSD.long, XSD.int), "a whole number"),
    **dict.fromkeys((XSD.decimal, XSD.double, XSD.float), "a number, such as 2.5"),
    XSD.date: "a date, such as 2024-03-31",
    XSD.gYearMonth: "a month, such as 2024-03",
    XSD.gYear: "a year, such as 2024",
    XSD.nonNegativeInteger: "a whole number from 0 up",
    XSD.positiveInteger: "a whole number from 1 up",
    XSD.duration: "a length of time, such as 3 days or PT15M",
    XSD.boolean: "yes or no",
    XSD.string: "a text without a language",
    XSD.anyURI: "a web address",
    RDF.langString: "a text with its language",
}


def expected(datatypes: Sequence[NamedNode]) -> str:
    """Say in words what a value of one of these datatypes looks like."""
    if len(datatypes) > 1 and all(each in TEMPORAL for each in datatypes):
        return "a date, such as 2024, 2024-03 or 2024-03-31"
    return " or ".join(dict.fromkeys(_EXPECTED.get(each) or f"a {words_of(each.value).lower()}" for each in datatypes))


def typed(text: str, datatypes: Sequence[NamedNode], *, is_end: bool = False) -> Literal | None:
    """Read a text as the datatype that it is spelled in, or else as the first that can hold it.

    A date that must be more precise than it is becomes the start of its period, or with `is_end` the end.
    """
    found = [value for each in datatypes if (value := _as(text, each, is_end))]
    return next((each for each in found if each.value == text), found[0] if found else None)


def cast(value: Term, shape: Shape, *, is_end: bool = False) -> Term:
    """Return one of the hub's own values as the shape asks for it, or unchanged if it cannot be that."""
    if isinstance(value, NamedNode) and (shape.kinds == {Literal} or shape.datatype):
        value = Literal(value.value.removeprefix(MEDIA_TYPES.iri))
    if not isinstance(value, Literal):
        return value
    if Literal not in shape.kinds:
        return NamedNode(address) if (address := identifiers.uri(value.value)) else value
    if not value.language and (shape.languages or shape.datatype == RDF.langString):
        return Literal(value.value, language=shape.languages[0] if shape.languages else "und")
    if shape.datatypes and value.datatype not in shape.datatypes:
        return typed(value.value, shape.datatypes, is_end=is_end) or value
    return value


def _as(text: str, datatype: NamedNode, is_end: bool) -> Literal | None:
    spelled: str | None = text
    if datatype in TEMPORAL:
        moment = _moment(text, is_end)
        spelled = moment and (moment[: _DATES[datatype]] if datatype in _DATES else moment)
    elif datatype == XSD.duration:
        spelled = _duration(text)
    elif datatype == RDF.langString:
        return None
    if not spelled:
        return None
    value = Literal(spelled, datatype=datatype)
    return value if datatype not in _WITH_KNOWN_SPELLING or is_well_formed(value) else None


def _moment(text: str, is_end: bool) -> str | None:
    """A time without a zone is in UTC."""
    with suppress(ValueError, OverflowError):
        if found := _PART_OF_A_DATE.fullmatch(text):
            year, month = int(found[1]), int(found[2] or (12 if is_end else 1))
            day = date(year, month, int(found[3] or (calendar.monthrange(year, month)[1] if is_end else 1)))
            return f"{day.isoformat()}T{'23:59:59' if is_end else '00:00:00'}Z"
        return times.zoned(datetime.fromisoformat(text)).astimezone(UTC).isoformat().replace("+00:00", "Z")
    return None


def _duration(text: str) -> str | None:
    if found := re.fullmatch(r"([0-9]{1,9}) ?(year|month|week|day|hour|minute|second)s?", text.lower()):
        return f"P{int(found[1]) * 7}D" if found[2] == "week" else _UNITS[found[2]].format(found[1])
    return text if _DURATION.fullmatch(text) else None
