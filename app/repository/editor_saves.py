"""Keeping a document's history, metadata and share links when an editor saves by renaming the original aside.

vim, Word and LibreOffice rename the original, put the new content under the old name, and delete the original. The
first step cannot be told from a plain rename, so it is one, and is remembered for a while. When the others follow, the
original's row returns to its name and takes the new content as further versions. Callers have checked access.
"""

import json
import re
from collections.abc import Callable
from datetime import timedelta

from sqlalchemy import bindparam, delete, func, or_, update
from sqlmodel import col, select

from app.repository import client_properties, locks, rows, tree, write_target
from app.repository.events import NodeCreated, VersionAdded
from app.repository.rows import versions
from app.repository.tables import RecentRename, ShareLink
from app.repository.tree import Entry
from app.repository.write_target import Place
from app.store.columns import table_of
from app.store.hub import Hub, per_hub
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

# From the rename to the last step of the save.
SAVE_TIME = timedelta(minutes=10)

# What editors call a backup that they may leave in place: vim and Emacs, and Word.
_KEPT_BACKUP = re.compile(r".+(~|\.wbk)", re.IGNORECASE)
# What programs call a file that is on its way in or out. Excel uses eight hexadecimal digits, and macOS `.sb-`.
_TEMPORARY = re.compile(
    r"~.+|.+~|.+\.(te?mp|bak|wbk|part|partial|filepart|crdownload)|.+\.sb-[\w-]+|[0-9a-f]{8}|\.goutputstream-.+",
    re.IGNORECASE,
)

_renames = table_of(RecentRename)
# Runs for every new file.
_LEFT_NAME = Prepared(
    select(_renames.c.node_id).where(
        _renames.c.parent_id == bindparam("parent"), _renames.c.name == bindparam("name"), ~_renames.c.is_copy
    )
)


@per_hub
def attachments(_: Hub) -> list[Callable[[Reader, int], bool]]:
    """Features add a function that tells whether they keep anything about the node with that id."""
    return []


def note_rename(tx: Transaction, before: Entry, after: Entry) -> None:
    """Remember that a file has left its name, in case this is the start of a save."""
    same_name = (_renames.c.parent_id == before.parent_id) & (_renames.c.name == before.name)
    tx.execute(delete(_renames).where(or_(_renames.c.node_id == before.id, same_name & ~_renames.c.is_copy)))
    if before.collection_id == after.collection_id and not _TEMPORARY.fullmatch(before.name):
        _note(tx, before.id, before)


def forget_old_renames(tx: Transaction) -> None:
    tx.execute(delete(_renames).where(_renames.c.at < tx.now - SAVE_TIME, ~_renames.c.is_copy))


def names_left(db: Reader, directory: str) -> set[str]:
    """Give the names in a directory for which `before_new_file` may have something to do."""
    parent = select(tree.nodes.c.id).where(tree.nodes.c.path == directory).scalar_subquery()
    lately = (_renames.c.parent_id == parent, _renames.c.at >= db.now - SAVE_TIME)
    return set(db.execute(select(_renames.c.name).where(*lately)).scalars())


def is_new_content(db: Reader, source: Entry, target: Entry) -> bool:
    """Tell whether moving a file onto another only brings new content, so that the target stays what it is."""
    if _TEMPORARY.fullmatch(source.name):
        # The name alone may mislead: `20240315` can be a document, and a backup can be the original.
        return not _is_put_back(db, source, target) and (not target.deleted_at or _is_bare(db, source))
    if not target.deleted_at:
        return not _KEPT_BACKUP.fullmatch(target.name)
    return not _TEMPORARY.fullmatch(target.name) and _has_no_past(db, source)


def before_new_file(tx: Transaction, place: Place, moved: Entry | None = None) -> Place:
    """Bring the original back to a free place that is about to get a file, if an editor has just put it aside.

    This is for a backup that will not be deleted later: one that the editor keeps, or has deleted already. `moved`
    is the new file, if it comes by a move.
    """
    if place.occupant or not place.parent_id:
        return place
    left = _LEFT_NAME.first(tx, parent=place.parent_id, name=place.name)
    original = tree.get(tx, left[0]) if left else None
    note = original and tx.get(RecentRename, original.id)
    if not (original and note and _is_saving(tx, note, original, place.collection_id)):
        return place
    if moved and (moved.id == original.id or not (_TEMPORARY.fullmatch(moved.name) or _has_no_past(tx, moved))):
        return place
    if not (_TEMPORARY if original.deleted_at else _KEPT_BACKUP).fullmatch(original.name):
        return place
    if any(locks.covers(each, original.path) and not each.deep for each in locks.around(tx, original.path)):
        return place
    links = json.loads(note.share_links or "[]")
    tx.delete(note)
    document = rows.move(tx, original, place.parent_id, place.collection_id, place.path)
    if original.deleted_at:
        rows.revive(tx, original.id, place.collection_id)
        for link in links:
            tx.add(ShareLink.model_validate(link))
    else:
        _leave_copy(tx, original, document)
    return write_target.survey(tx, place.collection_id, place.path)


