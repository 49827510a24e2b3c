"""Making directories, and writing and reading the versions of files."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from sqlmodel import col, select

from app.accounts.user import User
from app.errors import AlreadyExists, Conflict, DomainError, TooLarge
from app.repository import (
    client_properties,
    damage,
    editor_saves,
    locks,
    lookup,
    paths,
    quotas,
    reclaim,
    rows,
    write_target,
)
from app.repository.events import NodeCreated, VersionAdded
from app.repository.media_types import media_type as media_type
from app.repository.rule import Access
from app.repository.tables import FileVersion
from app.repository.tree import Entry, Kind
from app.repository.tree import blob_of as blob_of
from app.repository.write_target import Place
from app.store.blobs import Blob
from app.store.hub import Hub, require_writing_credential
from app.store.transaction import Reader, Transaction


class Written(NamedTuple):
    node_id: int
    version: int
    # False when a live file got a further version.
    created: bool


class Version(NamedTuple):
    number: int
    size: int
    created_at: datetime
    created_by: str | None
    # Only for those who may read the content: a checksum lets one test guesses at it.
    sha256: str | None = None
    md5: str | None = None


def make_directory(
    tx: Transaction, user: User, path: str, *, parents: bool = False, tokens: Collection[str] = ()
) -> int:
    """Make a directory and give its id. With `parents`, those above it are made too, and it may exist already."""
    place = write_target.claim(tx, user, path, tokens)
    if not parents and place.taken:
        raise AlreadyExists(f"/{path} exists already.")
    if not parents and place.parent_id is None:
        raise Conflict(f"There is no directory /{paths.split(path)[0]}. Make it first.")
    node_id = write_target.put_directory(tx, place)
    if not place.taken:
        rows.touch_above(tx, place.path)
        tx.audit("FS_MKDIR", path=f"/{place.path}", success=True)
    return node_id


def check_write(
    db: Reader, user: User, path: str, size: int = 0, *, revive: bool = True, tokens: Collection[str] = ()
) -> int | None:
    """Refuse what `write` would refuse, before any byte is stored. Gives the room left by the quota, if any."""
    require_writing_credential(user)
    place = _claim(db, user, path, size, revive, tokens)
    write_target.require_fit(place, Kind.FILE)
    write_target.require_parents_fit(db, place)
    room = quotas.room(db, place.collection_id)
    quotas.require_fits(size, room)
    return room


def write(
    tx: Transaction,
    user: User,
    path: str,
    blob: Blob,
    content_type: str | None = None,
    *,
    revive: bool = True,
    tokens: Collection[str] = (),
    client_time: datetime | None = None,
) -> Written:
    """Make the blob the file's newest version, with any directories that are missing. `tokens` are lock tokens."""
    place = _claim(tx, user, path, blob.size, revive, tokens)
    quotas.require_room(tx, place.collection_id, blob.size)
    reclaim.require_present(tx, blob.sha256)
    damage.note_stored(tx, blob.sha256)
    written = put_version(tx, place, blob, content_type, client_time)
    tx.audit("FS_WRITE", path=f"/{place.path}", success=True)
    return written


def revert(tx: Transaction, user: User, path: str, number: int, *, tokens: Collection[str] = ()) -> Written:
    """Add a version with the content of an earlier one."""
    old = at_version(tx, lookup.locate(tx, user, path, Access.WRITE).entry, number)
    path = old.path
    locks.require_unlocked(tx, user, path, tokens)
    quotas.require_room(tx, old.collection_id, blob_of(old).size)
    tx.audit("FS_ACTION", path=f"/{path}", action="revert", version=number, success=True)
    return put_version(tx, write_target.survey(tx, old.collection_id, path), blob_of(old), None)


def set_client_time(tx: Transaction, user: User, path: str, moment: datetime, *, tokens: Collection[str] = ()) -> None:
    """Set the modification time that a file's newest version shows. When it was written stays on record."""
    entry = _require_file(lookup.locate(tx, user, path, Access.WRITE).entry)
    locks.require_unlocked(tx, user, entry.path, tokens)
    if moment != entry.last_modified:
        client_properties.forget_time(tx, entry.id)
        rows.change_version(tx, entry.id, entry.version, client_time=moment)
        rows.touch_above(tx, entry.path)


def put_version(
    tx: Transaction, place: Place, blob: Blob, content_type: str | None, client_time: datetime | None = None
) -> Written:
    """Add a version or a new file at a place that has been claimed."""
    created, place = not place.taken, editor_saves.before_new_file(tx, place)
    parent_id, occupant = write_target.prepare(tx, place, Kind.FILE)
    rows.touch_above(tx, place.path, blob.size)
    if occupant is None:
        node_id = rows.insert_file(tx, parent_id, place.name, media_type(place.name, content_type), blob, client_time)
        tx.emit(NodeCreated(node_id, place.collection_id))
        return Written(node_id, 1, created=True)
    rows.append_version(tx, occupant.id, occupant.version + 1, blob, client_time)
    client_properties.forget_time(tx, occupant.id)
    if occupant.deleted_at:
        rows.revive(tx, occupant.id, place.collection_id)
    tx.emit(VersionAdded(occupant.id, place.collection_id))
    return Written(occupant.id, occupant.version + 1, created)


def history(db: Reader, user: User, path: str, *, show_deleted: bool = False) -> list[Version]:
    """List every version of a file, newest first."""
    entry, rights = lookup.locate(db, user, path, show_deleted=show_deleted)
    its_versions = select(FileVersion).where(FileVersion.node_id == _require_file(entry).id)
    found = []
    for each in db.all(its_versions.order_by(col(FileVersion.number).desc())):
        checksums = (each.sha256, each.md5) if rights.can_read else ()
        found.append(Version(each.number, each.size, each.created_at, each.created_by, *checksums))
    return found


def at_version(db: Reader, entry: Entry, number: int | None) -> Entry:
    """Give the file with the content of that version, or as it is for None."""
    if number is None:
        return entry
    if not 1 <= number <= _require_file(entry).version:
        raise DomainError(f"/{entry.path} has the versions 1 to {entry.version}.")
    old = db.get(FileVersion, (entry.id, number))
    assert old
    content = old.model_dump(include={"sha256", "md5", "size", "client_time", "kept_etag"})
    return entry._replace(version=number, written_at=old.created_at, **content)


def require_size(hub: Hub, size: int) -> None:
    """Refuse a file that is larger than the site allows."""
    if size > hub.settings.max_file_size:
        raise TooLarge(f"A file may have at most {hub.settings.max_file_size} bytes here. Split it.")


def _claim(db: Reader, user: User, path: str, size: int, revive: bool, tokens: Collection[str]) -> Place:
    place = write_target.claim(db, user, path, tokens)
    require_size(db.hub, size)
    if place.occupant and place.occupant.kind == Kind.FILE and not place.taken and not revive:
        raise Conflict(f"/{path} is deleted. Undelete it, or choose another name.")
    return place


def _require_file(entry: Entry) -> Entry:
    if not entry.is_file:
        raise DomainError(f"/{entry.path} is not a file, so it has no versions.")
    return entry
