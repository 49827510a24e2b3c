"""A directory as people page through it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, func, select

from app.accounts.user import User
from app.errors import DomainError
from app.repository import lookup, paths, tree
from app.repository.tree import Entry, Kind, nodes
from app.store.transaction import Reader

PAGE_SIZE = 100
# A larger directory is neither counted nor regrouped, so that opening it reads one page of the index and no more.
SMALL = 1000
SORTS = ("name", "size", "modified")


@dataclass(frozen=True)
class View:
    sort: str = "name"
    descending: bool = False
    containing: str = ""
    show_deleted: bool = False
    page: int = 1

    def __post_init__(self) -> None:
        if self.sort not in SORTS or not 1 <= self.page <= 1_000_000 or "\0" in self.containing:
            raise DomainError(f"Sort by one of {', '.join(SORTS)}, filter by plain text, and count pages from 1.")


class Page(NamedTuple):
    entries: list[Entry]
    has_more: bool
    # None above `SMALL`.
    total: int | None


def page(db: Reader, user: User, path: str, view: View, *, only_directories: bool = False) -> Page:
    """Give one page of a directory, sorted and filtered as `view` says."""
    directory, _ = lookup.locate(db, user, path, show_deleted=view.show_deleted)
    wanted = [nodes.c.parent_id == directory.id, *([] if view.show_deleted else [tree.LIVE])]
    if view.containing:
        wanted.append(nodes.c.name.icontains(view.containing, autoescape=True))
    if only_directories:
        wanted.append(nodes.c.kind == Kind.DIRECTORY.value)
    counted = db.scalar(select(func.count()).select_from(select(nodes.c.id).where(*wanted).limit(SMALL + 1).subquery()))
    query = tree.ENTRIES.where(*wanted).order_by(*_order(view, small=counted <= SMALL))
    found = list(map(Entry._make, db.execute(query.offset((view.page - 1) * PAGE_SIZE).limit(PAGE_SIZE + 1))))
    return Page(found[:PAGE_SIZE], len(found) > PAGE_SIZE, counted if counted <= SMALL else None)


def free_path(db: Reader, directory: str, item: Entry) -> str:
    """Find a path in that directory where the item replaces nothing: `a.csv`, else `a (2).csv`."""
    stem, dot, suffix = item.name.rpartition(".")
    if not (item.is_file and stem):
        stem, dot, suffix = item.name, "", ""
    name, number = item.name, 1
    while tree.find(db, f"{directory}/{name}"):
        number += 1
        ending = f" ({number}){dot}{suffix}"
        name = stem[: paths.MAX_NAME - len(ending)] + ending
    return paths.from_text(f"{directory}/{name}")


def _order(view: View, *, small: bool) -> list[ColumnElement[Any]]:
    columns = tree.ENTRIES.selected_columns
    keys: dict[str, list[ColumnElement[Any]]] = {
        "name": [func.lower(nodes.c.name)] if small else [],
        "size": [func.coalesce(columns["size"], -1)],
        "modified": [func.coalesce(columns["client_time"], columns["written_at"], nodes.c.modified_at)],
    }
    chosen = [key.desc() if view.descending else key for key in (*keys[view.sort], nodes.c.name)]
    return [nodes.c.kind, *chosen] if small else chosen
