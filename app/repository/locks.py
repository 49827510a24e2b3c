"""Write locks. They hold back changes through every route, and never a read."""

import uuid
from collections.abc import Collection
from datetime import timedelta

from sqlalchemy import bindparam, delete, or_
from sqlmodel import select

from app.accounts.user import User
from app.errors import Conflict, Forbidden, Locked, PreconditionFailed
from app.repository import lookup, paths, tree
from app.repository.rule import Access
from app.repository.tables import WriteLock
from app.store.columns import table_of
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

DEFAULT_SECONDS = 3600
MAX_SECONDS = 24 * 3600
MAX_ON_ONE_PATH = 25

_locks = table_of(WriteLock)
_ANY_IN_RANGE = Prepared(
    select(_locks.c.token).where(_locks.c.path >= bindparam("low"), _locks.c.path < bindparam("high")).limit(1)
)


def around(db: Reader, path: str) -> list[WriteLock]:
    """List the unexpired locks above, at and below the path."""
    collection = path.partition("/")[0]
    # Nearly always there is no lock in the whole collection, and this is the cheap way to learn it.
    if not _ANY_IN_RANGE.all(db, low=collection, high=f"{collection}0"):
        return []
    related = or_(_locks.c.path.in_(paths.ancestors(path)), tree.at_or_below(_locks.c.path, path))
    return db.all(select(WriteLock).where(related, WriteLock.expires_at > db.now))


def on_collections(db: Reader) -> list[WriteLock]:
    """List the unexpired locks that were taken on whole collections."""
    return db.all(select(WriteLock).where(~_locks.c.path.contains("/"), WriteLock.expires_at > db.now))


def covers(lock: WriteLock, path: str) -> bool:
    """Tell whether the lock holds back changes at that path."""
    return paths.is_within(path, lock.path) if lock.deep else path == lock.path


def require_unlocked(
    db: Reader, user: User, path: str, tokens: Collection[str], *, changes_parent: bool = False, deep: bool = True
) -> None:
    """Refuse a change to a locked path, unless the user took one of its locks and shows that lock's token."""
    near = around(db, path)
    affected = {path, *(lock.path for lock in near if deep and paths.is_within(lock.path, path))}
    if changes_parent:
        affected.add(paths.split(path)[0])
    for each in affected:
        holding = [lock for lock in near if covers(lock, each)]
        if holding and not any(lock.token in tokens and lock.user_id == user.id for lock in holding):
            raise _locked(holding[0])


def acquire(
    tx: Transaction, user: User, path: str, *, exclusive: bool, deep: bool, owner: str | None, seconds: int | None
) -> WriteLock:
    """Lock a path, or refuse if another lock is in the way."""
    path = lookup.locate(tx, user, path, Access.WRITE).entry.path
    tx.execute(delete(_locks).where(_locks.c.expires_at <= tx.now))
    rivals = [lock for lock in around(tx, path) if covers(lock, path) or (deep and paths.is_within(lock.path, path))]
    for rival in rivals:
        if exclusive or rival.exclusive or len(rivals) >= MAX_ON_ONE_PATH:
            raise _locked(rival)
    token, expires_at = f"opaquelocktoken:{uuid.uuid4()}", tx.now + _life(seconds)
    tx.audit("FS_LOCK", path=f"/{path}", success=True)
    return tx.add(
        WriteLock(
            token=token, path=path, user_id=user.id, exclusive=exclusive, deep=deep, owner=owner, expires_at=expires_at
        )
    )


def refresh(tx: Transaction, user: User, path: str, tokens: Collection[str], seconds: int | None) -> WriteLock:
    """Extend a lock that the user holds."""
    path = lookup.locate(tx, user, path, Access.WRITE).entry.path
    for lock in around(tx, path):
        if covers(lock, path) and lock.token in tokens and lock.user_id == user.id:
            lock.expires_at = tx.now + _life(seconds)
            return lock
    raise PreconditionFailed("You hold no such lock here; it may have expired. Take a new one.")


def release(tx: Transaction, user: User, path: str, token: str) -> None:
    """End a lock. A manager of the collection may break anyone's."""
    entry, rights = lookup.locate(tx, user, path)
    path = entry.path
    lock = next((each for each in around(tx, path) if each.token == token and covers(each, path)), None)
    if lock is None:
        raise Conflict("There is no such lock here; it may have expired.")
    if lock.user_id != user.id and not rights.can_manage:
        raise Forbidden("Only the holder of a lock, or a manager of the collection, may release it.")
    tx.delete(lock)
    tx.audit("FS_UNLOCK", path=f"/{path}", success=True)


def drop_within(tx: Transaction, path: str, *, itself: bool = True) -> None:
    """End the locks at and below a path, because what was locked there is gone."""
    within = delete(_locks).where(tree.at_or_below(_locks.c.path, path))
    tx.execute(within if itself else within.where(_locks.c.path != path))


def _life(seconds: int | None) -> timedelta:
    return timedelta(seconds=max(1, min(DEFAULT_SECONDS if seconds is None else seconds, MAX_SECONDS)))


def _locked(lock: WriteLock) -> Locked:
    return Locked(f"/{lock.path} is locked until {lock.expires_at:%Y-%m-%d %H:%M} UTC. Wait, or send the lock's token.")
