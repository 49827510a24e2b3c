"""Finding holdings, and summing them. The totals of a steward are stored, and those of others come from their rows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import ColumnElement, Select, func, select, tuple_

from app.accounts.user import User
from app.catalog import permissions
from app.catalog.records import table
from app.errors import DomainError
from app.holdings import facts, fixity_status
from app.holdings.facts import ARCHIVE_STATES, NONE, REVIEW_STATES
from app.holdings.tables import FACETS, FIGURES, WHOLE_HUB, holdings, months, totals, words
from app.repository.tables import Workspace
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.transaction import Reader
from connectors.dataset import Access

ARCHIVED = ARCHIVE_STATES[0]
CHOICES = {
    "state": ("published", "draft", "withdrawn"),
    "access": (*(each.value for each in Access), NONE),
    "review": REVIEW_STATES,
    "archive": ARCHIVE_STATES,
}
SORTS = {"title": "sort_title", "created": "created_at"} | {
    name: name for name in ("workspace", "size", "views", "downloads", *FACETS)
}
_MAX_WORDS = 10
# Up to this many rows are found by a filter's index and then sorted. More are met soon enough in the sorted order.
_FEW = 2000
_EXPORT_BATCH = 2000
_workspaces = table_of(Workspace)


@dataclass(frozen=True)
class Selection:
    """`facets` gives the one value wanted of any of `FACETS`. `sort` is a key of `SORTS`, after `-` for descending."""

    text: str = ""
    workspace_id: str | None = None
    facets: Mapping[str, str] = field(default_factory=dict)
    archived: bool | None = None
    sort: str = "-created"

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if self.facets.get(name, allowed[0]) not in allowed:
                raise DomainError(f"{name} is one of {', '.join(allowed)}.", field=name)
        if self.sort.removeprefix("-") not in SORTS:
            raise DomainError(f"sort is one of {', '.join(SORTS)}, with - before it for descending.", field="sort")
        if len(facts.words_in(self.text)) > _MAX_WORDS:
            raise DomainError(f"Search for at most {_MAX_WORDS} words.", field="q")

    @property
    def wanted(self) -> dict[str, list[str]]:
        """The values that each filtered facet may have."""
        wanted = {name: [value] for name, value in self.facets.items()}
        if self.archived is not None:
            wanted["archive"] = [
                each for each in wanted.get("archive", ARCHIVE_STATES) if (each == ARCHIVED) == self.archived
            ]
        return wanted


class Totals(NamedTuple):
    datasets: int
    files: int
    size: int
    views: int
    downloads: int
    archived: int


class Item(NamedTuple):
    """`row` has the columns of `Holding`."""

    row: Any
    checked_at: datetime | None
    is_intact: bool | None


class Found(NamedTuple):
    totals: Totals
    items: list[Item]
    # By facet, how many datasets each value would give with the other filters as they are.
    counts: dict[str, dict[str, int]]


class Month(NamedTuple):
    """The datasets and bytes that there were by its end, of those that are still there, and its downloads."""

    month: str
    datasets: int
    size: int
    downloads: int


def find(db: Reader, user: User, selection: Selection, offset: int = 0, limit: int = 50) -> Found:
    """Return a page of the user's holdings, with the totals of all that match."""
    scope, wanted = _scope(db, user, selection), selection.wanted
    groups = _groups(db, user, selection, scope)
    matching = _matching(groups, wanted)
    archived = sum(each.datasets for each in matching if each.archive == ARCHIVED)
    sums = Totals._make(
        [*(sum(int(getattr(each, name)) for each in matching) for name in ("datasets", *FIGURES)), archived]
    )
    counts: dict[str, dict[str, int]] = {name: defaultdict(int) for name in FACETS}
    for name in FACETS:
        for each in _matching(groups, {other: values for other, values in wanted.items() if other != name}):
            counts[name][getattr(each, name)] += each.datasets
    if offset >= sums.datasets:
        return Found(sums, [], counts)
    query = _sorted(selection).where(*scope, *_filters(db, selection, groups))
    return Found(sums, _items(db, db.execute(query.offset(offset).limit(limit)).all()), counts)


def everything(hub: Hub, user: User, selection: Selection) -> Iterator[list[Item]]:
    """Yield all that match, a batch at a time, without keeping a snapshot open between batches."""
    key, after = tuple_(holdings.c[SORTS[selection.sort.removeprefix("-")]], holdings.c.number), None
    while True:
        with hub.read() as db:
            query = _sorted(selection).where(*_scope(db, user, selection), *_filters(db, selection, None))
            if after:
                query = query.where(key < after if selection.sort.startswith("-") else key > after)
            if not (items := _items(db, db.execute(query.limit(_EXPORT_BATCH)).all())):
                return
        yield items
        after = tuple(getattr(items[-1].row, each.name) for each in key.clauses)


