from typing import Any

from litestar import Router, delete, get, patch, post, put
from litestar.params import FromPath, JSONBody

from app.accounts import users
from app.accounts.user import User
from app.catalog import browsing, catalogs, members, permissions, records, urls
from app.catalog.catalogs import CatalogFields
from app.catalog.permissions import MemberRole
from app.catalog.record import Layer, Origin, Record, State
from app.publishing.fields import Institution
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.api.publications import state_named
from app.web.dependencies import SignedIn, TheHub, Visitor


class CatalogBody(CatalogFields, omit_defaults=False):
    id: str
    iri: str
    state: str
    harvested: bool
    dataset_count: int
    can_manage: bool
    can_publish: bool


class RoleBody(Body):
    role: MemberRole


class MemberBody(RoleBody):
    id: str
    iri: str
    name: str


_NOT_DESCRIPTIVE = set(CatalogBody.__struct_encode_fields__) - set(CatalogFields.__struct_encode_fields__)


def _described(data: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in data.items() if name not in _NOT_DESCRIPTIVE}


def _body(db: Reader, visitor: User | None, catalog: Record) -> CatalogBody:
    about = catalog.dataset
    return CatalogBody(
        id=catalog.id,
        iri=urls.iri_of(db.hub, catalog),
        title=about.title,
        description=about.description,
        publisher=Institution(name=about.publisher.name, ror=about.publisher.ror) if about.publisher else None,
        license=next((each.uri for each in about.licenses), None),
        homepage=about.landing_page,
        keywords=tuple(each.text for each in about.keywords),
        state=catalog.state,
        harvested=catalog.origin == Origin.HARVESTED,
        dataset_count=browsing.count_children(db, visitor, catalog, Layer.DATASET),
        can_manage=permissions.can_edit(db, visitor, catalog),
        can_publish=permissions.can_add_to(db, visitor, catalog),
    )


@get("/", sync_to_thread=True)
def list_catalogs(hub: TheHub, visitor: Visitor) -> list[CatalogBody]:
    """Open to all. A signed-in caller also sees the drafts that they are a member of."""
    with hub.read() as db:
        return [_body(db, visitor, each) for each in browsing.children(db, visitor, records.root(db), Layer.CATALOG)]


@post("/", sync_to_thread=True)
def create_catalog(hub: TheHub, user: SignedIn, data: JSONBody[dict[str, Any]]) -> CatalogBody:
    """Takes `title`, and any of `description`, `publisher`, `license`, `homepage`, `keywords` and `state`."""
    state = state_named(data.get("state")) or State.PUBLISHED
    with hub.write(user) as tx:
        return _body(tx, user, catalogs.create(tx, user, _described(data), state))


@get("/{catalog_id:str}", sync_to_thread=True)
def read_catalog(hub: TheHub, visitor: Visitor, catalog_id: FromPath[str]) -> CatalogBody:
    with hub.read() as db:
        return _body(db, visitor, catalogs.find(db, visitor, catalog_id))


@patch("/{catalog_id:str}", sync_to_thread=True)
def change_catalog(
    hub: TheHub, user: SignedIn, catalog_id: FromPath[str], data: JSONBody[dict[str, Any]]
) -> CatalogBody:
    with hub.write(user) as tx:
        catalog = catalogs.find(tx, user, catalog_id)
        return _body(tx, user, catalogs.change(tx, user, catalog, _described(data), state_named(data.get("state"))))


@delete("/{catalog_id:str}", sync_to_thread=True)
def delete_catalog(hub: TheHub, user: SignedIn, catalog_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        catalogs.delete(tx, user, catalogs.find(tx, user, catalog_id))


@get("/{catalog_id:str}/members", sync_to_thread=True)
def list_catalog_members(hub: TheHub, user: SignedIn, catalog_id: FromPath[str]) -> list[MemberBody]:
    with hub.read() as db:
        roles = members.of(db, user, catalogs.find(db, user, catalog_id))
        people = filter(None, (users.find(db, user_id) for user_id in roles))
        return [MemberBody(roles[each.id], each.id, users.iri(hub, each.id), each.name) for each in people]


@put("/{catalog_id:str}/members/{user_id:str}", status_code=204, sync_to_thread=True)
def set_catalog_member(
    hub: TheHub, user: SignedIn, catalog_id: FromPath[str], user_id: FromPath[str], data: JSONBody[RoleBody]
) -> None:
    with hub.write(user) as tx:
        members.set_role(tx, user, catalogs.find(tx, user, catalog_id), user_id, data.role)


@delete("/{catalog_id:str}/members/{user_id:str}", sync_to_thread=True)
def remove_catalog_member(hub: TheHub, user: SignedIn, catalog_id: FromPath[str], user_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        members.set_role(tx, user, catalogs.find(tx, user, catalog_id), user_id, None)


router = Router(
    "/api/catalogs",
    route_handlers=[
        list_catalogs,
        create_catalog,
        read_catalog,
        change_catalog,
        delete_catalog,
        list_catalog_members,
        set_catalog_member,
        remove_catalog_member,
    ],
    tags=["Catalogs"],
)
