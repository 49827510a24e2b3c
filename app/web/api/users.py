from dataclasses import asdict
from datetime import datetime
from typing import Literal

import msgspec
from litestar import Router, delete, get, patch, post, put
from litestar.params import FromPath, JSONBody
from litestar.response import Stream
from litestar.types import Scope

from app.accounts import password_reset, passwords, sign_in, users
from app.accounts.user import User, require_admin
from app.privacy import erasure, export
from app.store.hub import Hub
from app.web import auth
from app.web.api.bodies import Body
from app.web.api.invitations import LinkBody, link_body
from app.web.dependencies import SignedIn, TheHub


class UserBody(Body, omit_defaults=True):
    iri: str
    id: str
    name: str
    username: str
    is_superadmin: bool
    is_admin: bool
    can_view_public_metadata: bool
    can_view_public_data: bool
    can_add_shared_metadata: bool
    can_query_metadata: bool
    email: str | None = None
    disabled: bool = False
    is_steward: bool = False
    is_guest: bool = False


class NewUser(Body):
    username: str
    password: str
    name: str | None = None
    email: str | None = None


class UserChange(Body, omit_defaults=True):
    id: str
    name: str | None = None
    email: str | None = None
    disabled: bool | None = None
    password: str | None = None
    is_admin: bool | None = None
    is_steward: bool | None = None
    is_guest: Literal[False] | None = None
    can_view_public_metadata: bool | None = None
    can_view_public_data: bool | None = None
    can_add_shared_metadata: bool | None = None
    can_query_metadata: bool | None = None


class PasswordChange(Body):
    current_password: str
    new_password: str


class ErasedBody(Body):
    """`remains` says where the person can still be found."""

    user: UserBody
    remains: list[str]
    logs_forget_at: datetime


def user_body(hub: Hub, user: User) -> UserBody:
    shown = {name: value for name, value in asdict(user).items() if name in UserBody.__struct_fields__}
    return UserBody(iri=users.iri(hub, user.id), **shown)


@get("/current", sync_to_thread=False)
def current_user(hub: TheHub, user: SignedIn) -> UserBody:
    return user_body(hub, user)


@get("/", sync_to_thread=True)
def list_users(hub: TheHub, user: SignedIn) -> list[UserBody]:
    with hub.read() as db:
        return [user_body(hub, each) for each in users.known_to(db, user)]


@post("/", sync_to_thread=True)
def create_user(hub: TheHub, user: SignedIn, data: JSONBody[NewUser]) -> UserBody:
    require_admin(user)  # before the costly hash
    password_hash = passwords.hash_password(data.password)
    with hub.write(user) as tx:
        return user_body(hub, users.create(tx, user, data.username, password_hash, data.name, data.email))


@patch("/", status_code=204, sync_to_thread=True)
def change_user(hub: TheHub, user: SignedIn, data: JSONBody[UserChange]) -> None:
    """Admin. Changes the roles and other fields that are given."""
    require_admin(user)  # before the costly hash
    password_hash = None if data.password is None else passwords.hash_password(data.password)
    roles = {key: value for key, value in msgspec.to_builtins(data).items() if key in users.ROLES}
    with hub.write(user) as tx:
        if data.name is not None or data.email is not None:
            users.set_profile(tx, user, data.id, data.name, data.email)
        if data.is_guest is False:
            users.admit_guest(tx, user, data.id)
        if data.disabled is not None:
            users.set_disabled(tx, user, data.id, data.disabled)
        if password_hash:
            users.reset_password(tx, user, data.id, password_hash)
        if roles or not tx.events:
            users.set_roles(tx, user, data.id, roles)


@put("/current/password", status_code=204, sync_to_thread=True)
def change_password(hub: TheHub, user: SignedIn, scope: Scope, data: JSONBody[PasswordChange]) -> None:
    sign_in.change_password(hub, user, data.current_password, data.new_password, auth.address(scope))


@post("/{user_id:str}/password-link", sync_to_thread=True)
def make_password_link(hub: TheHub, user: SignedIn, user_id: FromPath[str]) -> LinkBody:
    """Admin. A link with which the user sets a new password."""
    with hub.write(user) as tx:
        return link_body(tx, password_reset.make_link(tx, user, user_id))


@delete("/{user_id:str}", status_code=200, sync_to_thread=True)
def erase_user(hub: TheHub, user: SignedIn, user_id: FromPath[str]) -> ErasedBody:
    """Admin. It cannot be undone. What the person made stays, under a neutral name."""
    erased = erasure.erase(hub, user, user_id)
    return ErasedBody(user_body(hub, erased.user), erased.remains, erased.logs_forget_at)


@get("/{user_id:str}/export", sync_to_thread=True)
def export_user(hub: TheHub, user: SignedIn, user_id: FromPath[str]) -> Stream:
    """All that the hub holds about a person, for that person or an administrator."""
    return _export(hub, user, user_id)


@get("/current/export", sync_to_thread=True)
def export_current_user(hub: TheHub, user: SignedIn) -> Stream:
    return _export(hub, user, user.id)


def _export(hub: Hub, user: User, user_id: str) -> Stream:
    headers = {"Content-Disposition": "attachment; filename=personal-data.json", "Cache-Control": "no-store"}
    return Stream(export.as_json(hub, user, user_id), media_type="application/json", headers=headers)


router = Router(
    "/api/users",
    route_handlers=[
        current_user,
        list_users,
        create_user,
        change_user,
        change_password,
        make_password_link,
        erase_user,
        export_user,
        export_current_user,
    ],
    tags=["Users"],
)
