"""Changing the rows of the tree. Nothing here checks access, locks or quotas."""

from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any

from sqlalchemy import ColumnElement, bindparam, delete, func, insert, or_, select, update

from app.repository import media_types, paths, spellings, tree
from app.repository.events import NodeDeleted, NodeMoved, NodePurged, NodeRestored
from app.repository.tables import ClientProperty, FileVersion
from app.repository.tree import Entry, Kind, nodes
from app.store.blobs import Blob
from app.store.bulk import insert_rows
from app.store.columns import table_of
from app.store.lists import among
from app.store.prepared import Prepared, PreparedChange
from app.store.transaction import Reader, Transaction

versions = table_of(FileVersion)
client_properties = table_of(ClientProperty)

_INSERT_NODE = PreparedChange(insert(nodes))
_INSERT_VERSION = PreparedChange(insert(versions))
_IDS_BY_NAME = Prepared(
    select(nodes.c.name, nodes.c.id).where(
        nodes.c.parent_id
        == select(tree.parents.c.id).where(tree.parents.c.path == bindparam("directory")).scalar_subquery(),
        among(nodes.c.name, "names"),
    )
)
_UPDATE_NODE = update(nodes).where(nodes.c.id == bindparam("node"))


def stamps(tx: Transaction) -> dict[str, Any]:
    """The columns that say who made a node, and when."""
    return {"created_at": tx.now, "created_by": tx.actor_id, "modified_at": tx.now, "modified_by": tx.actor_id}


def change(tx: Transaction, node_id: int, **values: Any) -> None:
    tx.execute(_UPDATE_NODE, {"node": node_id, **values})


def change_version(tx: Transaction, node_id: int, number: int, **values: Any) -> None:
    tx.execute(update(versions).where(versions.c.node_id == node_id, versions.c.number == number).values(values))


def insert_directory(tx: Transaction, parent_id: int | None, collection_id: int | None, path: str) -> int:
    kind = Kind.DIRECTORY if parent_id else Kind.COLLECTION
    name = paths.split(path)[1]
    return _insert(tx, parent_id=parent_id, name=name, kind=kind.value, path=path, collection_id=collection_id)


def insert_file(
    tx: Transaction, parent_id: int, name: str, content_type: str, blob: Blob, client_time: datetime | None = None
) -> int:
    node_id = _insert(tx, parent_id=parent_id, name=name, kind=Kind.FILE.value, content_type=content_type, version=1)
    _insert_version(tx, node_id, 1, blob, client_time)
    return node_id


def ids_by_name(db: Reader, directory: str, names: list[str]) -> dict[str, int]:
    """Give the ids of those of the names that are in use in a directory, deleted or not."""
    return dict(_IDS_BY_NAME.all(db, directory=directory, names=names))


def insert_files(tx: Transaction, directory: Entry, new: Sequence[tuple[str, str, Blob]]) -> list[int]:
    """Do what `insert_file` does for each name, content type and blob, in three statements. Names must be composed."""
    same = {"parent_id": directory.id, "kind": Kind.FILE.value, "version": 1, "stored_bytes": 0, **stamps(tx)}
    insert_rows(tx, nodes, ("name", "content_type", *same), [(name, kind, *same.values()) for name, kind, _ in new])
    ids = ids_by_name(tx, directory.path, [name for name, _, _ in new])
    columns = ("node_id", "number", "sha256", "md5", "size", "created_at", "created_by")
    made = [(ids[name], 1, blob.sha256, blob.md5, blob.size, tx.now, tx.actor_id) for name, _, blob in new]
    insert_rows(tx, versions, columns, made)
    return [ids[name] for name, _, _ in new]


def append_version(tx: Transaction, node_id: int, number: int, blob: Blob, client_time: datetime | None) -> None:
    _insert_version(tx, node_id, number, blob, client_time)
    change(tx, node_id, version=number, modified_at=tx.now, modified_by=tx.actor_id)


def revive(tx: Transaction, node_id: int, collection_id: int) -> None:
    """Bring a deleted node back for a write to its path. To the writing client it is new, so its properties go."""
    change(tx, node_id, deleted_at=None, deleted_by=None)
    tx.execute(delete(client_properties).where(client_properties.c.node_id == node_id))
    tx.emit(NodeRestored(node_id, collection_id))


def touch_above(tx: Transaction, path: str, added_bytes: int = 0) -> None:
    """Record a change at `path` on every directory above it."""
    if above := paths.ancestors(path):
        values = {f"above{depth}": each for depth, each in enumerate(above)}
        _touch(len(above)).run(tx, now=tx.now, actor=tx.actor_id, added=added_bytes, **values)


