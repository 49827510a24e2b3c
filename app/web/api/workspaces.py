from datetime import datetime
from typing import Literal
from urllib.parse import parse_qs

from litestar import Response, Router, delete, get, patch, put
from litestar.params import FromQuery, JSONBody, RawBody

from app.accounts import users
from app.accounts.user import User
from app.errors import DomainError
from app.repository import workspaces
from app.repository.rule import Role, Status
from app.repository.tables import Workspace
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.api.users import UserBody, user_body
from app.web.dependencies import SignedIn, TheHub


class Summary(Body):
    total_collection_count: int
    non_deleted_collection_count: int
    member_count: int


class WorkspaceBody(Body):
    iri: str
    code: str
    name: str
    title: str | None
    comment: str | None
    managers: list[UserBody]
    can_collaborate: bool
    can_manage: bool
    summary: Summary
    date_created: datetime
    created_by: str | None
    date_modified: datetime
    modified_by: str | None
    date_deleted: None = None
    deleted_by: None = None


class WorkspaceFields(Body):
    """`name` is an older spelling of `code`, and `comment` of `description`."""

    iri: str | None = None
    code: str | None = None
    name: str | None = None
    title: str | None = None
    description: str | None = None
    comment: str | None = None

    def __post_init__(self) -> None:
        self.code = self.name if self.code is None else self.code
        self.description = self.comment if self.description is None else self.description


class MemberChange(Body):
    workspace: str
    user: str
    role: Literal["Member", "Manager", "None"]


def _workspace_body(db: Reader, user: User, workspace: Workspace) -> WorkspaceBody:
    roles = workspaces.members(db, user, workspace)
    managers = (users.find(db, user_id) for user_id, role in roles.items() if role is Role.MANAGER)
    counts = workspaces.count_collections(db, workspace)
    total = sum(counts.values())
    collaborates = workspaces.can_collaborate(db, user, workspace.id)
    return WorkspaceBody(
        iri=workspaces.iri(db.hub, workspace.id),
        code=workspace.code,
        name=workspace.code,
        title=workspace.title,
        comment=workspace.description if collaborates else None,
        managers=[user_body(db.hub, manager) for manager in managers if manager],
        can_collaborate=collaborates,
        can_manage=workspaces.can_manage(db, user, workspace.id),
        summary=Summary(total, total - counts.get(Status.DELETED, 0), len(roles)),
        date_created=workspace.created_at,
        created_by=workspace.created_by and users.iri(db.hub, workspace.created_by),
        date_modified=workspace.modified_at,
        modified_by=workspace.modified_by and users.iri(db.hub, workspace.modified_by),
    )


@get("/", sync_to_thread=True)
def list_workspaces(hub: TheHub, user: SignedIn) -> list[WorkspaceBody]:
    with hub.read() as db:
        return [_workspace_body(db, user, each) for each in workspaces.visible(db, user)]


@put("/", sync_to_thread=True)
def create_workspace(hub: TheHub, user: SignedIn, data: JSONBody[WorkspaceFields]) -> WorkspaceBody:
    if data.iri:
        raise DomainError("Leave iri out: the hub chooses it. To change a workspace, use PATCH.")
    with hub.write(user) as tx:
        return _workspace_body(tx, user, workspaces.create(tx, user, data.code or "", data.title, data.description))


@patch("/", sync_to_thread=True)
def change_workspace(hub: TheHub, user: SignedIn, data: JSONBody[WorkspaceFields]) -> WorkspaceBody:
    with hub.write(user) as tx:
        workspace = workspaces.by_iri(tx, data.iri or "")
        workspaces.change(tx, user, workspace, code=data.code, title=data.title, description=data.description)
        return _workspace_body(tx, user, workspace)


@delete("/", sync_to_thread=True)
def delete_workspace(hub: TheHub, user: SignedIn, body: RawBody, workspace: FromQuery[str | None] = None) -> None:
    """`workspace` may also come as a form field."""
    in_form = parse_qs(body.decode(errors="replace")).get("workspace", [""])[0]
    with hub.write(user) as tx:
        workspaces.delete(tx, user, workspace or in_form)


@get("/users", sync_to_thread=True)
def list_members(hub: TheHub, user: SignedIn, workspace: FromQuery[str]) -> dict[str, Role]:
    with hub.read() as db:
        roles = workspaces.members(db, user, workspaces.by_iri(db, workspace))
    return {users.iri(hub, user_id): role for user_id, role in roles.items()}


@patch("/users", sync_to_thread=True)
def set_member_role(hub: TheHub, user: SignedIn, data: JSONBody[MemberChange]) -> Response[bytes]:
    role = None if data.role == "None" else Role(data.role)
    with hub.write(user) as tx:
        workspaces.set_role(
            tx, user, workspaces.by_iri(tx, data.workspace), workspaces.principal_id(hub, data.user), role
        )
    return Response(b"", media_type="text/plain")


router = Router(
    "/api/workspaces",
    route_handlers=[
        list_workspaces,
        create_workspace,
        change_workspace,
        delete_workspace,
        list_members,
        set_member_role,
    ],
    tags=["Workspaces"],
)
