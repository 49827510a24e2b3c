"""Workspaces and their members."""

from sqlalchemy import delete as delete_rows
from sqlalchemy import func, update
from sqlmodel import col, select

from app.accounts import users
from app.accounts.user import User, require_admin
from app.errors import DomainError, Forbidden
from app.repository.events import CollectionChanged, MembershipChanged, WorkspaceChanged, WorkspaceDeleted
from app.repository.rule import Access, Role
from app.repository.tables import Collection, Grant, Membership, Workspace
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction

MAX_CODE, MAX_TITLE, MAX_DESCRIPTION = 127, 1000, 50_000


def iri(hub: Hub, workspace_id: str) -> str:
    return hub.settings.metadata_base + workspace_id


def principal_id(hub: Hub, principal_iri: str) -> str:
    """The id in a user's or a workspace's IRI."""
    return principal_iri.strip().removeprefix(hub.settings.metadata_base)


def by_iri(db: Reader, workspace_iri: str) -> Workspace:
    """Find a workspace by its IRI, or refuse."""
    workspace = db.get(Workspace, principal_id(db.hub, workspace_iri))
    if not workspace:
        raise DomainError(f"There is no workspace {workspace_iri}.")
    return workspace


def role_of(db: Reader, user_id: str, workspace_id: str) -> Role | None:
    """Give the user's role in the workspace, or None if they are not in it."""
    membership = db.get(Membership, (workspace_id, user_id))
    return Role(membership.role) if membership else None


def can_collaborate(db: Reader, user: User, workspace_id: str) -> bool:
    """Tell whether the user is in the workspace, or is an administrator."""
    return user.is_admin or role_of(db, user.id, workspace_id) is not None


def can_manage(db: Reader, user: User, workspace_id: str) -> bool:
    """Tell whether the user manages the workspace, or is an administrator."""
    return user.is_admin or role_of(db, user.id, workspace_id) is Role.MANAGER


def visible(db: Reader, user: User) -> list[Workspace]:
    """List the workspaces that the user may know of, by code."""
    query = select(Workspace).order_by(col(Workspace.code))
    if not user.can_view_public_metadata:
        query = query.join(Membership).where(Membership.user_id == user.id)
    return db.all(query)


def members(db: Reader, user: User, workspace: Workspace) -> dict[str, Role]:
    """Give the role of each of a workspace's people, by user id."""
    if not (user.can_view_public_metadata or can_collaborate(db, user, workspace.id)):
        raise Forbidden("Only the workspace's own people may see its members.")
    rows = db.all(select(Membership).where(Membership.workspace_id == workspace.id))
    return {row.user_id: Role(row.role) for row in rows}


def count_collections(db: Reader, workspace: Workspace) -> dict[str, int]:
    """Count the collections that a workspace owns, by status."""
    owned = select(Collection.status, func.count()).where(Collection.workspace_id == workspace.id)
    return dict(iter(db.session.exec(owned.group_by(col(Collection.status)))))


def create(
    tx: Transaction, user: User, code: str, title: str | None = None, description: str | None = None
) -> Workspace:
    """Make a workspace, with the administrator who asks as its manager."""
    require_admin(user)
    workspace = add(tx, code, title, description, user.id)
    tx.add(Membership(workspace_id=workspace.id, user_id=user.id, role=Role.MANAGER.value))
    tx.emit(MembershipChanged(workspace.id, user.id))
    return workspace


def add(tx: Transaction, code: str, title: str | None, description: str | None, made_by: str | None) -> Workspace:
    """Store a workspace without members. The caller has checked permission."""
    _check_texts(title, description)
    workspace = tx.add(
        Workspace(
            code=_free_code(tx, code),
            title=title,
            description=description,
            created_at=tx.now,
            created_by=made_by,
            modified_at=tx.now,
            modified_by=made_by,
        )
    )
    tx.emit(WorkspaceChanged(workspace.id))
    tx.audit("WS_CREATE", workspace=iri(tx.hub, workspace.id))
    return workspace


