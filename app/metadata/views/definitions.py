"""The parts of a view: its columns, their types and its joins."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from app.metadata.search.resources import CLASSES
from app.metadata.terms import TYPE

LAST = 2**31 - 1
ITSELF = "id"


class ColumnType(StrEnum):
    TEXT = "Text"
    SET = "Set"
    TERM = "Term"
    TERM_SET = "TermSet"
    NUMBER = "Number"
    DATE = "Date"
    BOOLEAN = "Boolean"
    IDENTIFIER = "Identifier"


TERMS = (ColumnType.TERM, ColumnType.TERM_SET)
RANGES = (ColumnType.NUMBER, ColumnType.DATE)


@dataclass(frozen=True)
class Column:
    # As the API spells it: `View_column`, or `View` for the entity itself.
    field: str
    title: str
    type: ColumnType
    # The predicates to follow; none for the entity itself.
    path: tuple[str, ...] = ()
    rdf_type: str | None = None
    display_index: int = LAST


@dataclass(frozen=True)
class Join:
    view: str
    on: str
    reverse: bool
    # Fields of the joined view.
    include: tuple[str, ...]
    display_index: int = LAST


@dataclass(frozen=True)
class View:
    name: str
    title: str
    types: tuple[str, ...]
    # By field; the first is the entity itself.
    columns: dict[str, Column]
    joins: tuple[Join, ...] = ()
    max_display_count: int | None = None

    @property
    def of_nodes(self) -> bool:
        return self.types[0] in CLASSES

    def is_kind(self, column: Column) -> bool:
        """Whether the column tells collections, directories and files apart."""
        return self.of_nodes and column.path == (TYPE,)


class Heading(NamedTuple):
    field: str
    title: str
    type: ColumnType
    display_index: int


def headings(views: dict[str, View], view: View, *, joined: bool = True) -> list[Heading]:
    """List the columns that a view shows, its joined ones included."""
    found = {
        field: Heading(field, column.title, column.type, column.display_index) for field, column in view.columns.items()
    }
    for join in view.joins if joined else ():
        other = views[join.view]
        for field in join.include:
            title = other.title if field == other.name else other.columns[field].title
            found.setdefault(field, Heading(field, title, other.columns[field].type, join.display_index))
    return list(found.values())
