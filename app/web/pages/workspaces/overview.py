"""The list of workspaces, and making one."""

from typing import Any, NamedTuple

from litestar import Response, get, post

from app.accounts.user import User
from app.repository import workspaces
from app.repository.rule import Role, Status
from app.repository.tables import Workspace
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, people, rendering
from app.web.pages.posted import Form, Posted


class Row(NamedTuple):
    workspace: Workspace
    role: Role | None
    managers: list[str]
    members: int
    collections: int


@get("/workspaces", sync_to_thread=True)
def list_workspaces(hub: TheHub, user: SignedIn) -> Response[bytes]:
    return _page(hub, user, Form())


@post("/workspaces", sync_to_thread=True)
def create_workspace(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    with form.blame("code"), hub.write(user) as tx:
        made = workspaces.create(tx, user, form.text("code"), form.text("title") or None)
        return flash.redirect(hub, f"/workspaces/{made.id}/members", "The workspace is ready. Now add its people.")
    return _page(hub, user, form)


def _page(hub: Hub, user: User, form: Form) -> Response[bytes]:
    with hub.read() as db:
        everyone = people.by_id(db)
        rows = [_row(db, user, each, everyone) for each in workspaces.visible(db, user)]
    rows.sort(key=lambda row: (row.role is None, row.workspace.code.casefold()))
    return rendering.page(hub, "workspaces/overview.html", status=form.status, user=user, rows=rows, form=form)


def _row(db: Reader, user: User, workspace: Workspace, everyone: dict[str, User]) -> Row:
    roles = workspaces.members(db, user, workspace)
    managers = sorted(everyone[each].name for each, role in roles.items() if role is Role.MANAGER)
    by_status = workspaces.count_collections(db, workspace)
    live = sum(by_status.values()) - by_status.get(Status.DELETED, 0)
    return Row(workspace, roles.get(user.id), managers, len(roles), live)


HANDLERS = [list_workspaces, create_workspace]
