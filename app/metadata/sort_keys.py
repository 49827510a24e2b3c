"""The number by which a literal compares: a number's value, a boolean's 0 or 1, a date's seconds since 1970."""

import math
from datetime import datetime

from connectors import times

INTEGERS = frozenset(
    {"integer", "long", "int", "short", "byte"}
    | {"nonNegativeInteger", "positiveInteger", "nonPositiveInteger", "negativeInteger"}
    | {"unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte"}
)
NUMBERS = INTEGERS | {"decimal", "double", "float"}
_BOOLEANS = {"true": 1.0, "1": 1.0, "false": 0.0, "0": 0.0}
# For each type of date: how long it is without a time zone, and what it lacks of an instant.
_DATES = {
    "dateTime": (0, ""),
    "dateTimeStamp": (0, ""),
    "date": (10, "T00:00"),
    "gYearMonth": (7, "-01T00:00"),
    "gYear": (4, "-01-01T00:00"),
}


def magnitude(tag: str, text: str) -> float | None:
    """None for any other literal, and for one that is not what its datatype says. No time zone means UTC."""
    try:
        if tag in NUMBERS:
            return number if math.isfinite(number := float(text)) else None
        if tag in _DATES:
            length, rest = _DATES[tag]
            moment = datetime.fromisoformat(text[:length] + rest + text[length:])
            return times.zoned(moment).timestamp()
    except (ValueError, OverflowError):
        return None
    return _BOOLEANS.get(text) if tag == "boolean" else None
