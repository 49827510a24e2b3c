"""Copying and moving. Neither touches a byte, and neither loses what it replaces."""

from collections.abc import Collection

from sqlalchemy import func, select

from app.accounts.user import User
from app.errors import Conflict, DomainError, Forbidden, PreconditionFailed
from app.repository import (
    access,
    client_properties,
    collections,
    editor_saves,
    files,
    locks,
    lookup,
    media_types,
    paths,
    quotas,
    rows,
    subtree_copy,
    tables,
    tree,
    write_target,
)
from app.repository.events import NodeMoved
from app.repository.rule import Access, Mode
from app.repository.tables import Workspace
from app.repository.tree import Entry, Kind, nodes, parents
from app.repository.write_target import Place
from app.store.transaction import Reader, Transaction


def copy(
    tx: Transaction,
    user: User,
    path: str,
    destination: str,
    *,
    overwrite: bool = False,
    deep: bool = True,
    tokens: Collection[str] = (),
) -> bool:
    """Copy the newest content of what is live, without history or metadata. True if it replaced something."""
    source, _ = lookup.locate(tx, user, path, Access.READ)
    if source.kind == Kind.COLLECTION:
        raise Forbidden("A collection cannot be copied. Create one, and copy the content into it.")
    place, replaces = _clear_target(
        tx, user, source, write_target.claim(tx, user, destination, tokens), overwrite, tokens
    )
    if source.is_file:
        quotas.require_room(tx, place.collection_id, tree.blob_of(source).size)
        content_type = media_types.after_rename(source.content_type, source.name, place.name)
        written = files.put_version(tx, place, tree.blob_of(source), content_type, source.client_time)
        client_properties.copy(tx, source.id, written.node_id)
    else:
        top_id = rows.insert_directory(tx, place.parent_id, place.collection_id, place.path)
        subtree_copy.fill(tx, source, top_id, place.collection_id, place.path, deep=deep)
    tx.audit("FS_COPY", path=f"/{path}", destination=f"/{destination}", success=True)
    return replaces


def copy_collection(tx: Transaction, user: User, name: str, new_name: str, workspace: Workspace | None = None) -> int:
    """Make a new collection with a copy of this one's content, by default in the same workspace. Gives its id."""
    source, _ = lookup.locate(tx, user, name, Access.READ)
    original = tx.get(tables.Collection, source.id)
    owner = workspace or (original and tx.get(Workspace, original.workspace_id))
    if not (original and owner):
        raise DomainError(f"/{name} is not a collection.")
    new_name = collections.checked_name(new_name)
    _require_short_paths(tx, source, new_name)
    new_id = collections.lay_out(tx, user, new_name, owner)
    subtree_copy.fill(tx, source, new_id, new_id, new_name)
    tx.audit("FS_COPY", path=f"/{name}", destination=f"/{new_name}", success=True)
    return new_id


def move(
    tx: Transaction, user: User, path: str, destination: str, *, overwrite: bool = False, tokens: Collection[str] = ()
) -> bool:
    """Move with history and metadata, or rename a collection. True if it replaced something."""
    source, rights = lookup.locate(tx, user, path)
    path, replaces = source.path, False
    if source.kind == Kind.COLLECTION:
        _rename_collection(tx, user, source, destination, tokens)
    else:
        access.require_level(rights, Access.WRITE)
        locks.require_unlocked(tx, user, path, tokens, changes_parent=True)
        place = write_target.claim(tx, user, destination, tokens)
        if place.path == path:
            # The name may be getting another spelling of its accents.
            place = write_target.survey(
                tx, place.collection_id, f"{paths.split(path)[0]}/{paths.split(destination)[1]}"
            )
        place, replaces = _clear_target(tx, user, source, place, overwrite, tokens)
        _move_to(tx, source, place)
    locks.drop_within(tx, path)
    tx.audit("FS_MOVE", path=f"/{path}", destination=f"/{destination}", success=True)
    return replaces


