"""How much a workspace may store. Every version counts at its full size until it is purged."""

from dataclasses import dataclass

from sqlalchemy import bindparam, func, select

from app.accounts.user import User, require_admin
from app.errors import DomainError, Forbidden, StorageFull
from app.repository import workspaces
from app.repository.tables import Collection, Quota, Workspace
from app.repository.tree import nodes
from app.store import scopes
from app.store.columns import table_of
from app.store.prepared import Prepared
from app.store.transaction import Reader, Transaction

_collections, _quotas = table_of(Collection), table_of(Quota)
_OWNER_AND_QUOTA = Prepared(
    select(_collections.c.workspace_id, _quotas.c.max_bytes)
    .outerjoin(_quotas, _quotas.c.workspace_id == _collections.c.workspace_id)
    .where(_collections.c.id == bindparam("collection_id"))
)
_USED = select(func.sum(nodes.c.stored_bytes)).where(
    nodes.c.id == _collections.c.id, _collections.c.workspace_id == bindparam("workspace_id")
)


@dataclass(frozen=True, slots=True)
class Usage:
    workspace_id: str
    used_bytes: int
    max_bytes: int | None


def usage(db: Reader, user: User, workspace: Workspace) -> Usage:
    """Give what a workspace stores, and its quota."""
    if not workspaces.can_collaborate(db, user, workspace.id):
        raise Forbidden(f"Only the people of {workspace.code} may see what it stores.")
    own = db.get(Quota, workspace.id)
    return Usage(workspace.id, _used(db, workspace.id), own.max_bytes if own else db.hub.settings.default_quota)


def set_quota(tx: Transaction, user: User, workspace: Workspace, max_bytes: int | None) -> None:
    """Set a workspace's quota. None goes back to the site's default. A quota below what is stored removes nothing."""
    require_admin(user)
    if max_bytes is not None and max_bytes < 0:
        raise DomainError("A quota is a number of bytes, 0 or more.")
    if old := tx.get(Quota, workspace.id):
        tx.delete(old)
    if max_bytes is not None:
        tx.add(Quota(workspace_id=workspace.id, max_bytes=max_bytes))
    tx.audit("WS_SET_QUOTA", workspace=workspaces.iri(tx.hub, workspace.id), max_bytes=max_bytes)


def room(db: Reader, collection_id: int) -> int | None:
    """How many more bytes fit in the collection's workspace; None without a limit."""
    [(workspace_id, own)] = _OWNER_AND_QUOTA.all(db, collection_id=collection_id)
    return _room(db, workspace_id, own)


def used_by_owner(db: Reader, collection_id: int) -> int:
    """Give how many bytes the collection's workspace stores."""
    [(workspace_id, _)] = _OWNER_AND_QUOTA.all(db, collection_id=collection_id)
    return _used(db, workspace_id)


def room_in(db: Reader, workspace_id: str) -> int | None:
    """Give how many more bytes fit in the workspace, or None without a limit."""
    own = db.get(Quota, workspace_id)
    return _room(db, workspace_id, own.max_bytes if own else None)


def require_room(db: Reader, collection_id: int, size: int) -> None:
    """Refuse `size` more bytes if they do not fit in the quota of the collection's workspace."""
    require_fits(size, room(db, collection_id))


def require_fits(size: int, room_left: int | None) -> None:
    """Refuse `size` more bytes if `room_left` is less. None is no limit."""
    if room_left is not None and size > max(room_left, 0):
        raise StorageFull(
            f"The workspace's quota has room for {max(room_left, 0)} more bytes, which is too little. "
            "Ask an administrator to raise it, or to purge deleted files."
        )


def share_owner(db: Reader, collection_id: int, other_id: int) -> bool:
    """Tell whether one workspace owns both collections."""
    owners = {_OWNER_AND_QUOTA.first(db, collection_id=each) for each in (collection_id, other_id)}
    return len(owners) == 1


def _room(db: Reader, workspace_id: str, own_quota: int | None) -> int | None:
    limit = db.hub.settings.default_quota if own_quota is None else own_quota
    if limit is None:
        return None
    if isinstance(db, Transaction):
        # Writers to the workspace's other collections draw on the same room.
        db.lock(scopes.named("quota", workspace_id))
    return limit - _used(db, workspace_id)


def _used(db: Reader, workspace_id: str) -> int:
    return int(db.scalar(_USED, {"workspace_id": workspace_id}) or 0)
