from datetime import datetime
from typing import Annotated, Any

import msgspec
from litestar import Request, Response, Router, delete, get, patch, post, put
from litestar.params import FromPath, FromQuery, JSONBody, QueryParameter, RawBody

from app.accounts.user import User
from app.catalog import members, permissions, urls
from app.catalog.permissions import MemberRole
from app.catalog.record import Record, State
from app.errors import DomainError
from app.instruments import description, exports, extensions, registry, uses
from app.instruments.description import Description
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.api.publications import state_named
from app.web.dependencies import SignedIn, TheHub, Visitor
from app.web.paging import PageNumber, PageSize
from connectors import text
from connectors.headers import bare_type
from connectors.pids import instrument_xml


class InstrumentBody(Description, kw_only=True):
    id: str
    iri: str
    state: str
    can_manage: bool
    date_modified: datetime


class InstrumentList(Body):
    total: int
    results: list[InstrumentBody]


class UsingDataset(Body):
    iri: str
    title: str | None


class FieldBody(Body):
    iri: str
    name: str
    description: str | None
    datatype: str | None
    is_link: bool
    required: bool
    repeatable: bool
    choices: list[str]


# What a GET gives may be sent back.
_NOT_DESCRIPTIVE = set(InstrumentBody.__struct_encode_fields__) - set(Description.__struct_encode_fields__)


def _described(data: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in data.items() if name not in _NOT_DESCRIPTIVE}


def _body(db: Reader, visitor: User | None, record: Record) -> InstrumentBody:
    return InstrumentBody(
        **msgspec.structs.asdict(description.shown(db.hub, record)),
        id=record.id,
        iri=urls.iri_of(db.hub, record),
        state=record.state,
        can_manage=permissions.can_edit(db, visitor, record),
        date_modified=record.modified_at,
    )


def _sent(content_type: str, body: bytes) -> dict[str, Any]:
    if bare_type(content_type).endswith("xml"):
        return instrument_xml.as_json(body)
    try:
        return msgspec.json.decode(text.as_utf8(body), type=dict[str, Any])
    except (msgspec.DecodeError, RecursionError) as error:
        raise DomainError(f"Send a JSON object, or PIDINST XML as application/xml: {error}.") from error


@get("/", sync_to_thread=True)
def list_instruments(
    hub: TheHub, visitor: Visitor, q: FromQuery[str] = "", page: PageNumber = 1, size: PageSize = 20
) -> InstrumentList:
    """Open to all. A signed-in caller also sees their drafts."""
    with hub.read() as db:
        found = registry.search(db, visitor, q, offset=(page - 1) * size, limit=size)
        return InstrumentList(found.total, [_body(db, visitor, each) for each in found.instruments])


@post("/", sync_to_thread=True)
def register_instrument(
    request: Request[Any, Any, Any],
    hub: TheHub,
    user: SignedIn,
    body: RawBody,
    wanted: Annotated[str | None, QueryParameter(name="state")] = None,
) -> Response[InstrumentBody]:
    """Takes PIDINST as JSON or XML."""
    data = _sent(request.headers.get("content-type", ""), body)
    record = registry.create(hub, user, _described(data), state_named(data.get("state", wanted)) or State.PUBLISHED)
    with hub.read() as db:
        return Response(_body(db, user, record), headers={"Location": hub.url(f"/api/instruments/{record.id}")})


@get("/fields", sync_to_thread=True)
def list_instrument_fields(hub: TheHub) -> list[FieldBody]:
    """What this site adds to PIDINST."""
    return [FieldBody(*each) for each in extensions.fields(hub).values()]


@get("/{instrument_id:str}", sync_to_thread=True)
def read_instrument(hub: TheHub, visitor: Visitor, instrument_id: FromPath[str]) -> InstrumentBody:
    with hub.read() as db:
        return _body(db, visitor, registry.find(db, visitor, instrument_id))


@patch("/{instrument_id:str}", sync_to_thread=True)
def change_instrument(
    hub: TheHub, user: SignedIn, instrument_id: FromPath[str], data: JSONBody[dict[str, Any]]
) -> InstrumentBody:
    """Replaces the given fields; null unsets one."""
    record = registry.change(hub, user, instrument_id, _described(data), state_named(data.get("state")))
    with hub.read() as db:
        return _body(db, user, record)


@delete("/{instrument_id:str}", sync_to_thread=True)
def withdraw_instrument(
    hub: TheHub, user: SignedIn, instrument_id: FromPath[str], reason: FromQuery[str | None] = None
) -> None:
    with hub.write(user) as tx:
        registry.withdraw(tx, user, instrument_id, reason)


@get("/{instrument_id:str}/export/{name:str}", sync_to_thread=True)
def export_instrument(
    hub: TheHub, visitor: Visitor, instrument_id: FromPath[str], name: FromPath[str]
) -> Response[bytes]:
    export = exports.named(name)
    with hub.read() as db:
        return Response(export.render(db, registry.find(db, visitor, instrument_id)), media_type=export.media_type)


@get("/{instrument_id:str}/datasets", sync_to_thread=True)
def list_instrument_datasets(
    hub: TheHub, visitor: Visitor, instrument_id: FromPath[str], page: PageNumber = 1, size: PageSize = 100
) -> list[UsingDataset]:
    with hub.read() as db:
        instrument = registry.find(db, visitor, instrument_id)
        found = uses.public_datasets(db, instrument, offset=(page - 1) * size, limit=size)
        return [UsingDataset(urls.iri_of(hub, each), each.dataset.title) for each in found]


@put("/{instrument_id:str}/editors/{user_id:str}", status_code=204, sync_to_thread=True)
def add_instrument_editor(hub: TheHub, user: SignedIn, instrument_id: FromPath[str], user_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        members.set_role(tx, user, registry.editable(tx, user, instrument_id), user_id, MemberRole.OWNER)


@delete("/{instrument_id:str}/editors/{user_id:str}", sync_to_thread=True)
def remove_instrument_editor(hub: TheHub, user: SignedIn, instrument_id: FromPath[str], user_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        members.set_role(tx, user, registry.editable(tx, user, instrument_id), user_id, None)


router = Router(
    "/api/instruments",
    route_handlers=[
        list_instruments,
        register_instrument,
        list_instrument_fields,
        read_instrument,
        change_instrument,
        withdraw_instrument,
        export_instrument,
        list_instrument_datasets,
        add_instrument_editor,
        remove_instrument_editor,
    ],
    tags=["Instruments"],
)