def _clear_target(
    tx: Transaction, user: User, source: Entry, place: Place, overwrite: bool, tokens: Collection[str]
) -> tuple[Place, bool]:
    """The place, left empty or with a file that a file will become a version of; and whether it was taken."""
    destination = place.path
    if paths.is_within(destination, source.path) or paths.is_within(source.path, destination):
        raise Forbidden("The destination is the source itself, lies inside it or holds it. Choose another.")
    if place.parent_id is None:
        raise Conflict(f"There is no directory /{paths.split(destination)[0]}. Make it first.")
    if place.taken and not overwrite:
        raise PreconditionFailed(f"/{destination} exists. Allow overwriting (Overwrite: T), or choose another name.")
    _require_short_paths(tx, source, destination)
    occupant = place.occupant and tree.get(tx, place.occupant.id)
    if not occupant or (occupant.is_file and source.is_file):
        return place, place.taken
    locks.require_unlocked(tx, user, destination, tokens)
    locks.drop_within(tx, destination, itself=False)
    rows.set_aside(tx, occupant)
    return place._replace(occupant=None), place.taken


def _move_to(tx: Transaction, source: Entry, place: Place) -> None:
    target = place.occupant and tree.get(tx, place.occupant.id)
    if target and not editor_saves.is_new_content(tx, source, target):
        if not editor_saves.drop_if_copy(tx, target):
            rows.set_aside(tx, target)
        place = place._replace(occupant=None)
    elif source.is_file:
        place = editor_saves.before_new_file(tx, place, source)
    size = tree.blob_of(source).size if place.occupant else rows.stored_bytes(tx, source)
    if place.occupant or not quotas.share_owner(tx, source.collection_id, place.collection_id):
        quotas.require_room(tx, place.collection_id, size)
    if place.occupant is None:
        moved = rows.move(tx, source, place.parent_id, place.collection_id, place.path)
        if source.is_file:
            editor_saves.note_rename(tx, source, moved)
        return
    # This is how editors save, so the target stays what it is and only gains a version.
    target_id = files.put_version(tx, place, tree.blob_of(source), None, source.client_time).node_id
    client_properties.copy(tx, source.id, target_id)
    rows.touch_above(tx, source.path)
    rows.set_aside(tx, source)
    tx.emit(NodeMoved(target_id, place.collection_id, source.path, place.path, place.collection_id))


def _rename_collection(tx: Transaction, user: User, source: Entry, name: str, tokens: Collection[str]) -> None:
    rights = access.require_manager(tx, user, source.id)
    if name == source.path:
        raise Forbidden("The collection has that name already.")
    if "/" in name:
        raise DomainError("A collection can be renamed, but not moved into another.")
    if rights.standing.mode is Mode.DATA_PUBLISHED:
        raise DomainError("A collection whose data is published cannot be renamed.")
    if (holder := tree.find(tx, collections.checked_name(name))) and holder.id != source.id:
        raise Conflict(f"The collection name {name!r} is taken. Choose another.")
    locks.require_unlocked(tx, user, source.path, tokens)
    _require_short_paths(tx, source, name)
    rows.change(tx, source.id, modified_at=tx.now, modified_by=user.id)
    rows.relocate(tx, source, None, source.id, name)


def _require_short_paths(db: Reader, source: Entry, destination: str) -> None:
    """Everything must stay reachable at its new path."""
    growth = len(destination.encode()) - len(source.path.encode())
    if source.is_file or growth <= 0:
        return
    # No character takes more than four bytes, so only a directory this deep can hold a path that is too long.
    deep = func.length(parents.c.path) > (paths.MAX_PATH_BYTES - growth - 1) // 4 - paths.MAX_NAME
    suspects = select(parents.c.path, nodes.c.name).join_from(parents, nodes, nodes.c.parent_id == parents.c.id)
    for parent, name in map(tuple, db.execute(suspects.where(tree.at_or_below(parents.c.path, source.path), deep))):
        if len(f"{parent}/{name}".encode()) + growth > paths.MAX_PATH_BYTES:
            raise DomainError(f"/{parent}/{name} would get a path of over {paths.MAX_PATH_BYTES} bytes.")