def history(db: Reader, user: User, workspace_id: str | None = None) -> list[Month]:
    """Return growth, storage and downloads for each month from the first with any until this one."""
    added: dict[str, list[int]] = defaultdict(lambda: [0, 0, 0])
    if user.can_steward:
        for row in db.execute(select(months).where(months.c.workspace_id == (workspace_id or WHOLE_HUB))):
            added[row.month] = [row.datasets, row.size, row.downloads]
    else:
        own = select(holdings.c.months).where(*_scope(db, user, Selection(workspace_id=workspace_id)))
        for month, amounts in (
            pair for each in db.execute(own).scalars() for pair in msgspec.json.decode(each).items()
        ):
            added[month] = [total + amount for total, amount in zip(added[month], amounts, strict=True)]
    result, datasets, size = [], 0, 0
    for month in _months_between(min(added), max(*added, f"{db.now:%Y-%m}")) if added else ():
        datasets, size = datasets + added[month][0], size + added[month][1]
        result.append(Month(month, datasets, size, added[month][2]))
    return result


def titles(db: Reader, user: User, record_ids: Sequence[str]) -> dict[str, str]:
    """Return the titles of those among the records that are the user's holdings."""
    query = select(holdings.c.id, holdings.c.title).where(holdings.c.id.in_(record_ids), *_scope(db, user, Selection()))
    return {row.id: row.title for row in db.execute(query)}


def workspaces(db: Reader, user: User) -> list[tuple[str, str]]:
    """List the id and code of each workspace in which the user may have holdings."""
    if user.can_steward:
        query = select(_workspaces.c.id, _workspaces.c.code)
    else:
        own = select(holdings.c.workspace_id.label("id"), holdings.c.workspace.label("code")).where(
            *_scope(db, user, Selection())
        )
        query = own.where(holdings.c.workspace_id != "").distinct()
    return sorted(((row.id, row.code) for row in db.execute(query)), key=lambda pair: pair[1].casefold())


def _scope(db: Reader, user: User, selection: Selection) -> list[ColumnElement[bool]]:
    """The conditions that the stored sums are not split by, or only by the first."""
    conditions = [holdings.c.workspace_id == selection.workspace_id] if selection.workspace_id else []
    if not user.can_steward:
        conditions.append(holdings.c.id.in_(select(table.c.id).where(permissions.overseen(db, user))))
    for word in facts.words_in(selection.text):
        starts_so = words.c.word >= word, words.c.word < word + "\U0010ffff"
        conditions.append(holdings.c.number.in_(select(words.c.number).where(*starts_so)))
    return conditions


def _groups(db: Reader, user: User, selection: Selection, scope: Sequence[ColumnElement[bool]]) -> Sequence[Any]:
    """The sums within the scope, for each combination of facet values."""
    if user.can_steward and not facts.words_in(selection.text):
        return db.execute(select(totals).where(totals.c.workspace_id == (selection.workspace_id or WHOLE_HUB))).all()
    key = [_unindexed(db, name).label(name) for name in FACETS]
    sums = func.count().label("datasets"), *(func.sum(holdings.c[name]).label(name) for name in FIGURES)
    return db.execute(select(*key, *sums).where(*scope).group_by(*key)).all()


def _matching(groups: Sequence[Any], wanted: Mapping[str, list[str]]) -> list[Any]:
    return [each for each in groups if all(getattr(each, name) in values for name, values in wanted.items())]


def _filters(db: Reader, selection: Selection, groups: Sequence[Any] | None) -> list[ColumnElement[bool]]:
    """SQLite keeps no statistics here, so it is told which index to use: that of the rarest value, if that is rare."""
    wanted = selection.wanted
    is_whole_hub = groups is not None and not selection.workspace_id and not selection.text
    sizes = {name: sum(each.datasets for each in _matching(groups or [], {name: wanted[name]})) for name in wanted}
    rarest = min((name for name in sizes if is_whole_hub and sizes[name] <= _FEW), key=sizes.__getitem__, default=None)
    return [(holdings.c[name] if name == rarest else _unindexed(db, name)).in_(wanted[name]) for name in wanted]


def _unindexed(db: Reader, name: str) -> ColumnElement[Any]:
    return holdings.c[name].concat("") if db.on_sqlite else holdings.c[name]


def _sorted(selection: Selection) -> Select[Any]:
    key = holdings.c[SORTS[selection.sort.removeprefix("-")]], holdings.c.number
    return select(holdings).order_by(*(each.desc() if selection.sort.startswith("-") else each for each in key))


def _items(db: Reader, rows: Sequence[Any]) -> list[Item]:
    return [Item(row, *status) for row, status in zip(rows, fixity_status.of(db, rows), strict=True)]


def _months_between(first: str, last: str) -> Iterator[str]:
    start, end = (int(each[:4]) * 12 + int(each[5:]) - 1 for each in (first, last))
    return (f"{number // 12:04}-{number % 12 + 1:02}" for number in range(start, end + 1))
