"""The extra storage: fixed top directories in which each user sees only what they put there. It keeps no history."""

import time
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from sqlalchemy import delete, func
from sqlmodel import col, select

from app.accounts.user import User
from app.errors import AlreadyExists, Conflict, Forbidden, NotFound, PreconditionFailed, StorageFull, Unavailable
from app.exchange.federation.tables import ExtraItem
from app.repository import files, media_types, paths, reclaim, spellings, tree
from app.settings.federation import EXTRA_STORAGE
from app.store.blobs import Blob
from app.store.hub import Hub, require_writing_credential
from app.store.transaction import Reader, Transaction

ROOT = "/api/extra-storage"
MAX_ITEMS = 10_000


def is_on(hub: Hub) -> bool:
    return EXTRA_STORAGE in hub.settings.features


def require_on(hub: Hub) -> None:
    if not is_on(hub):
        raise Unavailable(
            f"The extra storage is off. An administrator can add {EXTRA_STORAGE} to the setting FEATURES."
        )


def find(db: Reader, user: User, path: str) -> ExtraItem | None:
    require_on(db.hub)
    parent, name = paths.split(path := _as_stored(db, user, path))
    if not path or path in db.hub.settings.extra_storage_directories:
        return ExtraItem(owner_id=user.id, parent="", name=name, written_at=db.now)
    return db.get(ExtraItem, (user.id, parent, name))


def locate(db: Reader, user: User, path: str) -> ExtraItem:
    """Look up one of the user's files or directories."""
    if item := find(db, user, path):
        return item
    raise NotFound(f"There is nothing at /{path}.")


def children(db: Reader, user: User, path: str) -> list[ExtraItem]:
    """List what the user has directly in a directory."""
    if not path:
        return [locate(db, user, name) for name in db.hub.settings.extra_storage_directories]
    held = select(ExtraItem).where(ExtraItem.owner_id == user.id, ExtraItem.parent == _as_stored(db, user, path))
    return db.all(held.order_by(col(ExtraItem.name)))


def everything_in(db: Reader, user: User, path: str) -> list[ExtraItem]:
    """List what the user has at any depth in a directory."""
    path = _as_stored(db, user, path)
    held = select(ExtraItem).where(ExtraItem.owner_id == user.id, tree.at_or_below(col(ExtraItem.parent), path))  # type: ignore[arg-type]
    return db.all(held.order_by(col(ExtraItem.parent), col(ExtraItem.name)))


def room_for(db: Reader, user: User, path: str) -> int:
    """The largest file that the user may write at the path. Refuses what `write` would."""
    require_writing_credential(user)
    _require_below_top(db, path)
    old = find(db, user, path)
    if old and not old.sha256:
        raise Conflict(f"/{path} is a directory. Give the file another name.")
    used = db.scalar(select(func.sum(ExtraItem.size)).where(ExtraItem.owner_id == user.id)) or 0
    return db.hub.settings.extra_storage_quota - int(used) + (old.size if old else 0)


def require_fits(hub: Hub, size: int, room: int) -> None:
    files.require_size(hub, size)
    if size > room:
        raise StorageFull(f"Your extra storage has room for {max(room, 0)} more bytes. Delete something from it.")


def write(tx: Transaction, user: User, path: str, blob: Blob, content_type: str | None = None) -> bool:
    """Store a file in the user's extra storage. Tells whether the file is new. Missing directories are made."""
    require_fits(tx.hub, blob.size, room_for(tx, user, path))
    reclaim.require_present(tx, blob.sha256)
    for above in paths.ancestors(path):
        if (found := find(tx, user, above)) and found.sha256:
            raise Conflict(f"/{above} is a file, so it cannot hold another.")
        if not found:
            _add(tx, user, above)
    old = find(tx, user, path)
    _forget(tx, [old] if old else [])
    _add(tx, user, path, blob.sha256, blob.size, files.media_type(path, content_type))
    tx.audit("EXTRA_STORAGE_WRITE", path=f"/{path}")
    return old is None


def make_directory(tx: Transaction, user: User, path: str) -> None:
    """Make a directory inside an existing one."""
    if find(tx, user, path):
        raise AlreadyExists(f"/{path} exists already.")
    _require_parent(tx, user, path)
    _add(tx, user, path)


def remove(tx: Transaction, user: User, path: str) -> None:
    """Delete a file, or a directory with all that it holds."""
    _require_below_top(tx, path)
    _forget(tx, [locate(tx, user, path), *everything_in(tx, user, path)])
    tx.audit("EXTRA_STORAGE_DELETE", path=f"/{path}")


