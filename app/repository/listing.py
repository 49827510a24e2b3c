"""What a listing shows. Callers have checked List access."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import and_, bindparam, extract, func, select

from app.accounts.user import User
from app.repository import access, tree
from app.repository.lookup import Located
from app.repository.rows import versions
from app.repository.rule import Access
from app.repository.tables import Collection, Grant, Workspace
from app.repository.tree import nodes
from app.store.columns import table_of
from app.store.transaction import Reader

_collections, _grants, _workspaces = table_of(Collection), table_of(Grant), table_of(Workspace)

_BRIEF = (
    select(nodes.c.id, nodes.c.name, nodes.c.version, nodes.c.content_type, versions.c.size, versions.c.sha256)
    .add_columns(versions.c.md5, extract("epoch", nodes.c.created_at))
    .add_columns(extract("epoch", func.coalesce(versions.c.client_time, versions.c.created_at)))
    .add_columns(and_(tree.LIVE, versions.c.kept_etag.is_(None)))
    .outerjoin(versions, and_(versions.c.node_id == nodes.c.id, versions.c.number == nodes.c.version))
    .where(nodes.c.parent_id == bindparam("parent_id"), nodes.c.name > bindparam("after"))
    .order_by(nodes.c.name)
    .limit(bindparam("limit"))
)
_BRIEF_LIVE = _BRIEF.where(tree.LIVE)


@dataclass
class Ownership:
    workspace_id: str
    workspace_code: str
    # Both by principal id, the highest level first.
    user_grants: dict[str, Access] = field(default_factory=dict)
    workspace_grants: dict[str, Access] = field(default_factory=dict)


def brief_children(db: Reader, parent_id: int, after: str, limit: int, *, show_deleted: bool) -> Sequence[Any]:
    """A page of a directory as bare rows, several times cheaper than entries.

    A row is id, name, version, content type, size, SHA-256, MD5, the epoch seconds of creation and of the last
    modification, and whether it is live and has the usual ETag.
    """
    query = _BRIEF if show_deleted else _BRIEF_LIVE
    return db.execute(query, {"parent_id": parent_id, "after": after, "limit": limit}).all()


def collections(db: Reader, user: User, *, show_deleted: bool = False) -> list[Located]:
    """List the collections on which the user has at least List, by name."""
    rights = access.rights_everywhere(db, user, show_deleted=show_deleted)
    entries = sorted(tree.get_many(db, rights).values(), key=lambda entry: entry.name)
    return [Located(entry, rights[entry.id]) for entry in entries]


def ownerships(db: Reader, collection_ids: Sequence[int]) -> dict[int, Ownership]:
    """Give the owner and the grants of each of these collections."""
    owners = select(_collections.c.id, _collections.c.workspace_id, _workspaces.c.code).join(_workspaces)
    owned = db.execute(owners.where(_collections.c.id.in_(collection_ids)))
    found = {row.id: Ownership(row.workspace_id, row.code) for row in owned}
    grants = (
        select(_grants, _workspaces.c.code)
        .outerjoin(_workspaces, _workspaces.c.id == _grants.c.principal_id)
        .where(_grants.c.collection_id.in_(collection_ids))
        .order_by(_grants.c.level.desc(), _grants.c.principal_id)
    )
    for grant in db.execute(grants):
        ownership = found[grant.collection_id]
        (ownership.workspace_grants if grant.code else ownership.user_grants)[grant.principal_id] = Access(grant.level)
    return found
