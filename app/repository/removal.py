"""Deleting, which only marks; undeleting; and purging, which is for ever."""

from collections.abc import Collection as Tokens

from sqlalchemy import update

from app.accounts.user import User, require_admin
from app.errors import Conflict, DomainError, Forbidden
from app.repository import access, editor_saves, locks, lookup, paths, rows, tree
from app.repository.events import CollectionChanged, NodeDeleted, NodeRestored
from app.repository.rule import Access, Rights, Status
from app.repository.tables import Collection
from app.repository.tree import Entry, Kind, nodes
from app.store.transaction import Transaction


def delete(tx: Transaction, user: User, path: str, *, tokens: Tokens[str] = ()) -> None:
    """Mark an item, and all below it, as deleted."""
    entry, rights = lookup.locate(tx, user, path)
    _require_deletable(entry, rights)
    path = entry.path
    locks.require_unlocked(tx, user, path, tokens, changes_parent=True)
    locks.drop_within(tx, path)
    if not editor_saves.instead_of_deletion(tx, entry):
        _set_status(tx, entry, Status.DELETED)
        rows.touch_above(tx, path)
        rows.mark_deleted(tx, entry)
        _announce_status(tx, entry)
    tx.audit("FS_MARK_AS_DELETED", path=f"/{path}", success=True)


def delete_children(tx: Transaction, user: User, path: str, *, tokens: Tokens[str] = ()) -> None:
    """Mark all that a directory holds as deleted."""
    entry, _ = lookup.locate(tx, user, path, Access.WRITE)
    path = entry.path
    if entry.is_file:
        raise DomainError(f"/{path} is a file. Only a directory or collection can be emptied.")
    locks.require_unlocked(tx, user, path, tokens)
    locks.drop_within(tx, path, itself=False)
    if children := tree.children(tx, entry.id):
        rows.touch_above(tx, children[0].path)
    below = (rows.subtree(entry), nodes.c.id != entry.id, tree.LIVE)
    tx.execute(update(nodes).where(*below).values(deleted_at=tx.now, deleted_by=user.id))
    for child in children:
        tx.emit(NodeDeleted(child.id, child.collection_id))
    tx.audit("FS_ACTION", path=f"/{path}", action="delete_all_in_directory", success=True)


def undelete(tx: Transaction, user: User, path: str, *, tokens: Tokens[str] = ()) -> None:
    """Restore the item, what was deleted together with it, and the directories that lead to it."""
    entry, rights = lookup.locate(tx, user, path, show_deleted=True)
    _require_restorable(user, entry, rights)
    path = entry.path
    if not entry.deleted_at:
        raise Conflict(f"/{path} is not deleted.")
    locks.require_unlocked(tx, user, path, tokens, changes_parent=True)
    for above in filter(None, (tree.find(tx, each, show_deleted=True) for each in paths.ancestors(path))):
        if above.deleted_at:
            rows.change(tx, above.id, deleted_at=None, deleted_by=None)
            tx.emit(NodeRestored(above.id, above.collection_id))
    together = (nodes.c.deleted_at == entry.deleted_at, nodes.c.deleted_by == entry.deleted_by)
    tx.execute(update(nodes).where(rows.subtree(entry), *together).values(deleted_at=None, deleted_by=None))
    _set_status(tx, entry, Status.ARCHIVED)
    rows.touch_above(tx, path)
    tx.emit(NodeRestored(entry.id, entry.collection_id))
    _announce_status(tx, entry)
    tx.audit("FS_ACTION", path=f"/{path}", action="undelete", success=True)


def purge(tx: Transaction, user: User, path: str) -> None:
    """Remove a deleted item with all its versions. Its bytes go when they are next reclaimed."""
    entry, rights = lookup.locate(tx, user, path, show_deleted=True)
    require_admin(user)
    _require_deletable(entry, rights)
    if not entry.deleted_at:
        raise Conflict(f"/{path} must be deleted before it can be purged.")
    rows.remove(tx, entry)
    tx.audit("FS_DELETE", path=f"/{path}", success=True)


def _require_deletable(entry: Entry, rights: Rights) -> None:
    if entry.kind != Kind.COLLECTION:
        access.require_level(rights, Access.WRITE)
    elif not rights.can_delete:
        raise Forbidden("Only a manager may delete a collection, and not while its data is published.")


def _require_restorable(user: User, entry: Entry, rights: Rights) -> None:
    if entry.kind == Kind.COLLECTION:
        require_admin(user)
    else:
        access.require_level(rights, Access.WRITE)


def _set_status(tx: Transaction, entry: Entry, status: Status) -> None:
    if collection := tx.get(Collection, entry.id):
        collection.status = status.value


def _announce_status(tx: Transaction, entry: Entry) -> None:
    if entry.kind == Kind.COLLECTION:
        tx.emit(CollectionChanged(entry.id))
