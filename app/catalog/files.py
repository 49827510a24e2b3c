"""The files of a publication, and who may read them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import bindparam, func, select

from app.accounts.user import User
from app.catalog import permissions, urls
from app.catalog.record import Record, State
from app.errors import Forbidden, NotFound, Unauthenticated
from app.repository import access, tree
from app.repository.tree import Entry
from app.store.hub import Hub, per_hub
from app.store.prepared import Prepared
from app.store.transaction import Reader
from connectors.dataset import Access, Distribution
from connectors.formats.tidy import media_type
from connectors.formats.values import dates

MAX_MEDIA_TYPES = 20

_FILES = tree.ENTRIES.where(
    tree.parents.c.collection_id == bindparam("collection_id"), tree.nodes.c.kind == tree.Kind.FILE.value, tree.LIVE
)
_files = _FILES.subquery().c
_TOTALS = Prepared(select(func.count(), func.sum(_files.size)))
_MEDIA_TYPES = Prepared(
    select(_files.content_type)
    .group_by(_files.content_type)
    .order_by(func.count().desc(), _files.content_type)
    .limit(MAX_MEDIA_TYPES)
)
_AN_EMPTY_ONE = Prepared(select(_files.size).where(_files.size == 0).limit(1))


@dataclass(frozen=True, slots=True)
class DatasetPass:
    """A caller without an account who may read the files of one dataset."""

    record_id: str


Caller = User | DatasetPass | None
Admission = Callable[[Reader, User, Record], bool]


class File(NamedTuple):
    path: str  # relative to the collection, whose own name is not public
    entry: Entry

    @property
    def media_type(self) -> str:
        return _bare_type(self.entry.content_type)


class Totals(NamedTuple):
    files: int
    size: int


@per_hub
def admissions(hub: Hub) -> list[Admission]:
    """Further reasons to let a signed-in user read a dataset's closed files. A feature appends its own."""
    return []


def can_read(db: Reader, caller: Caller, record: Record) -> bool:
    """Whether the caller may have the dataset's files, their names included."""
    if record.collection_id is None or record.state == State.WITHDRAWN:
        return False
    if record.public and record.dataset.access == Access.OPEN:
        return True
    if isinstance(caller, DatasetPass):
        return record.public and caller.record_id == record.id
    if caller is None or not permissions.can_see(db, caller, record):
        return False
    if access.rights(db, caller, record.collection_id).can_read:
        return True
    return any(admits(db, caller, record) for admits in admissions(db.hub))


def require_readable(db: Reader, caller: Caller, record: Record) -> None:
    """Refuse a caller who may not have the dataset's files. Says the same whether or not a file exists."""
    if record.collection_id is None:
        raise NotFound("This hub holds no files of this dataset. Its landing page links to them.")
    if not can_read(db, caller, record):
        until = dates.date_of(record.dataset, "Available") if record.dataset.access == Access.EMBARGOED else None
        closed = f"The files of this dataset are {f'under embargo until {until}' if until else 'restricted'}."
        if caller is None:
            raise Unauthenticated(f"{closed} Sign in if you have been given access.")
        raise Forbidden(f"{closed} Its landing page says how to ask for access.")


def note_download(hub: Hub, caller: Caller, record: Record, path: str) -> None:
    """Audit who had closed files. An empty path is the ZIP of all."""
    if not (record.public and record.dataset.access == Access.OPEN):
        hub.audit.record("DATASET_DOWNLOAD", user_of(caller), record=record.id, path=f"/{path}")


def user_of(caller: Caller) -> User | None:
    return caller if isinstance(caller, User) else None


def listing(db: Reader, record: Record, *, offset: int = 0, limit: int | None = None) -> Iterator[File]:
    """Yield a publication's files, folder by folder in name order. Read them while `db` is open."""
    query = _FILES.order_by(tree.parents.c.path, tree.nodes.c.name).offset(offset).limit(limit)
    rows = db.execute(query.execution_options(yield_per=2000), {"collection_id": record.collection_id or 0})
    return (_file(Entry._make(row)) for row in rows)


def media_types(db: Reader, collection_id: int) -> list[str]:
    """List the media types of a collection's files, the commonest first."""
    return list(dict.fromkeys(_bare_type(row[0]) for row in _MEDIA_TYPES.all(db, collection_id=collection_id)))


def totals(db: Reader, collection_id: int) -> Totals:
    [(count, size)] = _TOTALS.all(db, collection_id=collection_id)
    return Totals(count, int(size or 0))


def has_empty_file(db: Reader, record: Record) -> bool:
    return _AN_EMPTY_ONE.first(db, collection_id=record.collection_id or 0) is not None


def at_path(db: Reader, record: Record, path: str) -> File | None:
    """Return a publication's file by its path in the collection. This checks no access."""
    collection = tree.get(db, record.collection_id) if record.collection_id else None
    return _if_published(record, collection and tree.find(db, f"{collection.path}/{path}"))


def with_id(db: Reader, record: Record, node_id: int) -> File | None:
    return _if_published(record, tree.get(db, node_id))


def as_distribution(hub: Hub, record: Record, file: File) -> Distribution:
    download, page = urls.file(hub, record.id, file.path), urls.iri_of(hub, record)
    return Distribution(file.path, download, page, file.media_type, file.entry.size, file.entry.sha256)


def _bare_type(content_type: str | None) -> str:
    return media_type(content_type) or "application/octet-stream"


def _if_published(record: Record, entry: Entry | None) -> File | None:
    live = entry and entry.is_file and not entry.deleted_at and entry.collection_id == record.collection_id
    return _file(entry) if entry and live else None


def _file(entry: Entry) -> File:
    return File(entry.path.partition("/")[2], entry)
