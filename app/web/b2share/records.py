from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

import msgspec
from litestar import Request, Response, delete, get, patch, post
from litestar.params import FromPath, FromQuery, RawBody

from app.accounts.user import User
from app.catalog.record import Record
from app.errors import DomainError, Unauthenticated, UnsupportedMediaType
from app.exchange.b2share import deposits, enquiries, search
from app.publishing.inspection.clearance import scanning_first
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web.b2share import answers
from app.web.b2share.answers import Json
from app.web.dependencies import SignedIn, TheHub, Visitor
from connectors import text
from connectors.headers import bare_type

AnyRequest = Request[Any, Any, Any]

_JSON_PATCH = "application/json-patch+json"


def _json(body: bytes, expected: Any = Any) -> Any:
    try:
        return msgspec.json.decode(text.as_utf8(body), type=expected)
    except (msgspec.DecodeError, RecursionError) as error:
        raise DomainError(f"The body is not the JSON that is expected: {error}.") from error


@get("/records", sync_to_thread=True)
def search_deposits(
    request: AnyRequest,
    hub: TheHub,
    visitor: Visitor,
    q: FromQuery[str] = "",
    sort: FromQuery[str] = "",
    page: FromQuery[int] = 1,
    size: FromQuery[int] = 10,
) -> Json:
    """`q` may hold `community:ID`. With `drafts`, the caller's drafts."""
    wants_drafts = request.query_params.get("drafts", "0") not in ("0", "false")
    if wants_drafts and visitor is None:
        raise Unauthenticated("Send your access_token to list your drafts.")
    with hub.read() as db:
        if wants_drafts and visitor:
            total, found = search.drafts(db, visitor, q, page, size)
        else:
            total, found = search.published(db, q, sort, page, size)
        shown = [answers.record_json(db, visitor, each, as_hit=True) for each in found]
    kept = {"q": q, "sort": sort, "size": size, **({"drafts": 1} if wants_drafts else {})}
    pages = {"self": page, "prev": page - 1, "next": page + 1 if size and page * size < total else 0}
    links = {name: hub.url(f"/api/records/?{urlencode(kept | {'page': at})}") for name, at in pages.items() if at}
    return answers.hits(shown, total, links) | {"aggregations": {}}


@post("/records", sync_to_thread=True)
def create_deposit(
    hub: TheHub, user: SignedIn, body: RawBody, version_of: FromQuery[str | None] = None
) -> Response[Json]:
    document = _json(body) if body.strip() or not version_of else None
    with hub.write(user) as tx:
        if version_of:
            record = deposits.create_version(tx, user, version_of, document or None)
        else:
            record = deposits.create(tx, user, document)
        answer = answers.record_json(tx, user, record)
    return Response(answer, headers={"Location": answer["links"]["self"]})


@get("/records/{record_id:str}", sync_to_thread=True)
def read_deposit(hub: TheHub, visitor: Visitor, record_id: FromPath[str]) -> Json:
    with hub.read() as db:
        return answers.record_json(db, visitor, deposits.published(db, visitor, record_id))


@get("/records/{record_id:str}/draft", sync_to_thread=True)
def read_deposit_draft(hub: TheHub, user: SignedIn, record_id: FromPath[str]) -> Json:
    with hub.read() as db:
        return answers.record_json(db, user, deposits.find(db, user, record_id))


@patch("/records/{record_id:str}", sync_to_thread=True)
def change_deposit(request: AnyRequest, hub: TheHub, user: SignedIn, record_id: FromPath[str], body: RawBody) -> Json:
    """A JSON Patch of a published record's metadata."""
    return _patch(request, hub, user, body, lambda db: deposits.published(db, user, record_id))


@patch("/records/{record_id:str}/draft", sync_to_thread=True)
def change_deposit_draft(
    request: AnyRequest, hub: TheHub, user: SignedIn, record_id: FromPath[str], body: RawBody
) -> Json:
    """A JSON Patch. Setting `/publication_state` to `submitted` publishes, or asks for a review."""
    return _patch(request, hub, user, body, lambda db: deposits.find(db, user, record_id))


@scanning_first
def _patch(request: AnyRequest, hub: Hub, user: User, body: bytes, find: Callable[[Reader], Record]) -> Json:
    if bare_type(request.headers.get("content-type", "")) != _JSON_PATCH:
        raise UnsupportedMediaType(f"Send a JSON Patch, as {_JSON_PATCH}.")
    operations = _json(body)
    with hub.write(user) as tx:
        return answers.record_json(tx, user, deposits.patch(tx, user, find(tx), operations))


@delete("/records/{record_id:str}/draft", sync_to_thread=True)
def delete_deposit_draft(hub: TheHub, user: SignedIn, record_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        deposits.delete_draft(tx, user, deposits.find(tx, user, record_id))


@get("/records/{record_id:str}/versions", sync_to_thread=True)
def list_deposit_versions(hub: TheHub, visitor: Visitor, record_id: FromPath[str]) -> Json:
    with hub.read() as db:
        line = deposits.public_versions(db, deposits.find(db, visitor, record_id))
    versions = [
        {
            "id": each.id,
            "version": number,
            "url": hub.url(f"/api/records/{each.id}"),
            "created": each.created_at,
            "updated": each.modified_at,
        }
        for number, each in enumerate(line, 1)
    ]
    return {"versions": versions}


@post("/records/{record_id:str}/accessrequests", status_code=200, sync_to_thread=True)
def write_to_deposit_owners(hub: TheHub, user: SignedIn, record_id: FromPath[str], body: RawBody) -> Json:
    given = _json(body, Json)
    with hub.write(user) as tx:
        enquiries.send(tx, user, deposits.published(tx, user, record_id), given)
    return {"message": "The owners have been told. To be given access, accept the terms on the record's page."}


HANDLERS = [
    search_deposits,
    create_deposit,
    read_deposit,
    read_deposit_draft,
    change_deposit,
    change_deposit_draft,
    delete_deposit_draft,
    list_deposit_versions,
    write_to_deposit_owners,
]
