from dataclasses import asdict

import msgspec
from litestar import Router, get, patch, post
from litestar.params import JSONBody

from app.accounts import passwords, users
from app.accounts.user import User
from app.store.hub import Hub
from app.web.api.bodies import Body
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


class NewUser(Body):
    username: str
    password: str
    name: str | None = None
    email: str | None = None


class RoleChange(Body, omit_defaults=True):
    id: str
    is_admin: bool | None = None
    can_view_public_metadata: bool | None = None
    can_view_public_data: bool | None = None
    can_add_shared_metadata: bool | None = None
    can_query_metadata: bool | None = None


def user_body(hub: Hub, user: User) -> UserBody:
    shown = {name: value for name, value in asdict(user).items() if name in UserBody.__struct_fields__}
    return UserBody(iri=users.iri(hub, user.id), **shown)


@get("/current", sync_to_thread=False)
def current_user(hub: TheHub, user: SignedIn) -> UserBody:
    return user_body(hub, user)


@get("/", sync_to_thread=True)
def list_users(hub: TheHub, user: SignedIn) -> list[UserBody]:
    with hub.read() as db:
        return [user_body(hub, each) for each in users.list_all(db)]


@post("/", sync_to_thread=True)
def create_user(hub: TheHub, user: SignedIn, data: JSONBody[NewUser]) -> UserBody:
    password_hash = passwords.hash_password(data.password)
    with hub.write(user) as tx:
        return user_body(hub, users.create(tx, user, data.username, password_hash, data.name, data.email))


@patch("/", status_code=204, sync_to_thread=True)
def change_roles(hub: TheHub, user: SignedIn, data: JSONBody[RoleChange]) -> None:
    with hub.write(user) as tx:
        users.set_roles(tx, user, data.id, msgspec.to_builtins(data))


router = Router("/api/users", route_handlers=[current_user, list_users, create_user, change_roles], tags=["Users"])