def subtree(entry: Entry) -> ColumnElement[bool]:
    """Match the entry's node and all below it."""
    if entry.is_file:
        return nodes.c.id == entry.id
    directories = select(tree.parents.c.id).where(tree.at_or_below(tree.parents.c.path, entry.path))
    return or_(nodes.c.id == entry.id, nodes.c.parent_id.in_(directories))


def stored_bytes(db: Reader, entry: Entry) -> int:
    """The size of every version at or below the entry."""
    if entry.is_file:
        return int(db.scalar(select(func.sum(versions.c.size)).where(versions.c.node_id == entry.id)) or 0)
    return int(db.scalar(select(nodes.c.stored_bytes).where(nodes.c.id == entry.id)))


def mark_deleted(tx: Transaction, entry: Entry) -> None:
    tx.execute(update(nodes).where(subtree(entry), tree.LIVE).values(deleted_at=tx.now, deleted_by=tx.actor_id))
    tx.emit(NodeDeleted(entry.id, entry.collection_id))


def remove(tx: Transaction, entry: Entry) -> None:
    """Remove the entry and all below it for good."""
    tx.emit(NodePurged(entry.id, entry.collection_id, entry.path))
    touch_above(tx, entry.path, -stored_bytes(tx, entry))
    tx.execute(delete(nodes).where(subtree(entry)))


def move(tx: Transaction, entry: Entry, parent_id: int | None, collection_id: int, path: str) -> Entry:
    """Relocate the entry as a user's move does: its bytes count at the new place, and its type follows its name."""
    size = stored_bytes(tx, entry)
    touch_above(tx, entry.path, -size)
    touch_above(tx, path, size)
    if entry.is_file:
        content_type = media_types.after_rename(entry.content_type, entry.name, paths.split(path)[1])
        if content_type != entry.content_type:
            change(tx, entry.id, content_type=content_type)
    return relocate(tx, entry, parent_id, collection_id, path)


def relocate(tx: Transaction, entry: Entry, parent_id: int | None, collection_id: int, path: str) -> Entry:
    """Give the entry a new place. Files below it take theirs from their directory, so only directories change."""
    name = paths.split(path)[1]
    change(tx, entry.id, parent_id=parent_id, **spellings.name_columns(name))
    if not entry.is_file:
        new_path = bindparam("top", path, type_=nodes.c.path.type) + func.substr(nodes.c.path, len(entry.path) + 1)
        directories = update(nodes).where(tree.at_or_below(nodes.c.path, entry.path))
        tx.execute(directories.values(path=new_path, collection_id=collection_id))
    tx.emit(NodeMoved(entry.id, collection_id, entry.path, path, entry.collection_id))
    return entry._replace(parent_id=parent_id, collection_id=collection_id, path=path, name=name)


def set_aside(tx: Transaction, entry: Entry) -> None:
    """Free the entry's name and lose nothing: it stays beside it, deleted, as `name (replaced DATE)`."""
    parent = paths.split(entry.path)[0]
    stem = f"{parent}/{entry.name[: paths.MAX_NAME - 50]} (replaced {tx.now:%Y-%m-%d %H.%M.%S}"
    path, attempt = f"{stem})", 1
    while tree.find(tx, path):
        attempt += 1
        path = f"{stem}, {attempt})"
    aside = relocate(tx, entry, entry.parent_id, entry.collection_id, path)
    if not entry.deleted_at:
        mark_deleted(tx, aside)


def _insert(tx: Transaction, name: str, **values: Any) -> int:
    return _INSERT_NODE.new_id(tx, **spellings.name_columns(name), **values, **stamps(tx))


def _insert_version(tx: Transaction, node_id: int, number: int, blob: Blob, client_time: datetime | None) -> None:
    content = {"sha256": blob.sha256, "md5": blob.md5, "size": blob.size}
    made = {"created_at": tx.now, "created_by": tx.actor_id}
    _INSERT_VERSION.run(tx, node_id=node_id, number=number, client_time=client_time, **content, **made)


@lru_cache(maxsize=64)
def _touch(depth: int) -> PreparedChange:
    """One statement per depth: a list parameter would be rendered anew on every call."""
    above = nodes.c.path.in_([bindparam(f"above{each}") for each in range(depth)])
    stored = nodes.c.stored_bytes + bindparam("added")
    changes = {"modified_at": bindparam("now"), "modified_by": bindparam("actor"), "stored_bytes": stored}
    return PreparedChange(update(nodes).where(above).values(changes))
