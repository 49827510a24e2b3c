"""The parts of a form: fields, and groups of them that make a row."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

Item = dict[str, Any]

_DAY = r"\d{4}-\d\d-\d\d"
_HELD_BY = {"date": re.compile(_DAY), "datetime-local": re.compile(rf"{_DAY}T\d\d:\d\d(:\d\d)?")}


class Lookup(NamedTuple):
    """Where a picker gets suggestions: it posts `query` and `resourceType`, and reads `results`."""

    route: str
    resource_type: str
    # Whether an address that is not among the suggestions may be typed.
    is_open: bool = False


@dataclass(frozen=True, eq=False)
class Field:
    """One input, or with `many` a list of them under one name.

    `kind` is an input's type, or textarea, lines (a textarea with a value on each line), select, checkboxes or picker.
    """

    name: str
    label: str = ""
    kind: str = "text"
    hint: str = ""
    example: str | None = None
    # In a row: once the row is begun, or the object that `path` leads into.
    required: bool = False
    many: bool = False
    options: Sequence[tuple[str, str]] = ()
    # The keys that lead to its value in the JSON, joined by dots, where that is not its name.
    path: str = ""
    # From text to value, raising DomainError, and back.
    parse: Callable[[str], Any] = str
    show: Callable[[Any], str] = str
    # Keys of the stored item that no longer hold once this is changed.
    outdates: tuple[str, ...] = ()
    lookup: Lookup | None = None
    # What a picker calls the values that it knows.
    labels: Mapping[str, str] = field(default_factory=dict)
    width: str = ""
    # For a name that cannot be part of an HTML id, or that is on the page twice.
    id: str = ""
    # In a row: it is folded away until it has a value.
    folds: bool = False

    @property
    def keys(self) -> list[str]:
        return (self.path or self.name).split(".")

    @property
    def is_list(self) -> bool:
        return self.many or self.kind in ("lines", "checkboxes")


@dataclass(frozen=True, eq=False)
class Group:
    """Fields that together describe one thing. Each row posts them as `name`, a key and their own name, separated."""

    name: str
    label: str
    noun: str
    parts: Sequence["Field | Group"]
    hint: str = ""
    repeats: bool = True
    # An empty row is shown where there is none. With `required` it must also be filled in.
    starts_open: bool = False
    required: bool = False
    separator: str = "."
    # A row carries the item that it was made from, so that what it has no field for is kept.
    keeps_rest: bool = False
    # The names of two buttons, where the usual ones do not read well.
    add_label: str = ""
    up_label: str = ""
    folds: bool = False

    def row(self, outer: str, key: object) -> str:
        """Return what the names in one row start with."""
        return f"{outer}{self.name}{self.separator}{key}{self.separator}"


Part = Field | Group


def input_type(kind: str, text: str) -> str:
    """Choose the control that can hold the text: a browser empties an odd date, and drops line breaks from a line."""
    if kind in _HELD_BY and text and not _HELD_BY[kind].fullmatch(text):
        return "text"
    return "textarea" if "\n" in text and kind != "select" else kind
