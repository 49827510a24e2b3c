"""The access rule applied to stored collections: for one, for all, and as a filter for searches."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, Select, and_, bindparam, exists, false, func, or_, select, true

from app.accounts.user import User
from app.errors import Forbidden, NotFound
from app.repository.rule import Access, Mode, Rights, Role, Standing, Status, rights_of
from app.repository.tables import Collection, Grant, Membership, Node
from app.store.columns import table_of
from app.store.prepared import Prepared
from app.store.transaction import Reader

_collections, _grants, _members = table_of(Collection), table_of(Grant), table_of(Membership)


def _ties(user_id: Any) -> tuple[ColumnElement[Any], ColumnElement[Any], ColumnElement[bool]]:
    """The user's own grant, their workspaces' best grant, and whether they manage the owner."""
    on_collection = _grants.c.collection_id == _collections.c.id
    own = select(_grants.c.level).where(on_collection, _grants.c.principal_id == user_id)
    theirs = and_(_members.c.workspace_id == _grants.c.principal_id, _members.c.user_id == user_id)
    shared = select(func.max(_grants.c.level)).where(on_collection, theirs)
    in_owner = and_(_members.c.workspace_id == _collections.c.workspace_id, _members.c.user_id == user_id)
    return (
        own.scalar_subquery(),
        shared.scalar_subquery(),
        exists().where(in_owner, _members.c.role == Role.MANAGER.value),
    )


_STANDINGS = select(_collections.c.id, _collections.c.status, _collections.c.access_mode, *_ties(bindparam("user_id")))
_STANDING = Prepared(_STANDINGS.where(_collections.c.id == bindparam("collection_id")))
_nodes = table_of(Node)
_STANDING_BY_NAME = Prepared(_STANDINGS.where(_collections.c.id == _nodes.c.id, _nodes.c.path == bindparam("name")))


def rights(db: Reader, user: User, collection_id: int, *, show_deleted: bool = False) -> Rights:
    """Give the user's rights on one collection."""
    row = _STANDING.first(db, user_id=user.id, collection_id=collection_id)
    if row is None:
        raise NotFound("The collection does not exist.")
    return rights_of(user, _standing(row), show_deleted=show_deleted)


def rights_by_name(db: Reader, user: User, name: str, *, show_deleted: bool = False) -> tuple[int, Rights] | None:
    """Give the id of the collection of that name, and the user's rights on it."""
    row = _STANDING_BY_NAME.first(db, user_id=user.id, name=name)
    return (row[0], rights_of(user, _standing(row), show_deleted=show_deleted)) if row else None


def rights_everywhere(db: Reader, user: User, *, show_deleted: bool = False) -> dict[int, Rights]:
    """Give the user's rights on every collection where they have at least List."""
    rows = db.execute(_STANDINGS, {"user_id": user.id})
    every = ((row.id, rights_of(user, _standing(row), show_deleted=show_deleted)) for row in rows)
    return {collection_id: found for collection_id, found in every if found.level >= Access.LIST}


def managed(db: Reader, user: User) -> list[int]:
    """List the collections that the user manages. Only those that they are tied to are looked at."""
    theirs = select(_members.c.workspace_id).where(_members.c.user_id == user.id)
    granted = select(_grants.c.collection_id).where(
        or_(_grants.c.principal_id == user.id, _grants.c.principal_id.in_(theirs))
    )
    owned = _collections.alias("owned")
    tied = granted.union(select(owned.c.id).where(owned.c.workspace_id.in_(theirs)))
    rows = db.execute(_STANDINGS.where(_collections.c.id.in_(tied)), {"user_id": user.id})
    return [row.id for row in rows if rights_of(user, _standing(row)).can_manage]


def listable(user: User, *, show_deleted: bool = False) -> Select[Any]:
    """Select the ids of the collections that the user may list. A test holds it equal to `rights_everywhere`."""
    own, shared, manages_owner = _ties(user.id)
    open_to_user = _collections.c.access_mode != Mode.RESTRICTED.value if user.can_view_public_metadata else false()
    tied = or_(open_to_user, manages_owner, own >= Access.LIST.value, shared >= Access.LIST.value)
    shown = true() if show_deleted else _collections.c.status != Status.DELETED.value
    return select(_collections.c.id).where(shown, true() if user.is_admin else tied).correlate(None)


def require(db: Reader, user: User, collection_id: int, needed: Access, *, show_deleted: bool = False) -> Rights:
    """Give the user's rights on a collection, or refuse if they do not reach `needed`."""
    return require_level(rights(db, user, collection_id, show_deleted=show_deleted), needed)


def require_level(found: Rights, needed: Access) -> Rights:
    """Refuse rights that do not reach `needed`, saying what the user has and why."""
    if found.level < needed:
        status = found.standing.status
        because = f" The collection is {status}." if found.level and status is not Status.ACTIVE else ""
        raise Forbidden(
            f"This needs {needed.label} access to the collection, and you have {found.level.label}.{because}"
        )
    return found


def require_manager(db: Reader, user: User, collection_id: int) -> Rights:
    """Give the user's rights on a collection, or refuse unless they manage it."""
    found = rights(db, user, collection_id)
    if not found.can_manage:
        raise Forbidden("Only a manager of the collection may do this.")
    return found


def _standing(row: Sequence[Any]) -> Standing:
    _, status, mode, own, shared, manages_owner = row
    return Standing(Status(status), Mode(mode), Access(own or 0), Access(shared or 0), bool(manages_owner))