def empty(tx: Transaction, user: User, path: str) -> None:
    """Delete all that a directory holds."""
    if locate(tx, user, path).sha256 or not path:
        raise Forbidden("Only a directory can be emptied.")
    _forget(tx, everything_in(tx, user, path))
    tx.audit("EXTRA_STORAGE_DELETE", path=f"/{path}/")


def transfer(tx: Transaction, user: User, source: str, target: str, *, move: bool, overwrite: bool) -> bool:
    """Copy or move. Tells whether something was replaced."""
    source, target = (_as_stored(tx, user, each) for each in (source, target))
    _require_below_top(tx, source)
    items = [locate(tx, user, source), *everything_in(tx, user, source)]
    _require_parent(tx, user, target)
    if paths.is_within(target, source) or paths.is_within(source, target):
        raise Forbidden("The source and the destination must not lie inside one another.")
    if replaced := find(tx, user, target) is not None:
        if not overwrite:
            raise PreconditionFailed(f"/{target} exists. Send Overwrite: T to replace it.")
        remove(tx, user, target)
    if move:
        remove(tx, user, source)
    else:
        require_fits(tx.hub, sum(each.size for each in items), room_for(tx, user, target))
    for each in items:
        path = paths.from_text(target + each.path.removeprefix(source))
        content_type = each.sha256 and media_types.after_rename(each.content_type, each.name, paths.split(path)[1])
        _add(tx, user, path, each.sha256, each.size, content_type)
    return replaced


def export(hub: Hub, user: User, table: Iterable[bytes]) -> str:
    """Export to analysis: the table becomes the only file of the user's in the first directory. Gives its path."""
    require_on(hub)
    directory = hub.settings.extra_storage_directories[0]
    path = f"{directory}/fairspace_export_{time.time_ns() // 10**6}.csv"
    require_writing_credential(user)
    with hub.blobs.begin() as writer:
        for chunk in table:
            writer.write(chunk)
            require_fits(hub, writer.size, hub.settings.extra_storage_quota)
        blob = writer.finish()
    with hub.write(user) as tx:
        empty(tx, user, directory)
        write(tx, user, path, blob, "text/csv")
    return path


def _as_stored(db: Reader, user: User, path: str) -> str:
    """Spell the accents of a path as the user's items do, as far as those exist."""
    stored = ""
    for name in () if path.isascii() else path.split("/"):
        held = db.all(select(ExtraItem.name).where(ExtraItem.owner_id == user.id, ExtraItem.parent == stored))
        same = [each for each in held if spellings.composed(each) == spellings.composed(name)]
        stored = f"{stored}/{name if name in same or not same else same[0]}".lstrip("/")
    return stored or path


def _add(
    tx: Transaction, user: User, path: str, sha256: str | None = None, size: int = 0, content_type: str | None = None
) -> None:
    if tx.scalar(select(func.count()).where(ExtraItem.owner_id == user.id)) >= MAX_ITEMS:
        raise StorageFull(f"Your extra storage holds {MAX_ITEMS} items already. Delete something from it.")
    parent, name = paths.split(_as_stored(tx, user, path))
    content: dict[str, Any] = {"sha256": sha256, "size": size, "content_type": content_type}
    tx.add(ExtraItem(owner_id=user.id, parent=parent, name=name, written_at=tx.now, **content))


def _forget(tx: Transaction, items: Sequence[ExtraItem]) -> None:
    for each in items:
        tx.session.expunge(each)
        key = col(ExtraItem.owner_id) == each.owner_id, col(ExtraItem.parent) == each.parent
        tx.execute(delete(ExtraItem).where(*key, col(ExtraItem.name) == each.name))
    if stored := {each.sha256: each.written_at for each in items if each.sha256}:
        tx.after_commit(partial(reclaim.release, tx.hub, list(stored), max(stored.values())))


def _require_below_top(db: Reader, path: str) -> None:
    require_on(db.hub)
    top, _, below = path.partition("/")
    tops = db.hub.settings.extra_storage_directories
    if not below or top not in tops:
        raise Forbidden(f"The top of the extra storage is fixed. Work inside {' or '.join(tops)}.")


def _require_parent(db: Reader, user: User, path: str) -> None:
    _require_below_top(db, path)
    parent = find(db, user, paths.split(path)[0])
    if parent is None or parent.sha256:
        raise Conflict(f"There is no directory /{paths.split(path)[0]}. Make it first.")
