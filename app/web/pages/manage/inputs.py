"""Reading what was typed into a field."""

import re
from enum import StrEnum
from typing import TypeVar

from app.web.pages import sizes
from app.web.pages.posted import Form

E = TypeVar("E", bound=StrEnum)


def size(form: Form, name: str) -> int | None:
    with form.blame(name):
        return sizes.read(form.text(name))
    return None


def items(form: Form, name: str, separators: str = r"[\s,]+") -> list[str]:
    return [each.strip() for each in re.split(separators, form.text(name)) if each.strip()]


def choice(form: Form, name: str, kind: type[E]) -> E | None:
    try:
        return kind(form.text(name))
    except ValueError:
        form.errors[name] = "Choose one of these."
        return None


def ask_again(form: Form, *secrets: str) -> None:
    """A secret is not written back into a refused form, where empty would be taken for "keep the old one"."""
    for name in secrets:
        if form.errors and form.raw(name):
            form.errors.setdefault(name, "Type this again: a secret is never sent back to the browser.")
