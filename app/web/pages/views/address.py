"""What the address of a views page asks for, and the addresses of the pages one step away.

A filter is a parameter named KIND.FIELD: `is` a value, `has` a part of a text, `min`, `max`, or `flag` true or false.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple
from urllib.parse import urlencode

from app.metadata.views.conditions import Filter
from app.metadata.views.pages import Order

SIZES = (20, 50, 100)
_KINDS = ("is", "has", "min", "max", "flag")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")


class Term(NamedTuple):
    kind: str
    field: str
    value: str

    @property
    def parameter(self) -> str:
        return f"{self.kind}.{self.field}"


@dataclass(frozen=True)
class Asked:
    view: str = ""
    terms: tuple[Term, ...] = ()
    # A field, after a minus if the order is descending.
    sort: str = ""
    columns: tuple[str, ...] = ()
    size: int = SIZES[0]
    page: int = 1

    @property
    def filters(self) -> list[Filter]:
        found: dict[str, Filter] = {}
        for kind, field, value in self.terms:
            wanted = found.setdefault(field, Filter(field))
            if kind == "is":
                wanted.values = [*(wanted.values or ()), value]
            elif kind == "has":
                wanted.prefix = value
            elif kind == "flag":
                wanted.boolean_value = value == "true"
            elif _DAY.fullmatch(value):
                setattr(wanted, kind, value + ("T00:00:00Z" if kind == "min" else "T23:59:59.999Z"))
            else:
                setattr(wanted, kind, value)
        return list(found.values())

    @property
    def order(self) -> list[Order]:
        return [Order(self.sort.removeprefix("-"), self.sort.startswith("-"))] if self.sort else []

    def value(self, kind: str, field: str) -> str:
        return next((each.value for each in self.terms if each[:2] == (kind, field)), "")

    def holds(self, kind: str, field: str, value: str) -> bool:
        return (kind, field, value) in self.terms

    def parameters(self, *but: str) -> list[tuple[str, str]]:
        """Without the page number: any change starts at the first page."""
        pairs = [("view", self.view), *((each.parameter, each.value) for each in self.terms), ("sort", self.sort)]
        pairs += [*(("column", each) for each in self.columns), ("size", str(self.size) * (self.size != SIZES[0]))]
        return [(name, value) for name, value in pairs if value and name not in but]

    def to(self, **changes: Any) -> str:
        return "?" + urlencode(replace(self, **changes).parameters())

    def at_page(self, number: int) -> str:
        return f"{self.to()}&page={number}"

    def toggled(self, kind: str, field: str, value: str) -> str:
        term = Term(kind, field, value)
        others = [each for each in self.terms if each != term and (kind == "is" or each[:2] != term[:2])]
        return self.to(terms=(*others, *([] if term in self.terms else [term])))


def read(parameters: Iterable[tuple[str, str]]) -> Asked:
    pairs = [(name, text) for name, value in parameters if (text := str(value).replace("\0", "").strip())]
    named = ((*name.partition(".")[::2], value) for name, value in pairs)
    single = dict(pairs)
    size, page = _number(single.get("size", "")), _number(single.get("page", ""))
    return Asked(
        single.get("view", ""),
        tuple(dict.fromkeys(Term(*each) for each in named if each[0] in _KINDS and each[1])),
        single.get("sort", ""),
        tuple(value for name, value in pairs if name == "column"),
        size if size in SIZES else SIZES[0],
        max(page, 1),
    )


def _number(text: str) -> int:
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else 0
