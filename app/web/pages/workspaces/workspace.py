"""One workspace: its overview with its collections, its members and its settings."""

from typing import Any

from litestar import Response, get, post
from litestar.params import FromPath

from app.accounts.user import User
from app.errors import NotFound
from app.repository import quotas, workspaces
from app.repository.rule import Role
from app.repository.tables import Workspace
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, people, rendering, sizes
from app.web.pages.collections import overview
from app.web.pages.posted import Form, Posted
from app.web.paging import PageNumber


@get("/workspaces/{workspace_id:str}", sync_to_thread=True)
def show_workspace(hub: TheHub, user: SignedIn, workspace_id: FromPath[str], page: PageNumber = 1) -> Response[bytes]:
    with hub.read() as db:
        variables = _variables(db, user, workspace_id)
        rows, pager = overview.rows(db, user, Form(workspace=workspace_id), page)
    return rendering.page(hub, "workspaces/workspace.html", **variables, rows=rows, pager=pager)


@get("/workspaces/{workspace_id:str}/members", sync_to_thread=True)
def show_members(hub: TheHub, user: SignedIn, workspace_id: FromPath[str]) -> Response[bytes]:
    return _members(hub, user, workspace_id, Form())


@post("/workspaces/{workspace_id:str}/members", sync_to_thread=True)
def set_member(hub: TheHub, user: SignedIn, workspace_id: FromPath[str], form: Posted) -> Response[Any]:
    """A listed member is named by `member`, a new one by `person`."""
    with form.blame("" if form.text("member") else "person"), hub.write(user) as tx:
        member = people.typed(tx, form.text("member") or form.text("person"))
        role = form.one_of("role", [*Role, None])
        workspaces.set_role(tx, user, _find(tx, user, workspace_id), member.id, role)
        message = f"{member.name} is now a {role.lower()}." if role else f"{member.name} has left the workspace."
        has_left = member.id == user.id and not role
        return flash.redirect(hub, "/workspaces" if has_left else f"/workspaces/{workspace_id}/members", message)
    return _members(hub, user, workspace_id, form)


@get("/workspaces/{workspace_id:str}/settings", sync_to_thread=True)
def show_settings(hub: TheHub, user: SignedIn, workspace_id: FromPath[str]) -> Response[bytes]:
    return _settings(hub, user, workspace_id, Form())


@post("/workspaces/{workspace_id:str}/settings", sync_to_thread=True)
def change_settings(hub: TheHub, user: SignedIn, workspace_id: FromPath[str], form: Posted) -> Response[Any]:
    action = form.one_of("action", ("describe", "quota", "delete"))
    with form.blame({"describe": "code", "quota": "quota"}.get(action, "")), hub.write(user) as tx:
        workspace = _find(tx, user, workspace_id)
        if action == "delete":
            workspaces.delete(tx, user, workspaces.iri(hub, workspace_id))
            return flash.redirect(hub, "/workspaces", f"Deleted the workspace {workspace.code}.")
        if action == "quota":
            quotas.set_quota(tx, user, workspace, sizes.read(form.text("quota")))
        else:
            texts = {name: form.text(name) for name in ("code", "title", "description")}
            workspaces.change(tx, user, workspace, **texts)
        return flash.redirect(hub, f"/workspaces/{workspace_id}", "The workspace has been saved.")
    return _settings(hub, user, workspace_id, form)


def _members(hub: Hub, user: User, workspace_id: str, form: Form) -> Response[bytes]:
    with hub.read() as db:
        variables = _variables(db, user, workspace_id)
    return rendering.page(hub, "workspaces/members.html", status=form.status, **variables, form=form, roles=list(Role))


def _settings(hub: Hub, user: User, workspace_id: str, form: Form) -> Response[bytes]:
    with hub.read() as db:
        variables = _variables(db, user, workspace_id)
    form.values = Form(variables["workspace"].model_dump()).values | form.values
    return rendering.page(hub, "workspaces/settings.html", status=form.status, **variables, form=form)


def _find(db: Reader, user: User, workspace_id: str) -> Workspace:
    for each in workspaces.visible(db, user):
        if each.id == workspace_id:
            return each
    raise NotFound("There is no such workspace, or you are not in it.")


def _variables(db: Reader, user: User, workspace_id: str) -> dict[str, Any]:
    workspace, everyone = _find(db, user, workspace_id), people.by_id(db)
    members = [(everyone[each], role) for each, role in workspaces.members(db, user, workspace).items()]
    collaborates = workspaces.can_collaborate(db, user, workspace_id)
    return {
        "user": user,
        "workspace": workspace,
        "workspace_iri": workspaces.iri(db.hub, workspace_id),
        "members": sorted(members, key=lambda member: (member[1], member[0].name.casefold())),
        "people": everyone.values(),
        "can_manage": workspaces.can_manage(db, user, workspace_id),
        "usage": quotas.usage(db, user, workspace) if collaborates else None,
    }


HANDLERS = [show_workspace, show_members, set_member, show_settings, change_settings]