def change(
    tx: Transaction,
    user: User,
    workspace: Workspace,
    *,
    code: str | None = None,
    title: str | None = None,
    description: str | None = None,
) -> None:
    """Change the fields that are given; an empty text clears the title or description."""
    _require_manager(tx, user, workspace)
    _check_texts(title, description)
    if code is not None and code.strip() != workspace.code:
        workspace.code = _free_code(tx, code)
    if title is not None:
        workspace.title = title or None
    if description is not None:
        workspace.description = description or None
    workspace.modified_at, workspace.modified_by = tx.now, user.id
    tx.emit(WorkspaceChanged(workspace.id))
    tx.audit("WS_UPDATE", workspace=iri(tx.hub, workspace.id))


def delete(tx: Transaction, user: User, workspace_iri: str) -> None:
    """Remove a workspace that owns no collection, with the grants that it holds."""
    require_admin(user)
    workspace = by_iri(tx, workspace_iri)
    if owned := sum(count_collections(tx, workspace).values()):
        raise DomainError(
            f"{workspace.code} still owns {owned} collections, deleted ones included. Transfer them first."
        )
    tx.emit(WorkspaceDeleted(workspace.id))
    revoked = delete_rows(Grant).where(col(Grant.principal_id) == workspace.id).returning(col(Grant.collection_id))
    for collection_id in tx.execute(revoked).scalars().all():
        tx.emit(CollectionChanged(collection_id))
    tx.delete(workspace)
    tx.audit("WS_DELETE", workspace=iri(tx.hub, workspace.id))


def set_role(tx: Transaction, user: User, workspace: Workspace, member_id: str, role: Role | None) -> None:
    """Give a user a role in a workspace. None takes them out of it."""
    _require_manager(tx, user, workspace)
    put_member(tx, workspace, member_id, role)


def put_member(tx: Transaction, workspace: Workspace, member_id: str, role: Role | None) -> None:
    """Give someone a role in a workspace, or take it away. The caller has checked permission."""
    member_iri = users.iri(tx.hub, member_id)
    if not (member := users.find(tx, member_id)):
        raise DomainError(f"There is no user {member_iri}.")
    if role and member.is_guest:
        raise DomainError(f"{member.name} is a guest. An administrator can give them an ordinary account.")
    if membership := tx.get(Membership, (workspace.id, member_id)):
        tx.delete(membership)
    if role:
        tx.add(Membership(workspace_id=workspace.id, user_id=member_id, role=role.value))
    else:
        _lower_grants(tx, workspace, member_id)
    tx.emit(MembershipChanged(workspace.id, member_id))
    tx.audit("WS_SET_USER_ROLE", workspace=iri(tx.hub, workspace.id), affected_user=member_iri, role=role or "None")


def _lower_grants(tx: Transaction, workspace: Workspace, member_id: str) -> None:
    """Write and Manage are for the owner workspace's people only."""
    owned = select(Collection.id).where(Collection.workspace_id == workspace.id)
    theirs = (col(Grant.principal_id) == member_id, col(Grant.collection_id).in_(owned))
    lowered = update(Grant).where(*theirs, col(Grant.level) > Access.READ.value).values(level=Access.READ.value)
    for collection_id in tx.execute(lowered.returning(col(Grant.collection_id))).scalars().all():
        tx.emit(CollectionChanged(collection_id))


def _require_manager(db: Reader, user: User, workspace: Workspace) -> None:
    if not can_manage(db, user, workspace.id):
        raise Forbidden(f"Only a manager of {workspace.code} may do this.")


def _check_texts(title: str | None, description: str | None) -> None:
    if len(title or "") > MAX_TITLE or len(description or "") > MAX_DESCRIPTION:
        raise DomainError(f"A title has at most {MAX_TITLE:,} characters, and a description {MAX_DESCRIPTION:,}.")


def _free_code(db: Reader, code: str) -> str:
    code = code.strip()
    if not 0 < len(code) <= MAX_CODE:
        raise DomainError(f"A workspace needs a code of 1 to {MAX_CODE} characters.")
    if db.first(select(Workspace).where(Workspace.code == code)):
        raise DomainError(f"The workspace code {code} is taken.")
    return code
