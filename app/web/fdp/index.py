"""The routes of a FAIR Data Point Index, as the reference implementation has them. They need FDP_INDEX."""

import math
from datetime import datetime

from litestar import delete, get, post, put
from litestar.params import FromPath, FromQuery, RawBody

from app.accounts.user import User
from app.errors import DomainError
from app.fdp.index import entries
from app.fdp.index.entries import About, Permit, State
from app.fdp.index.tables import IndexEntry
from app.store.transaction import Reader
from app.web import auth
from app.web.api.bodies import Body
from app.web.dependencies import TheHub, Visitor
from app.web.fdp.answers import AnyRequest, administrator, json_body
from app.web.fdp.navigation import PageNumber
from app.web.paging import PageSize

_ONE = "/index/entries/{entry_id:str}"


class PingBody(Body):
    client_url: str


class PermitChange(Body):
    permit: Permit


class EntryBody(Body):
    """`problem` and `harvestSource` are told to administrators only."""

    uuid: str
    client_url: str
    state: State
    permit: Permit
    registration_time: datetime
    modification_time: datetime
    last_retrieval_time: datetime | None
    current_metadata: About | None
    problem: str | None
    harvest_source: str | None


class PageInfo(Body):
    size: int
    number: int
    total_elements: int
    total_pages: int


class EntryPage(PageInfo):
    """Versions of the reference give the figures at the top or under `page`."""

    content: list[EntryBody]
    page: PageInfo


class Counts(Body):
    entries_count: dict[str, int]


@post("/", status_code=204, sync_to_thread=True)
def ping_index(request: AnyRequest, hub: TheHub, body: RawBody) -> None:
    """`{"clientUrl"}` tells this index of a FAIR Data Point."""
    entries.require_enabled(hub)
    entries.take_ping(hub, json_body(body, PingBody).client_url, auth.address(request.scope) or "")


@get("/index/entries", sync_to_thread=True)
def list_index_entries(
    request: AnyRequest,
    hub: TheHub,
    visitor: Visitor,
    permit: FromQuery[str] = "",
    page: PageNumber = 0,
    size: PageSize = 50,
) -> EntryPage:
    """Pages count from 0. `state` and `permit` narrow the list, and an administrator may ask for `permit=all`."""
    with hub.read() as db:
        total, found = entries.listed(db, visitor, _state(request), _permits(permit), page * size, size)
        figures = size, page, total, math.ceil(total / size)
        return EntryPage(*figures, [_body(db, visitor, each) for each in found], PageInfo(*figures))


@get("/index/entries/all", sync_to_thread=True)
def list_all_index_entries(hub: TheHub, visitor: Visitor, permit: FromQuery[str] = "") -> list[EntryBody]:
    with hub.read() as db:
        return [_body(db, visitor, each) for each in entries.listed(db, visitor, None, _permits(permit))[1]]


@get("/index/entries/info", sync_to_thread=True)
def count_index_entries(hub: TheHub, visitor: Visitor, permit: FromQuery[str] = "") -> Counts:
    with hub.read() as db:
        counts = {each.value: entries.listed(db, visitor, each, _permits(permit), limit=0)[0] for each in State}
    return Counts({"ALL": sum(counts.values()), **counts})


@get(_ONE, sync_to_thread=True)
def read_index_entry(hub: TheHub, visitor: Visitor, entry_id: FromPath[str]) -> EntryBody:
    with hub.read() as db:
        return _body(db, visitor, entries.find(db, visitor, entry_id))


@put(_ONE, sync_to_thread=True)
def permit_index_entry(request: AnyRequest, hub: TheHub, entry_id: FromPath[str], body: RawBody) -> EntryBody:
    """`{"permit": "ACCEPTED"}` makes it a harvest source. Any other permit removes that source and its records."""
    user, change = administrator(hub, request), json_body(body, PermitChange)
    with hub.write(user) as tx:
        return _body(tx, user, entries.set_permit(tx, user, entry_id, change.permit))


@delete(_ONE, sync_to_thread=True)
def delete_index_entry(request: AnyRequest, hub: TheHub, entry_id: FromPath[str]) -> None:
    user = administrator(hub, request)
    with hub.write(user) as tx:
        entries.remove(tx, user, entry_id)


@post("/index/admin/trigger", status_code=204, sync_to_thread=True)
def check_index_entry(request: AnyRequest, hub: TheHub, body: RawBody) -> None:
    user, given = administrator(hub, request), json_body(body, PingBody)
    with hub.write(user) as tx:
        entries.trigger(tx, user, given.client_url)


@post("/index/admin/trigger-all", status_code=204, sync_to_thread=True)
def check_all_index_entries(request: AnyRequest, hub: TheHub) -> None:
    user = administrator(hub, request)
    with hub.write(user) as tx:
        entries.trigger(tx, user)


def _state(request: AnyRequest) -> State | None:
    """Litestar keeps the name `state` for itself, so this one is read by hand."""
    name = request.query_params.get("state", "").upper()
    if name not in ("", "ALL", *State):
        raise DomainError(f"state must be one of {', '.join(State)}.")
    return State(name) if name in list(State) else None


def _permits(text: str) -> list[Permit] | None:
    names = {each.strip().upper() for each in text.split(",")} - {""}
    if not names <= {"ALL", *Permit}:
        raise DomainError(f"permit must be all, or any of {', '.join(Permit)} between commas.")
    return [each for each in Permit if each in names or "ALL" in names] or None


def _body(db: Reader, visitor: User | None, entry: IndexEntry) -> EntryBody:
    private = (entry.problem, entry.source_id) if visitor and visitor.is_admin else (None, None)
    times = entry.registered_at, entry.pinged_at, entry.checked_at
    return EntryBody(
        entry.id,
        entry.client_url,
        entries.state_of(db, entry),
        Permit(entry.permit),
        *times,
        entries.about(entry),
        *private,
    )


handlers = [
    ping_index,
    list_index_entries,
    list_all_index_entries,
    count_index_entries,
    read_index_entry,
    permit_index_entry,
    delete_index_entry,
    check_index_entry,
    check_all_index_entries,
]
