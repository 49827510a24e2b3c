"""Making collections, and changing their status, access mode, grants and owner."""

from sqlalchemy import delete, update
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from app.accounts import users
from app.accounts.user import User, require_admin
from app.errors import AlreadyExists, Conflict, DomainError, Forbidden
from app.repository import access, lookup, paths, quotas, rows, tree, workspaces
from app.repository.events import CollectionChanged, NodeCreated
from app.repository.rule import Access, Mode, Rights, Status
from app.repository.tables import Collection, Grant, Membership, Workspace
from app.store.transaction import Reader, Transaction


def create(tx: Transaction, user: User, name: str, workspace: Workspace) -> int:
    """Make an empty collection that the workspace owns and the user manages. Gives its id."""
    collection_id = lay_out(tx, user, name, workspace)
    tx.emit(NodeCreated(collection_id, collection_id))
    return collection_id


def lay_out(tx: Transaction, user: User, name: str, workspace: Workspace) -> int:
    """Make a collection as `create` does, but leave its event to the caller, who fills it first."""
    if not workspaces.can_collaborate(tx, user, workspace.id):
        raise Forbidden(f"Only the people of {workspace.code} may create a collection there.")
    name = checked_name(name)
    require_free_name(tx, name)
    node_id = rows.insert_directory(tx, None, None, name)
    rows.change(tx, node_id, collection_id=node_id)
    status, mode = Status.ACTIVE.value, Mode.RESTRICTED.value
    tx.add(Collection(id=node_id, workspace_id=workspace.id, status=status, access_mode=mode))
    tx.add(Grant(collection_id=node_id, principal_id=user.id, level=Access.MANAGE.value))
    tx.audit("FS_MKDIR", path=f"/{name}", success=True)
    return node_id


def require_free_name(db: Reader, name: str) -> None:
    """Refuse a name that a collection has, even a deleted one."""
    if holder := tree.find(db, name):
        if holder.deleted_at:
            raise Conflict(f"A deleted collection still has the name {name!r}. Choose another.")
        raise AlreadyExists(f"There is a collection named {name!r} already.")


def checked_name(name: str) -> str:
    """Give the name as a collection would have it, or refuse it."""
    name = paths.checked_name(name)
    if len(name) > paths.MAX_COLLECTION_NAME:
        raise DomainError(f"A collection's name has at most {paths.MAX_COLLECTION_NAME} characters.")
    return name


def available_statuses(rights: Rights) -> list[Status]:
    """List the statuses that this user may set, the present one included."""
    if not rights.can_manage or rights.standing.mode is Mode.DATA_PUBLISHED:
        return [rights.standing.status]
    return [Status.ACTIVE, Status.READ_ONLY, Status.ARCHIVED]


def available_modes(rights: Rights) -> list[Mode]:
    """List the access modes that this user may set, the present one included."""
    if not rights.can_manage or rights.standing.mode is Mode.DATA_PUBLISHED:
        return [rights.standing.mode]
    frozen = rights.standing.status is Status.READ_ONLY
    return [mode for mode in Mode if frozen or mode is not Mode.DATA_PUBLISHED]


def set_status(tx: Transaction, user: User, name: str, status: Status) -> None:
    """Make a collection Active, ReadOnly or Archived."""
    collection, rights = _managed(tx, user, name)
    if status is Status.DELETED:
        raise Conflict("Deleted cannot be set as a status. Delete the collection instead.")
    if status not in available_statuses(rights):
        raise Conflict("A collection whose data is published stays ReadOnly. An administrator can unpublish it.")
    collection.status = status.value
    _changed(tx, collection, name, "set_status", status=status)


def set_access_mode(tx: Transaction, user: User, name: str, mode: Mode) -> None:
    """Set how much of a collection the whole organisation may see."""
    collection, rights = _managed(tx, user, name)
    if mode not in available_modes(rights):
        if mode is Mode.DATA_PUBLISHED:
            raise Conflict("Only a ReadOnly collection can publish its data. Set that status first.")
        raise Conflict("The collection's data is published. Only an administrator can unpublish it.")
    collection.access_mode = mode.value
    _changed(tx, collection, name, "set_access_mode", mode=mode)


def unpublish(tx: Transaction, user: User, name: str) -> None:
    """Take a collection back from DataPublished to MetadataPublished, which only an administrator may."""
    collection, rights = _find(tx, user, name)
    require_admin(user)
    if not rights.can_unpublish:
        raise Conflict("The collection's data is not published.")
    collection.access_mode = Mode.METADATA_PUBLISHED.value
    _changed(tx, collection, name, "unpublish")


def set_permission(tx: Transaction, user: User, name: str, principal_iri: str, level: Access) -> None:
    """Replace the grant of a user or workspace; `Access.NONE` removes it."""
    collection, _ = _managed(tx, user, name)
    principal_id = workspaces.principal_id(tx.hub, principal_iri)
    if not (users.find(tx, principal_id) or tx.get(Workspace, principal_id)):
        raise DomainError(f"There is no user or workspace {principal_iri}.")
    inside = principal_id == collection.workspace_id or workspaces.role_of(tx, principal_id, collection.workspace_id)
    if level > Access.READ and not inside:
        raise DomainError(f"{level.label} is only for the workspace that owns the collection, and its people.")
    if old := tx.get(Grant, (collection.id, principal_id)):
        tx.delete(old)
    if level:
        tx.add(Grant(collection_id=collection.id, principal_id=principal_id, level=level.value))
    _changed(tx, collection, name, "set_permission", principal=principal_iri, access=level.label)


def set_owner(tx: Transaction, user: User, name: str, workspace_iri: str) -> None:
    """Give a collection to another workspace. Writers who are not in that one become readers."""
    collection, _ = _managed(tx, user, name)
    old_id, new_id = collection.workspace_id, workspaces.by_iri(tx, workspace_iri).id
    if new_id != old_id:
        size = tx.scalar(select(tree.nodes.c.stored_bytes).where(tree.nodes.c.id == collection.id))
        quotas.require_fits(size, quotas.room_in(tx, new_id))
        collection.workspace_id = new_id
        on_it, principal = col(Grant.collection_id) == collection.id, col(Grant.principal_id)
        tx.execute(delete(Grant).where(on_it, principal == old_id))
        left_behind = (principal.in_(_people(old_id)), principal.not_in(_people(new_id)))
        writers = update(Grant).where(on_it, *left_behind, col(Grant.level) > Access.READ.value)
        tx.execute(writers.values(level=Access.READ.value))
    _changed(tx, collection, name, "set_owned_by", owner=workspace_iri)


def _people(workspace_id: str) -> SelectOfScalar[str]:
    return select(Membership.user_id).where(Membership.workspace_id == workspace_id)


def _find(db: Reader, user: User, name: str) -> tuple[Collection, Rights]:
    entry, rights = lookup.locate(db, user, name)
    collection = db.get(Collection, entry.id)
    if collection is None:
        raise DomainError(f"This can be done to a collection only, and /{name} is not one.")
    return collection, rights


def _managed(db: Reader, user: User, name: str) -> tuple[Collection, Rights]:
    collection, _ = _find(db, user, name)
    return collection, access.require_manager(db, user, collection.id)


def _changed(tx: Transaction, collection: Collection, name: str, action: str, **fields: str) -> None:
    rows.change(tx, collection.id, modified_at=tx.now, modified_by=tx.actor_id)
    tx.emit(CollectionChanged(collection.id))
    tx.audit("FS_ACTION", path=f"/{name}", action=action, success=True, **fields)