def instead_of_deletion(tx: Transaction, entry: Entry) -> bool:
    """End a save whose backup is being deleted. If that gives True, the name is gone and nothing is left to delete."""
    if not (note := entry.is_file and tx.get(RecentRename, entry.id)):
        return False
    if note.is_copy:
        return drop_if_copy(tx, entry)
    directory = tree.get(tx, note.parent_id)
    if not (directory and _is_saving(tx, note, entry, directory.collection_id)):
        return False
    successor = tree.find(tx, f"{directory.path}/{note.name}")
    if successor is None and _TEMPORARY.fullmatch(entry.name):
        # A mount that caches writes sends the new content last. Until it does, the links are as dead as any.
        links = tx.all(select(ShareLink).where(ShareLink.node_id == entry.id))
        note.share_links = json.dumps([each.model_dump(mode="json") for each in links])
    if not (successor and _is_new_file(tx, successor, note)):
        return False
    tx.delete(note)
    _merge(tx, entry, successor)
    return True


def drop_if_copy(tx: Transaction, entry: Entry) -> bool:
    """Remove a backup that the hub itself left, and that holds nothing but a version which its document has too."""
    note = tx.get(RecentRename, entry.id)
    if not (note and note.is_copy and entry.version == 1 and _is_bare(tx, entry)):
        return False
    document = select(tree.nodes.c.id).where(tree.nodes.c.parent_id == note.parent_id, tree.nodes.c.name == note.name)
    same = select(versions.c.number).where(versions.c.node_id.in_(document), versions.c.sha256 == entry.sha256)
    if not tx.scalar(same.limit(1)):
        return False
    tx.delete(note)
    rows.remove(tx, entry)
    return True


def _note(tx: Transaction, node_id: int, document: Entry, *, is_copy: bool = False) -> None:
    place = {"parent_id": document.parent_id, "name": document.name}
    tx.execute(_renames.insert().values(node_id=node_id, **place, user_id=tx.actor_id, at=tx.now, is_copy=is_copy))


def _is_saving(tx: Transaction, note: RecentRename, original: Entry, collection_id: int) -> bool:
    untouched = original.written_at is not None and original.written_at <= note.at
    lately = note.user_id == tx.actor_id and tx.now - note.at <= SAVE_TIME
    return lately and untouched and original.collection_id == collection_id


def _is_put_back(db: Reader, backup: Entry, target: Entry) -> bool:
    """A save that failed, or that the user regrets, ends with the original's return to the name that it left."""
    note = db.get(RecentRename, backup.id)
    if not note or note.is_copy or (note.parent_id, note.name) != (target.parent_id, target.name):
        return False
    return bool(target.deleted_at) or _is_new_file(db, target, note)


def _is_new_file(db: Reader, entry: Entry, note: RecentRename) -> bool:
    """Word writes the new content before it renames the original."""
    made_for_it = entry.created_by == note.user_id and entry.created_at >= note.at - SAVE_TIME
    return entry.is_file and not entry.deleted_at and made_for_it and _is_bare(db, entry)


def _has_no_past(db: Reader, entry: Entry) -> bool:
    """A mount makes a file empty before it writes it, which is no history."""
    filled = select(func.count()).where(versions.c.node_id == entry.id, versions.c.size > 0)
    return db.scalar(filled) <= 1 and _is_bare(db, entry)


def _is_bare(db: Reader, entry: Entry) -> bool:
    shared = db.first(select(ShareLink.id).where(col(ShareLink.node_id) == entry.id))
    return not shared and not any(holds(db, entry.id) for holds in attachments(db.hub))


def _leave_copy(tx: Transaction, backup: Entry, document: Entry) -> None:
    assert backup.parent_id
    blob = tree.blob_of(backup)
    copy_id = rows.insert_file(tx, backup.parent_id, backup.name, backup.content_type or "", blob, backup.client_time)
    rows.change_version(tx, copy_id, 1, kept_etag=backup.etag, created_at=backup.written_at)
    rows.touch_above(tx, backup.path, blob.size)
    _note(tx, copy_id, document, is_copy=True)
    tx.emit(NodeCreated(copy_id, backup.collection_id))


def _merge(tx: Transaction, original: Entry, successor: Entry) -> None:
    """To a client nothing changes at the successor's name, not even the ETag that its next write will ask for."""
    rows.change_version(tx, successor.id, successor.version, kept_etag=successor.etag)
    added, of_successor = rows.stored_bytes(tx, successor), versions.c.node_id == successor.id
    renumbered = {"node_id": original.id, "number": versions.c.number + original.version}
    tx.execute(update(versions).where(of_successor).values(renumbered))
    client_properties.copy(tx, successor.id, original.id)
    rows.remove(tx, successor)
    rows.touch_above(tx, successor.path, -added)
    rows.touch_above(tx, original.path, added)
    rows.change(
        tx, original.id, version=original.version + successor.version, modified_at=tx.now, modified_by=tx.actor_id
    )
    rows.move(tx, original, successor.parent_id, successor.collection_id, successor.path)
    tx.emit(VersionAdded(original.id, successor.collection_id))
    tx.audit("FS_ACTION", path=f"/{successor.path}", action="keep_history", success=True)
