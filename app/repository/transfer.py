"""Copying and moving. Neither touches a byte, and neither loses what it replaces."""

from collections.abc import Collection

from sqlalchemy import and_, func, insert, literal, select

from app.accounts.user import User
from app.errors import Conflict, DomainError, Forbidden, PreconditionFailed
from app.repository import (
    access,
    client_properties,
    collections,
    files,
    locks,
    lookup,
    paths,
    places,
    quotas,
    rows,
    tree,
)
from app.repository.events import NodeCreated, NodeMoved
from app.repository.places import Place
from app.repository.rows import versions
from app.repository.rule import Access, Mode
from app.repository.tree import Entry, Kind, nodes, parents
from app.store.transaction import Reader, Transaction

_COPIED_PROPERTIES = ["node_id", "name", "xml"]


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
    place, replaces = _clear_target(tx, user, source, destination, overwrite, tokens)
    if source.is_file:
        quotas.require_room(tx, place.collection_id, files.blob_of(source).size)
        written = files.put_version(tx, place, files.blob_of(source), source.content_type)
        client_properties.copy(tx, source.id, written.node_id)
    else:
        _copy_directory(tx, source, place, deep)
    tx.audit("FS_COPY", path=f"/{path}", destination=f"/{destination}", success=True)
    return replaces


def move(
    tx: Transaction, user: User, path: str, destination: str, *, overwrite: bool = False, tokens: Collection[str] = ()
) -> bool:
    """Move with history and metadata, or rename a collection. True if it replaced something."""
    source, rights = lookup.locate(tx, user, path)
    replaces = False
    if source.kind == Kind.COLLECTION:
        _rename_collection(tx, user, source, destination, tokens)
    else:
        access.require_level(rights, Access.WRITE)
        locks.require_unlocked(tx, user, path, tokens, changes_parent=True)
        place, replaces = _clear_target(tx, user, source, destination, overwrite, tokens)
        _move_to(tx, source, place)
    locks.drop_within(tx, path)
    tx.audit("FS_MOVE", path=f"/{path}", destination=f"/{destination}", success=True)
    return replaces


def _clear_target(
    tx: Transaction, user: User, source: Entry, destination: str, overwrite: bool, tokens: Collection[str]
) -> tuple[Place, bool]:
    """The place, left empty or with a file that a file will become a version of; and whether it was taken."""
    if paths.is_within(destination, source.path) or paths.is_within(source.path, destination):
        raise Forbidden("The destination is the source itself, lies inside it or holds it. Choose another.")
    place = places.claim(tx, user, destination, tokens)
    if place.parent_id is None:
        raise Conflict(f"There is no directory /{paths.split(destination)[0]}. Make it first.")
    if place.taken and not overwrite:
        raise PreconditionFailed(f"/{destination} exists. Allow overwriting (Overwrite: T), or choose another name.")
    if not place.taken:
        places.require_fit(place, Kind(source.kind))
    _require_short_paths(tx, source, destination)
    occupant = place.occupant and tree.get(tx, place.occupant.id)
    if not occupant or (occupant.is_file and source.is_file):
        return place, place.taken
    locks.drop_within(tx, destination, itself=False)
    rows.set_aside(tx, occupant)
    return place._replace(occupant=None), place.taken


def _move_to(tx: Transaction, source: Entry, place: Place) -> None:
    size = files.blob_of(source).size if place.occupant else rows.stored_bytes(tx, source)
    if not quotas.share_owner(tx, source.collection_id, place.collection_id):
        quotas.require_room(tx, place.collection_id, size)
    if place.occupant is None:
        rows.touch_above(tx, source.path, -size)
        rows.touch_above(tx, place.path, size)
        rows.relocate(tx, source, place.parent_id, place.collection_id, place.path)
        return
    # This is how editors save, so the target stays what it is and only gains a version.
    target_id = files.put_version(tx, place, files.blob_of(source), None).node_id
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
    if tree.find(tx, collections.checked_name(name)):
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


def _copy_directory(tx: Transaction, source: Entry, place: Place, deep: bool) -> None:
    below = select(nodes.c.id, nodes.c.parent_id, nodes.c.path).where(tree.at_or_below(nodes.c.path, source.path))
    wanted = below.where(tree.LIVE) if deep else below.where(nodes.c.id == source.id)
    copies = {source.parent_id: place.parent_id}
    total = 0
    for old_id, old_parent_id, old_path in map(tuple, tx.execute(wanted.order_by(nodes.c.path)).all()):
        path = place.path + old_path.removeprefix(source.path)
        new_id = copies[old_id] = rows.insert_directory(tx, copies[old_parent_id], place.collection_id, path)
        client_properties.copy(tx, old_id, new_id)
        size = _copy_files(tx, old_id, new_id) if deep else 0
        rows.touch_above(tx, f"{path}/", size)
        total += size
    # The copy is counted already; a refusal takes it all back.
    room = quotas.room(tx, place.collection_id)
    quotas.require_fits(total, None if room is None else room + total)
    top_id = copies[source.id]
    assert top_id
    tx.emit(NodeCreated(top_id, place.collection_id))


def _copy_files(tx: Transaction, old_id: int, new_id: int) -> int:
    """Copy one directory's live files with a statement per table. Gives their size."""
    stamps = {name: literal(value, nodes.c[name].type) for name, value in rows.stamps(tx).items()}
    originals = (nodes.c.parent_id == old_id, nodes.c.kind == Kind.FILE.value, tree.LIVE)
    kept = {name: nodes.c[name] for name in ("name", "kind", "content_type")}
    new_nodes = {"parent_id": literal(new_id), "version": literal(1), **kept, **stamps}
    in_order = select(*new_nodes.values()).where(*originals).order_by(nodes.c.name)
    tx.execute(insert(nodes).from_select(list(new_nodes), in_order))

    twin = nodes.alias("twin")
    pairs = nodes.join(twin, and_(twin.c.parent_id == new_id, twin.c.name == nodes.c.name))
    content = {name: versions.c[name] for name in ("sha256", "md5", "size")}
    made = {name: stamps[name] for name in ("created_at", "created_by")}
    firsts = {"node_id": twin.c.id, "number": literal(1), **content, **made}
    newest = pairs.join(versions, and_(versions.c.node_id == nodes.c.id, versions.c.number == nodes.c.version))
    tx.execute(
        insert(versions).from_select(list(firsts), select(*firsts.values()).select_from(newest).where(*originals))
    )

    properties = rows.client_properties
    theirs = select(twin.c.id, properties.c.name, properties.c.xml).where(*originals)
    tx.execute(
        insert(properties).from_select(
            _COPIED_PROPERTIES, theirs.select_from(pairs.join(properties, properties.c.node_id == nodes.c.id))
        )
    )
    return int(tx.scalar(select(func.sum(versions.c.size)).select_from(newest).where(*originals)) or 0)
