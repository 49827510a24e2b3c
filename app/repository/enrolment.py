"""The workspaces that people get without asking: their own, an invitation's, and those of their groups."""

from itertools import count

from sqlmodel import select

from app.accounts import users
from app.accounts.groups import MappedWorkspacesChanged
from app.accounts.invitations import InvitedToWorkspace
from app.accounts.user import UserRegistered
from app.repository import workspaces
from app.repository.rule import Role
from app.repository.tables import Quota, Workspace
from app.store.transaction import Reader, Transaction


def give_personal_workspace(tx: Transaction, event: UserRegistered) -> None:
    settings, user = tx.hub.settings, users.find(tx, event.user_id)
    if not settings.personal_workspaces or not user:
        return
    # A provider's user may choose their username, and must not get the workspace of a group by it.
    mapped = {each.workspace for each in settings.oidc_group_mappings}
    stem = user.username[: workspaces.MAX_CODE - 10]
    codes = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
    code = next(each for each in codes if each not in mapped and not _by_code(tx, each))
    workspace = workspaces.add(tx, code, user.name, None, user.id)
    workspaces.put_member(tx, workspace, user.id, Role.MANAGER)
    if settings.personal_workspace_quota is not None:
        tx.add(Quota(workspace_id=workspace.id, max_bytes=settings.personal_workspace_quota))


def join_invited(tx: Transaction, event: InvitedToWorkspace) -> None:
    if workspace := tx.get(Workspace, event.workspace_id):
        workspaces.put_member(tx, workspace, event.user_id, Role(event.role))


def follow_groups(tx: Transaction, event: MappedWorkspacesChanged) -> None:
    """Bring memberships in line with the groups. A manager whom a person appointed stays one."""
    for code in sorted(event.before.keys() | event.after.keys()):
        wanted, workspace = Role(event.after[code]) if code in event.after else None, _by_code(tx, code)
        if workspace is None and wanted is None:
            continue
        workspace = workspace or workspaces.add(tx, code, None, None, None)
        present = workspaces.role_of(tx, event.user_id, workspace.id)
        was_appointed = present is Role.MANAGER and event.before.get(code) != Role.MANAGER
        if present is not wanted and not was_appointed:
            workspaces.put_member(tx, workspace, event.user_id, wanted)


def _by_code(db: Reader, code: str) -> Workspace | None:
    return db.first(select(Workspace).where(Workspace.code == code))
