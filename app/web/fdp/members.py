"""The members of a record."""

from litestar import delete, get, put
from litestar.params import FromPath, RawBody

from app.accounts import users
from app.accounts.user import User
from app.catalog import browsing, members
from app.catalog.permissions import MemberRole
from app.errors import DomainError
from app.fdp.model import current
from app.web.api.bodies import Body
from app.web.dependencies import TheHub
from app.web.fdp.answers import AnyRequest, json_body, writer


class Permission(Body):
    mask: int
    code: str


class Membership(Body):
    uuid: str
    name: str
    permissions: list[Permission]


class MemberUser(Body):
    uuid: str
    first_name: str
    last_name: str
    email: str | None


class Member(Body):
    user: MemberUser
    membership: Membership


class MemberChange(Body):
    membership_uuid: str


_WRITE, _CREATE, _DELETE, _ADMINISTER = Permission(2, "W"), Permission(4, "C"), Permission(8, "D"), Permission(16, "A")
# Scripts written for the reference implementation have these two identifiers built in.
_MEMBERSHIPS = {
    MemberRole.OWNER: Membership(
        "49f2bcfd-ef0a-4a3a-a1a3-0fc72a6892a8", "Owner", [_WRITE, _CREATE, _DELETE, _ADMINISTER]
    ),
    MemberRole.CONTRIBUTOR: Membership("87a2d984-7db2-43f6-805c-6b0040afead5", "Data Provider", [_CREATE]),
}


def member_body(user: User, role: MemberRole) -> Member:
    first, _, last = user.name.rpartition(" ")
    return Member(MemberUser(user.id, first, last, user.email), _MEMBERSHIPS[role])


@get("/memberships", sync_to_thread=False)
def list_memberships() -> list[Membership]:
    return list(_MEMBERSHIPS.values())


@get("/{layer:str}/{record_id:str}/members", sync_to_thread=True)
def list_record_members(
    request: AnyRequest, hub: TheHub, layer: FromPath[str], record_id: FromPath[str]
) -> list[Member]:
    user = writer(hub, request)
    with hub.read() as db:
        roles = members.of(db, user, browsing.find(db, user, current.of(db).named(layer).layer, record_id))
        return [member_body(found, role) for key, role in roles.items() if (found := users.find(db, key))]


@put("/{layer:str}/{record_id:str}/members/{user_id:str}", sync_to_thread=True)
def set_record_member(
    request: AnyRequest,
    hub: TheHub,
    layer: FromPath[str],
    record_id: FromPath[str],
    user_id: FromPath[str],
    body: RawBody,
) -> Member:
    """`{"membershipUuid"}` is one of those that `/fdp/memberships` lists."""
    user, wanted = writer(hub, request), json_body(body, MemberChange).membership_uuid
    role = next((role for role, each in _MEMBERSHIPS.items() if each.uuid == wanted), None)
    if role is None:
        raise DomainError(f"There is no such membership. {hub.url('/fdp/memberships')} lists them.")
    with hub.write(user) as tx:
        members.set_role(tx, user, browsing.find(tx, user, current.of(tx).named(layer).layer, record_id), user_id, role)
        member = users.find(tx, user_id)
    assert member
    return member_body(member, role)


@delete("/{layer:str}/{record_id:str}/members/{user_id:str}", sync_to_thread=True)
def remove_record_member(
    request: AnyRequest, hub: TheHub, layer: FromPath[str], record_id: FromPath[str], user_id: FromPath[str]
) -> None:
    user = writer(hub, request)
    with hub.write(user) as tx:
        members.set_role(tx, user, browsing.find(tx, user, current.of(tx).named(layer).layer, record_id), user_id, None)


handlers = [list_memberships, list_record_members, set_record_member, remove_record_member]
