"""Reading what was typed into a field, and showing a refusal at the field that it is about."""

import re
from decimal import Decimal
from enum import StrEnum
from typing import TypeVar

from app.web.pages.posted import Form

E = TypeVar("E", bound=StrEnum)

_UNITS = {"B": 1} | {
    prefix + ending: base**power
    for power, letter in enumerate("KMGTP", 1)
    for prefix, ending, base in ((letter.replace("K", "k"), "B", 1000), (letter, "iB", 1024))
}
_FACTORS = {unit.lower(): factor for unit, factor in _UNITS.items()} | {"": 1, "bytes": 1}
_SIZE = re.compile(r"([0-9]{1,19}(?:\.[0-9]{1,9})?)\s*([a-z]*)")
_LARGEST = 2**62


def size(form: Form, name: str) -> int | None:
    if not (text := form.text(name).lower()):
        return None
    found = _SIZE.fullmatch(text)
    if found and found[2] in _FACTORS and (count := int(Decimal(found[1]) * _FACTORS[found[2]])) <= _LARGEST:
        return count
    form.errors[name] = "Give a size such as 500 MB, 1.5 TB or 20 GiB."
    return None


def size_text(count: int | None) -> str:
    """The shortest text that `size` reads back as the same number."""
    if not count:
        return "" if count is None else "0"
    exact = (
        (count * 10 // factor, unit) for unit, factor in _UNITS.items() if count >= factor and count * 10 % factor == 0
    )
    return min((f"{Decimal(tenths) / 10:f} {unit}" for tenths, unit in exact), key=len)


def items(form: Form, name: str, separators: str = r"[\s,]+") -> list[str]:
    return [each.strip() for each in re.split(separators, form.text(name)) if each.strip()]


def choice(form: Form, name: str, kind: type[E]) -> E | None:
    try:
        return kind(form.text(name))
    except ValueError:
        form.errors[name] = "Choose one of these."
        return None


def point_at(form: Form, **clues: str) -> None:
    """Move the form's refusal to the first field whose pattern it matches. Any other stays above the form."""
    message = form.errors.get("", "")
    if name := next((name for name, clue in clues.items() if re.search(clue, message)), None):
        form.errors[name] = form.errors.pop("")


def ask_again(form: Form, *secrets: str) -> None:
    """A secret is not written back into a refused form, where empty would be taken for "keep the old one"."""
    for name in secrets:
        if form.errors and form.raw(name):
            form.errors.setdefault(name, "Type this again: a secret is never sent back to the browser.")
