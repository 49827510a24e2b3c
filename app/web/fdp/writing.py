"""The write API of the reference implementation."""

from typing import Literal

from litestar import Response, delete, post, put
from litestar.params import FromPath, RawBody

from app.accounts.user import User
from app.catalog import side_by_side, urls
from app.catalog.record import ROOT_ID, Layer, Record, State
from app.fdp import renditions, writing
from app.fdp.large_documents import LargeDocuments
from app.fdp.model import current
from app.fdp.writing import Expected, Sent
from app.store.hub import Hub
from app.web.api.bodies import Body
from app.web.dependencies import TheHub
from app.web.fdp.answers import AnyRequest, json_body, layer_named, respond, sent_syntax, syntax_or_turtle, writer


class StateChange(Body):
    current: Literal["PUBLISHED", "DRAFT"]


@post("/{layer:str}", sync_to_thread=True)
def create_record(request: AnyRequest, hub: TheHub, layer: FromPath[str], body: RawBody) -> Response[bytes]:
    """Make a draft from RDF. Its `dct:isPartOf` names the parent."""
    kind, user = layer_named(hub, layer), writer(hub, request)
    record = writing.create(hub, user, kind, _sent(request, body))
    return _stored(request, hub, user, record, 201)


@put("/", sync_to_thread=True)
def replace_root(request: AnyRequest, hub: TheHub, body: RawBody) -> Response[bytes]:
    return _replace(request, hub, Layer.REPOSITORY, ROOT_ID, body)


@put("/{layer:str}/{record_id:str}", sync_to_thread=True)
def replace_record(
    request: AnyRequest, hub: TheHub, layer: FromPath[str], record_id: FromPath[str], body: RawBody
) -> Response[bytes]:
    """Replace the record's own statements. Its children stay. `If-Match` is honoured."""
    return _replace(request, hub, layer_named(hub, layer), record_id, body)


@delete("/{layer:str}/{record_id:str}", sync_to_thread=True)
def delete_record(request: AnyRequest, hub: TheHub, layer: FromPath[str], record_id: FromPath[str]) -> None:
    """Delete the record and all below it. What was public leaves a tombstone."""
    user = writer(hub, request)
    with hub.write(user) as tx:
        writing.delete(tx, user, current.of(tx).named(layer).layer, record_id, _expected(request))


@put("/{layer:str}/{record_id:str}/meta/state", sync_to_thread=True)
def set_record_state(
    request: AnyRequest, hub: TheHub, layer: FromPath[str], record_id: FromPath[str], body: RawBody
) -> Response[StateChange]:
    """`{"current": "PUBLISHED"}` publishes, and `"DRAFT"` unpublishes. 202 means that it waits for a review."""
    return _set_state(request, hub, layer_named(hub, layer), record_id, body)


@put("/meta/state", sync_to_thread=True)
def set_root_state(request: AnyRequest, hub: TheHub, body: RawBody) -> Response[StateChange]:
    return _set_state(request, hub, Layer.REPOSITORY, ROOT_ID, body)


def _set_state(request: AnyRequest, hub: Hub, layer: str, record_id: str, body: bytes) -> Response[StateChange]:
    user, change = writer(hub, request), json_body(body, StateChange)
    scope, state = side_by_side.scope_of(hub, record_id), State(change.current.lower())
    reached = hub.write_in(scope, user, lambda tx: writing.set_state(tx, user, layer, record_id, state)).state
    return Response(change) if reached == change.current.lower() else Response(StateChange("DRAFT"), status_code=202)


def _replace(request: AnyRequest, hub: Hub, layer: str, record_id: str, body: bytes) -> Response[bytes]:
    user = writer(hub, request)
    record = writing.replace(hub, user, layer, record_id, _sent(request, body), _expected(request))
    return _stored(request, hub, user, record, 200)


def _sent(request: AnyRequest, body: bytes) -> Sent:
    return Sent(body, sent_syntax(request))


def _expected(request: AnyRequest) -> Expected:
    """Any representation's tag will do: all start with the record's edition."""
    header = request.headers.get("if-match", "*").strip()
    tags = (each.strip().removeprefix("W/").strip('"') for each in header.split(","))
    return None if header == "*" else [each.partition("-")[0] for each in tags]


def _stored(request: AnyRequest, hub: Hub, user: User, record: Record, status: int) -> Response[bytes]:
    media_type = syntax_or_turtle(request)
    with hub.read() as db:
        documents = LargeDocuments(db)
        description = documents.description(record)
        triples = description if status == 201 else documents.with_children(user, record, description)
        body = renditions.written(documents, triples, media_type)
    headers = {
        "ETag": renditions.etag(record, media_type, body),
        "Location" if status == 201 else "Content-Location": urls.iri_of(hub, record),
    }
    return respond(request, body, media_type, headers, status)


handlers = [create_record, replace_root, replace_record, delete_record, set_record_state, set_root_state]
