"""Sizes as people type them into a form. They are read exactly: through a float, 4.1 GB would be a byte short."""

import re
from decimal import Decimal

from app.errors import DomainError

_UNITS = {"B": 1} | {
    prefix + ending: base**power
    for power, letter in enumerate("KMGTP", 1)
    for prefix, ending, base in ((letter.replace("K", "k"), "B", 1000), (letter, "iB", 1024))
}
_FACTORS = {unit.lower(): factor for unit, factor in _UNITS.items()} | {"": 1, "bytes": 1}
_FACTORS |= {letter: _FACTORS[f"{letter}b"] for letter in "kmgtp"}
_SIZE = re.compile(r"([0-9]{1,19}(?:\.[0-9]{1,9})?)\s*([a-z]*)")
_LARGEST = 2**62


def read(text: str) -> int | None:
    if not text:
        return None
    found = _SIZE.fullmatch(text.lower())
    if found and found[2] in _FACTORS and (count := int(Decimal(found[1]) * _FACTORS[found[2]])) <= _LARGEST:
        return count
    raise DomainError("Give a size such as 500 GB, 1.5 TB or 20 GiB.")


def as_text(count: int | None) -> str:
    """The shortest text that `read` reads back as the same number."""
    if not count:
        return "" if count is None else "0"
    exact = (
        (count * 10 // factor, unit) for unit, factor in _UNITS.items() if count >= factor and count * 10 % factor == 0
    )
    return min((f"{Decimal(tenths) / 10:f} {unit}" for tenths, unit in exact), key=len)
