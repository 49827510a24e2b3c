"""Working out the holdings of some records from the other features' tables, in a fixed number of queries."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import ColumnElement, and_, extract, func, select

from app.catalog import records
from app.catalog.record import Layer, Origin, Record, State
from app.catalog.records import RECORDS, table
from app.catalog.usage.counter import Kind, counts
from app.preservation.tables import Request, RequestStatus
from app.publishing.tables import Review, Status
from app.repository import tree
from app.repository.tables import Collection, Workspace
from app.store.columns import table_of
from app.store.transaction import Reader
from connectors.dataset import Dataset
from connectors.formats.values import identifiers, licenses

NONE = "none"
# The furthest that any request has come counts.
ARCHIVE_STATES = (
    RequestStatus.ARCHIVED.value,
    RequestStatus.IN_PROGRESS.value,
    RequestStatus.PENDING.value,
    RequestStatus.FAILED.value,
    RequestStatus.REJECTED.value,
    NONE,
)
REVIEW_STATES = (Status.PENDING.value, Status.ACCEPTED.value, Status.REJECTED.value, NONE)
IS_HELD = and_(table.c.layer == Layer.DATASET.value, table.c.origin != Origin.HARVESTED.value)

_MAX_LICENCE, _MAX_WORD, _MAX_WORDS = 200, 40, 100
_collections, _workspaces, _reviews, _requests = (
    table_of(Collection),
    table_of(Workspace),
    table_of(Review),
    table_of(Request),
)


class Facts(NamedTuple):
    row: dict[str, Any]
    words: list[str]


def of(db: Reader, record_ids: Sequence[str]) -> list[Facts]:
    """Return the facts of those among the records that are holdings."""
    found = records.fetch(db, RECORDS.where(table.c.id.in_(record_ids)))
    held = [each for each in found if each.layer == Layer.DATASET and each.origin != Origin.HARVESTED]
    held = [each for each in held if each.state != State.WITHDRAWN or each.is_tombstone]
    ids = [each.id for each in held]
    places, reviews, archiving, used = _places(db, ids), _reviews_of(db, ids), _archiving(db, ids), _usage(db, ids)
    stored = _files(db, [each.collection_id for each in held if each.collection_id and each.state != State.WITHDRAWN])
    result = []
    for record in held:
        dataset, files = record.dataset, [] if record.state == State.WITHDRAWN else stored[record.collection_id]
        row = {**_described(record, dataset), **_figures(record, files, used[record.id])}
        row["workspace_id"], row["workspace"] = places.get(record.id, ("", ""))
        row["archive"], row["archive_url"] = archiving.get(record.id, (NONE, ""))
        row["review"] = reviews.get(record.id, NONE)
        texts = (row["title"], row["identifier"], row["workspace"], *(each.name for each in dataset.creators))
        result.append(Facts(row, words_in(" ".join(filter(None, texts)))[:_MAX_WORDS]))
    return result


def words_in(text: str) -> list[str]:
    """Split text into words without case or accents."""
    bare = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return list(dict.fromkeys(word[:_MAX_WORD] for word in re.findall(r"[^\W_]+", bare.casefold())))


def _described(record: Record, dataset: Dataset) -> dict[str, Any]:
    best = min(dataset.identifiers, key=lambda each: (each.scheme != "DOI", each.scheme != "Handle"), default=None)
    return {
        "number": record.number,
        "id": record.id,
        "title": dataset.title or "",
        "sort_title": record.sort_title,
        "collection_id": record.collection_id,
        "state": State.PUBLISHED.value if record.public else State.WITHDRAWN.value if record.is_tombstone else "draft",
        "access": str(dataset.access or NONE),
        "license": "; ".join(map(licenses.label, dataset.licenses))[:_MAX_LICENCE] or NONE,
        "identifier": (identifiers.link(best) or best.value) if best else "",
        "created_at": record.created_at,
    }


def _figures(record: Record, files: Iterable[Any], usage: Iterable[Any]) -> dict[str, Any]:
    months: dict[str, list[int]] = defaultdict(lambda: [0, 0, 0])
    months[f"{record.created_at:%Y-%m}"][0] = 1
    row: dict[str, Any] = {"files": 0, "size": 0, "views": 0, "downloads": 0, "written_at": None}
    for each in files:
        months[_month(each)][1] += int(each.size)
        row["files"], row["size"] = row["files"] + each.files, row["size"] + int(each.size)
        row["written_at"] = max(row["written_at"] or datetime.min.replace(tzinfo=UTC), each.newest)
    for each in usage:
        row[f"{each.kind}s"] += int(each.uses)
        if each.kind == Kind.DOWNLOAD:
            months[_month(each)][2] += int(each.uses)
    return row | {"months": msgspec.json.encode(months, order="sorted").decode()}


def _month(row: Any) -> str:
    return f"{int(row.year):04}-{int(row.month):02}"


def _by_month(moment: ColumnElement[Any]) -> list[Any]:
    return [extract(part, moment).label(part) for part in ("year", "month")]


def _places(db: Reader, ids: Sequence[str]) -> dict[str, tuple[str, str]]:
    """The workspace that owns the collection, or else the one whose catalog it is in."""
    catalog = table.alias("catalog")
    joined = table.outerjoin(_collections, _collections.c.id == table.c.collection_id)
    joined = joined.outerjoin(catalog, catalog.c.id == table.c.catalog_id)
    joined = joined.join(
        _workspaces, _workspaces.c.id == func.coalesce(_collections.c.workspace_id, catalog.c.workspace_id)
    )
    query = (
        select(table.c.id, _workspaces.c.id.label("place"), _workspaces.c.code)
        .select_from(joined)
        .where(table.c.id.in_(ids))
    )
    return {row.id: (row.place, row.code) for row in db.execute(query)}


def _reviews_of(db: Reader, ids: Sequence[str]) -> dict[str, str]:
    rows = db.execute(select(_reviews).where(_reviews.c.record_id.in_(ids)).order_by(_reviews.c.created_at))
    return {row.record_id: row.status if row.status in REVIEW_STATES else NONE for row in rows}


def _archiving(db: Reader, ids: Sequence[str]) -> dict[str, tuple[str, str]]:
    columns = select(_requests.c.record_id, _requests.c.status, _requests.c.archive_url)
    rows = db.execute(columns.where(_requests.c.record_id.in_(ids)).order_by(_requests.c.modified_at))
    counted = (row for row in rows if row.status in ARCHIVE_STATES)
    best_last = sorted(counted, key=lambda row: -ARCHIVE_STATES.index(row.status))
    return {row.record_id: (row.status, row.archive_url or "") for row in best_last}


def _usage(db: Reader, ids: Sequence[str]) -> dict[str, list[Any]]:
    key = counts.c.record_id, counts.c.kind, *_by_month(counts.c.day)
    query = select(*key, func.sum(counts.c.count).label("uses")).where(counts.c.record_id.in_(ids), ~counts.c.robot)
    return _grouped(db.execute(query.group_by(*key)))


def _files(db: Reader, collection_ids: Sequence[int]) -> dict[Any, list[Any]]:
    is_file = tree.nodes.c.kind == tree.Kind.FILE.value
    entries = tree.ENTRIES.selected_columns
    key = tree.parents.c.collection_id, *_by_month(entries.written_at)
    sums = (
        func.count().label("files"),
        func.sum(entries.size).label("size"),
        func.max(entries.written_at).label("newest"),
    )
    query = tree.ENTRIES.with_only_columns(*key, *sums).where(key[0].in_(collection_ids), is_file, tree.LIVE)
    return _grouped(db.execute(query.group_by(*key)))


def _grouped(rows: Iterable[Any]) -> dict[Any, list[Any]]:
    found = defaultdict(list)
    for row in rows:
        found[row[0]].append(row)
    return found
