"""What a workbook's number format makes of a value, as far as that is the same on every computer."""

import re
from datetime import date, datetime, time
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

GENERAL = "General"
# The formats that a workbook names by number alone. The others below 164 follow the reader's locale.
BUILT_IN = {0: GENERAL, 1: "0", 2: "0.00", 9: "0%", 10: "0.00%", 20: "h:mm", 21: "h:mm:ss", 49: "@"}
BY_LOCALE = "#,##0"

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[+-]|y+|m+|d+|h+|s+|.', re.IGNORECASE | re.DOTALL)
_PLAIN_MARKS = frozenset("$€£¥-+():!^&'~{}<>= ")
_DIGITS = ("0", "#", "?")
_CLOCK_FIELDS = {"yyyy": "year", "yy": "year", "d": "day", "h": "hour", "s": "second"}
# A spreadsheet keeps 15 digits, and shows zeros for the rest of a long code.
_LARGEST_EXACT = 10**15
_ROOM = Context(prec=400)
_LONGEST_CODE = 255


class Literal(str):
    """A part of a format that stands for itself."""


def shown(value: Decimal | date | time | str, code: str) -> str | None:
    """Return the text in a cell of that format, or None if it depends on the locale or on a rule that is not known."""
    if (sections := _sections(code)) is None:
        return value if isinstance(value, str) else None
    if isinstance(value, str):
        own = next((section for section in sections[::-1] if "@" in section), sections[3] if sections[3:] else ("@",))
        return "".join(value if _is(token, "@") else token for token in own).strip()
    if not isinstance(value, Decimal):
        return _moment(value, sections[0])
    if abs(value) >= _LARGEST_EXACT:
        return None
    own, sign = _section_of(value, sections)
    digits = _number(abs(value), own)
    return digits and (sign + digits).strip()


def scales(value: Decimal, code: str) -> bool:
    """Whether the cell shows a multiple of its value: a percentage, or so many thousands."""
    own, _ = _section_of(value, _sections(code) or ((),))
    marks = "".join(token for token in own if not isinstance(token, Literal))
    return "%" in marks or re.search(r"[0#?],+(?![0#?,])", marks) is not None


def _section_of(value: Decimal, sections: tuple[tuple[str, ...], ...]) -> tuple[tuple[str, ...], str]:
    place = 1 if value < 0 else 2 if value == 0 else 0
    if place and place < len(sections) and "@" not in sections[place]:
        return sections[place], ""
    return sections[0], "-" if value < 0 else ""


@lru_cache(maxsize=256)
def _sections(code: str) -> tuple[tuple[str, ...], ...] | None:
    """The tokens for positive numbers, negative ones, zero and text, as far as the format has such sections."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:_LONGEST_CODE]):
        if token == ";":
            sections.append([])
        elif re.match(r"\[([<>=]|[hms]+\]|\$-(F[48]00|x-sys)|DBNum|NatNum)", token, re.IGNORECASE):
            return None
        elif token.startswith("[$"):
            sections[-1].append(Literal(token[2:-1].partition("-")[0]))
        elif token[0] in '"\\' or token in _PLAIN_MARKS:
            sections[-1].append(Literal(token[1:-1] if token[0] == '"' else token[-1]))
        elif token[0] not in "[_*":
            sections[-1].append(token.lower())
    return tuple(map(tuple, sections))


def _is(token: str, *marks: str) -> bool:
    return token in marks and not isinstance(token, Literal)


def _number(value: Decimal, tokens: tuple[str, ...]) -> str | None:
    marks = [token for token in tokens if not isinstance(token, Literal)]
    if marks in (["general"], ["@"]):
        return "".join(token if isinstance(token, Literal) else format(value, "f") for token in tokens)
    if not set(marks) <= {*_DIGITS, ".", "%"} or marks.count(".") > 1 or marks[:1] == ["."]:
        return None
    point = next((place for place, token in enumerate(tokens) if _is(token, ".")), len(tokens))
    decimals = sum(_is(token, *_DIGITS) for token in tokens[point:])
    rounded = value.scaleb(2 * marks.count("%")).quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, _ROOM)
    whole, _, fraction = format(rounded, "f").partition(".")
    before = _filled(tokens[:point][::-1], whole.lstrip("0")[::-1])
    return "".join([*before[::-1], *_filled(tokens[point:], fraction.rstrip("0"))])


def _filled(tokens: tuple[str, ...], digits: str) -> list[str]:
    """Put digits in the placeholders, outwards from the decimal point. The last placeholder takes all that is left."""
    places = [place for place, token in enumerate(tokens) if _is(token, *_DIGITS)]
    parts = list(tokens)
    for number, place in enumerate(places):
        own = digits[number:][::-1] if place == places[-1] else digits[number : number + 1]
        parts[place] = own or ("0" if tokens[place] == "0" else "")
    return parts


def _moment(value: date | time, tokens: tuple[str, ...]) -> str | None:
    if not isinstance(value, datetime | time):
        value = datetime.combine(value, time())
    fields = [token[0] for token in tokens if not isinstance(token, Literal) and token.isalpha()]
    parts, place = [], 0
    for token in tokens:
        if isinstance(token, Literal) or token in "./,":
            parts.append(token)
            continue
        name = _CLOCK_FIELDS.get(token) or (_CLOCK_FIELDS.get(token[0]) if len(token) == 2 else None)
        if token in ("m", "mm"):
            name = "minute" if fields[place - 1 : place] == ["h"] or fields[place + 1 : place + 2] == ["s"] else "month"
        if (number := getattr(value, name or "", None)) is None:
            return None
        parts.append(str(number % 100 if token == "yy" else number).zfill(len(token)))
        place += 1
    return "".join(parts).strip()
