"""Dates and periods in ISO 8601, of any precision."""

import re
from datetime import date

from connectors.dataset import Dataset, Period
from connectors.formats.values.text import line, remembered

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_ISO = re.compile(
    r"(-?[0-9]{4})(?:[-/.]([0-9]{1,2})(?:[-/.]([0-9]{1,2})"
    r"(?:[T ]([01][0-9]|2[0-3]):([0-5][0-9])(:[0-5][0-9])?(?:[.,][0-9]+)?)?"
    r" ?(Z|UTC|[+-](?:0[0-9]|1[0-3])(?::?[0-5][0-9])?)?)?)?"
)
_COMPACT = re.compile(r"([12][0-9]{3})([0-9]{2})([0-9]{2})")
_DAY_FIRST = re.compile(r"([0-9]{1,2})([./-])([0-9]{1,2})\2([0-9]{4})")
_IN_WORDS = re.compile(r"(?:([0-9]{1,2})\.?[ -])?([a-z]{3,9})\.?[ -](?:([0-9]{1,2}),? )?([0-9]{4})", re.I)
_YEARS = re.compile(r"(-?[0-9]{4}) ?[-–,] ?(-?[0-9]{4})")
_RANGE = re.compile(r" ?/ ?| [-–] | to ")
_DCMI_PERIOD = re.compile(r"\b(start|end|name) ?= ?([^;]+)", re.I)
_YEAR = re.compile(r"(?<![0-9])(?:1[0-9]|20)[0-9]{2}(?![0-9])")


@remembered
def iso_date(written: str) -> str | None:
    """A year, month, day or time of day. Where day and month could be either way round, only the year is kept."""
    text = line(written)
    if not text:
        return None
    if match := _ISO.fullmatch(text):
        year, month, day, hour, minute, second, zone = match.groups()
        calendar = _calendar(year, month, day)
        if calendar and hour:
            return f"{calendar}T{hour}:{minute}{second or ':00'}{_zone(zone)}"
        return calendar
    if match := _COMPACT.fullmatch(text):
        return _calendar(*match.groups())
    if match := _DAY_FIRST.fullmatch(text):
        first, separator, second, year = match.groups()
        if separator == "." or int(first) > 12 or first == second:
            return _calendar(year, second, first)
        return _calendar(year, first, second) if int(second) > 12 else _calendar(year, None, None)
    if (match := _IN_WORDS.fullmatch(text)) and (number := month_number(match[2])):
        return _calendar(match[4], str(number), match[1] or match[3])
    return None


def month_number(name: str) -> int | None:
    """The month for an English name or its abbreviation."""
    name = name.lower().rstrip(".")
    return next((n for n, month in enumerate(_MONTHS, 1) if len(name) > 2 and month.startswith(name)), None)


def period(text: str | None) -> Period | None:
    """A range, open at either end or not, or a single date as a period that starts and ends on it."""
    text = line(text)
    if not text:
        return None
    if single := iso_date(text):
        return Period(single, single)
    if parts := {key.lower(): value for key, value in _DCMI_PERIOD.findall(text)}:
        found = Period(iso_date(parts.get("start")), iso_date(parts.get("end")), line(parts.get("name")))
    elif len(ends := match.groups() if (match := _YEARS.fullmatch(text)) else _RANGE.split(text)) == 2:
        found = Period(iso_date(ends[0]), iso_date(ends[1]))
    else:
        return None
    return found if found.start or found.end else None


def as_range(span: Period) -> str | None:
    """`start/end`, or one date when both are the same."""
    return span.start if span.start == span.end else f"{span.start or ''}/{span.end or ''}"


@remembered
def date_or_range(text: str) -> str | None:
    span = period(text)
    return as_range(span) if span else None


@remembered
def year_in(text: str) -> int | None:
    """The year of a date, or the first plausible year in free text such as `c. 1998`."""
    if exact := iso_date(text):
        return None if exact.startswith("-") else int(exact[:4])
    match = _YEAR.search(text)
    return int(match[0]) if match else None


def date_of(dataset: Dataset, kind: str) -> str | None:
    """The first date of a type; of a range, the first end that it has."""
    return next((each.value.strip("/").partition("/")[0] for each in dataset.dates if each.type == kind), None)


def published(dataset: Dataset) -> str | None:
    """The date of publication as exactly as it is known. The publication year overrules a date in another year."""
    year = f"{dataset.year:04}" if dataset.year else None
    issued = date_of(dataset, "Issued")
    return issued if issued and issued.startswith(year or "") else year


def published_parts(dataset: Dataset) -> list[int]:
    """Year, month and day of publication, as far as known."""
    day = published(dataset) or "-"
    return [] if day.startswith("-") else [int(part) for part in day[:10].split("-")]


def _calendar(year: str, month: str | None, day: str | None) -> str | None:
    try:
        date(abs(int(year)), int(month or 1), int(day or 1))
    except ValueError:
        return None
    return "-".join([year, *(part.zfill(2) for part in (month, day) if part)])


def _zone(zone: str | None) -> str:
    if not zone or zone in ("Z", "UTC"):
        return "Z" if zone else ""
    return f"{zone[:3]}:{zone[3:].lstrip(':') or '00'}"
