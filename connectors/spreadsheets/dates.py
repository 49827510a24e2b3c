"""Dates and times as locales spell them. Each reader raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, time

# How the months' names start in English, German, Dutch, French, Spanish, Italian, Portuguese and Scandinavian.
_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrt mrz maa",
    "apr avr abr",
    "may mai mei mag maj",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic des",
)
_CLOCK = re.compile(
    r"(?:T|,?\s)([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})([.,][0-9]+)?)?\s?(?:([ap])\.?\s?m\.?)?\s?(Z|UTC|[+-][0-9]{2}:?[0-9]{2})?$",
    re.IGNORECASE,
)
_FILLER = re.compile(r"(?<=[0-9])(st|nd|rd|th|er)\b|\b(de|of|[a-z]+day)\b|[年月日년월일]")
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = "day first", "month first", "year first"
# All spreadsheet programs read lower two-digit years as 20xx, and higher ones as 19xx. On these they differ.
_DISPUTED_YEARS = range(30, 50)
_YEAR_MARK = re.compile(r"\s*[0-9]+\s?[年년]")


def order(texts: Iterable[str]) -> str | None:
    """Whether a table's dates show that the day or the month comes first."""
    shown = {each for text in texts if len(read := _readings(_CLOCK.sub("", text))) == 1 for each in read if each}
    shown.discard(_YEAR_FIRST)
    return shown.pop() if len(shown) == 1 else None


def day(text: str, known_order: str | None) -> str:
    if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(Z|[+-][0-9]{2}:[0-9]{2})", text):
        return text
    found, _, clock = moment(text, known_order).partition("T")
    if not re.fullmatch(r"00:00:00(\.0+)?(Z|[+-].*)?", clock):
        raise ValueError(f"{text!r} has a time of day, but only a date fits here")
    return found


def moment(text: str, known_order: str | None) -> str:
    clock = _CLOCK.search(text)
    readings = _readings(text[: clock.start()] if clock else text)
    if not readings:
        raise ValueError(f"{text!r} is not a date. Write it like 2024-03-15")
    # The other dates tell whether day or month comes first, but not where a short year stands.
    if len(days := dict.fromkeys(readings.values())) > 1 and (known_order is None or _YEAR_FIRST in readings):
        raise ValueError(f"{text!r} could be {' or '.join(map(str, days))}. Write the one that you mean")
    found = readings.get(known_order) or readings.popitem()[1]
    if found.year - 1900 in _DISPUTED_YEARS and str(found.year) not in text:
        raise ValueError(f"{text!r} could be in {found.year} or {found.year + 100}. Write the year in full")
    return f"{found}T{_time(clock) if clock else '00:00:00'}"


def _time(clock: re.Match[str]) -> str:
    hours, minutes, seconds, fraction, half, zone = clock.groups("")
    hour = int(hours) % 12 + (12 if half.lower() == "p" else 0) if half else int(hours)
    offset = f"{zone[:3]}:{zone[-2:]}" if zone.startswith(("+", "-")) else zone and "Z"
    return f"{time(hour, int(minutes), int(seconds or 0))}{fraction.replace(',', '.')}{offset}"


def _readings(text: str) -> dict[str | None, date]:
    """By the order that each assumes; under None where the spelling leaves no choice."""
    plain = unicodedata.normalize("NFKD", _FILLER.sub(" ", text.lower())).encode("ascii", "ignore").decode()
    if compact := re.fullmatch(r"([12][0-9]{3})([0-9]{2})([0-9]{2})", plain):
        plain = "-".join(compact.groups())
    parts = re.findall(r"[0-9]+|[a-z]+", plain)
    digits = [part for part in parts if part.isdigit() and len(part) <= 4]
    options: dict[str | None, tuple[str, str, str]] = {}
    if len(parts) == 3 and len(digits) == 2:
        month = _month(next(part for part in parts if part not in digits))
        options[None] = (digits[0], month, digits[1]) if len(digits[0]) == 4 else (digits[1], month, digits[0])
    elif len(parts) == 3 == len(digits):
        first, second, third = digits
        if len(first) == 4 or _YEAR_MARK.match(text):
            options[None] = (first, second, third)
        elif "." in plain:
            options[None] = (third, second, first)
        else:
            options = {_DAY_FIRST: (third, second, first), _MONTH_FIRST: (third, first, second)}
        # Where dots and the year come first, as in Hungary and Korea, a date also ends in a dot.
        if len(first) == 2 >= len(third) and ("." not in plain or plain.rstrip().endswith(".")):
            options[_YEAR_FIRST] = (first, second, third)
    found = {}
    for assumed, (year, month, day_of_month) in options.items():
        with suppress(ValueError):
            found[assumed] = date(_year(year), int(month), int(day_of_month))
    return found


def _month(name: str) -> str:
    return next((str(n) for n, starts in enumerate(_MONTHS, 1) if name.startswith(tuple(starts.split()))), "")


def _year(written: str) -> int:
    if len(written) == 2:
        return int(written) + (2000 if int(written) < _DISPUTED_YEARS.start else 1900)
    return int(written) if len(written) == 4 else 0
