"""Reading the file tree. Nothing here checks access: callers do, with the entry's `collection_id`."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from enum import StrEnum
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, and_, bindparam, func, or_, select

from app.repository import paths, spellings
from app.repository.tables import FileVersion, Node
from app.store.blobs import Blob
from app.store.columns import table_of
from app.store.hub import Hub
from app.store.prepared import Prepared
from app.store.transaction import Reader
from connectors.batching import batches


class Kind(StrEnum):
    COLLECTION = "Collection"
    DIRECTORY = "Directory"
    FILE = "File"


class Entry(NamedTuple):
    """A node with its place and, for a file, its newest content."""

    id: int
    parent_id: int | None
    collection_id: int
    path: str
    name: str
    kind: str
    content_type: str | None
    version: int
    sha256: str | None
    md5: str | None
    size: int | None
    created_at: datetime
    created_by: str | None
    modified_at: datetime
    modified_by: str | None
    deleted_at: datetime | None
    deleted_by: str | None
    # When the content was written.
    written_at: datetime | None = None
    client_time: datetime | None = None
    kept_etag: str | None = None

    @property
    def is_file(self) -> bool:
        return self.kind == Kind.FILE

    @property
    def last_modified(self) -> datetime:
        """The date that people and sync tools see: the client's own, if it gave one."""
        return self.client_time or self.written_at or self.modified_at

    @property
    def etag(self) -> str:
        """With its quotes. A directory has no versions, but the moment of its last change serves as one."""
        return self.kept_etag or file_etag(self.id, self.version or round(self.modified_at.timestamp() * 1e6))


def file_etag(node_id: int, version: int) -> str:
    return f'"{node_id}-{version}"'


def blob_of(entry: Entry) -> Blob:
    """Give the blob that is a file's content."""
    assert entry.sha256 and entry.md5 and entry.size is not None, "only a file has content"
    return Blob(entry.sha256, entry.md5, entry.size)


nodes = table_of(Node)
parents = nodes.alias("parent")
_versions = table_of(FileVersion)

# For queries of other features: select from LOCATED, and any node has a PATH and a COLLECTION_ID.
LOCATED = nodes.outerjoin(parents, parents.c.id == nodes.c.parent_id)
PATH = func.coalesce(nodes.c.path, parents.c.path + "/" + nodes.c.name)
COLLECTION_ID = func.coalesce(nodes.c.collection_id, parents.c.collection_id)
LIVE = nodes.c.deleted_at.is_(None)

_DERIVED = {
    "path": PATH,
    "collection_id": COLLECTION_ID,
    "written_at": _versions.c.created_at.label("written_at"),
    **{name: _versions.c[name] for name in ("sha256", "md5", "size", "client_time", "kept_etag")},
}
_NEWEST = and_(_versions.c.node_id == nodes.c.id, _versions.c.number == nodes.c.version)
ENTRIES = select(*(_DERIVED[name] if name in _DERIVED else nodes.c[name] for name in Entry._fields)).select_from(
    LOCATED.outerjoin(_versions, _NEWEST)
)

_WALK_PAGE = 1000
_COLLECTION_BY_NAME = Prepared(ENTRIES.where(nodes.c.path == bindparam("name")))
_BY_PATH = Prepared(ENTRIES.where(parents.c.path == bindparam("parent"), nodes.c.name == bindparam("name")))
_BY_ID = Prepared(ENTRIES.where(nodes.c.id == bindparam("id")))


def find(db: Reader, path: str, *, show_deleted: bool = False) -> Entry | None:
    """Give the entry at the path, deleted or not. Its own `path` may spell accents in another way."""
    parent, name = paths.split(spellings.as_stored(db, path, show_deleted=show_deleted))
    row = _BY_PATH.first(db, parent=parent, name=name) if parent else _COLLECTION_BY_NAME.first(db, name=name)
    return Entry._make(row) if row else None


def get(db: Reader, node_id: int) -> Entry | None:
    """Give the entry with that id, deleted or not."""
    row = _BY_ID.first(db, id=node_id)
    return Entry._make(row) if row else None


def get_many(db: Reader, node_ids: Iterable[int]) -> dict[int, Entry]:
    """Give the entries with these ids, by id. One that does not exist is left out."""
    found: dict[int, Entry] = {}
    for batch in batches(node_ids):
        found.update((row.id, Entry._make(row)) for row in db.execute(ENTRIES.where(nodes.c.id.in_(batch))))
    return found


def children(
    db: Reader, parent_id: int | None, *, show_deleted: bool = False, after: str = "", limit: int | None = None
) -> list[Entry]:
    """A directory's entries in name order, from the name `after` on; the collections for None."""
    query = ENTRIES.where(nodes.c.parent_id == parent_id, nodes.c.name > after).order_by(nodes.c.name).limit(limit)
    return list(map(Entry._make, db.execute(query if show_deleted else query.where(LIVE))))


def at_or_below(column: ColumnElement[Any], path: str) -> ColumnElement[bool]:
    """Match that path and all below it, as an index range: `0` is the character after `/`."""
    return or_(column == path, and_(column > f"{path}/", column < f"{path}0"))


def walk(hub: Hub, directory_id: int) -> Iterator[tuple[str, Entry]]:
    """Every live entry below a directory, with its path from there. No snapshot stays open between entries."""
    waiting = [("", directory_id, "")]
    while waiting:
        prefix, parent_id, after = waiting.pop()
        with hub.read() as db:
            page = children(db, parent_id, after=after, limit=_WALK_PAGE)
        if len(page) == _WALK_PAGE:
            waiting.append((prefix, parent_id, page[-1].name))
        waiting.extend((f"{prefix}{entry.name}/", entry.id, "") for entry in reversed(page) if not entry.is_file)
        yield from ((prefix + entry.name, entry) for entry in page)
