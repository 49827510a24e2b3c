import tempfile
from collections.abc import AsyncIterator
from datetime import datetime
from typing import Annotated, Any, BinaryIO, cast

from litestar import Request, Response, Router, delete, get, patch, post, put
from litestar.di import NamedDependency, Provide
from litestar.params import FromQuery, QueryParameter

from app.accounts import users
from app.accounts.user import User
from app.errors import UnsupportedMediaType
from app.metadata import changes, deletion, documents, history, large_loads, model, reading, terms
from app.metadata.changes import Method
from app.metadata.sheets.template import template
from app.metadata.terms import BLANK
from app.store.blobs import reporting_full_disk
from app.store.hub import Hub
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub
from app.web.streams import in_thread
from connectors import rdf
from connectors.headers import bare_type

MAX_BODY_BYTES = 256 * 1024 * 1024

# In the order that decides when a header lists several.
_FORMATS = {
    rdf.JSON_LD: rdf.JSON_LD,
    "application/json": rdf.JSON_LD,
    "application/json+ld": rdf.JSON_LD,
    rdf.TURTLE: rdf.TURTLE,
    rdf.N_TRIPLES: rdf.N_TRIPLES,
    "*/*": rdf.TURTLE,
    "text/*": rdf.TURTLE,
}

AnyRequest = Request[Any, Any, Any]
Content = NamedDependency[Any]
DryRun = Annotated[bool, QueryParameter(name="dryRun", description="Check everything and change nothing.")]


class Rehearsal(Body):
    """How many subjects would change, and how many triples."""

    subjects: int
    added: int
    removed: int


class Value(Body, omit_defaults=True):
    """A term, written as in SPARQL results."""

    type: str
    value: str
    datatype: str | None = None
    language: str | None = None


class TripleBody(Body):
    subject: Value
    predicate: str
    object: Value


class EditBody(Body):
    revision: int
    date: datetime
    user: str | None
    user_name: str | None
    added: list[TripleBody]
    removed: list[TripleBody]


async def _content(request: AnyRequest, hub: TheHub, user: SignedIn) -> AsyncIterator[BinaryIO]:
    """The body, on disk if it is large. It asks for `user` so that a stranger is turned away before that."""
    with (
        tempfile.SpooledTemporaryFile(large_loads.LARGE_BYTES, dir=str(hub.settings.data)) as body,
        reporting_full_disk(),
    ):
        async for piece in request.stream():
            if body.tell() + len(piece) > large_loads.LARGE_BYTES:
                await in_thread(body.write, piece)
            else:
                body.write(piece)
        yield cast(BinaryIO, body)


def _format(request: AnyRequest, header: str) -> str:
    listed = {bare_type(part) for part in request.headers.get(header, "").split(",") if part.strip()} or {"*/*"}
    for spelling, media_type in _FORMATS.items():
        if spelling in listed:
            return media_type
    raise UnsupportedMediaType(f"Send {header}: {rdf.TURTLE}, {rdf.JSON_LD} or {rdf.N_TRIPLES}.")


def _rdf_response(content: bytes, media_type: str) -> Response[bytes]:
    return Response(content, media_type=media_type, headers={"Vary": "Accept"})


def _write(hub: Hub, user: User, method: Method, request: AnyRequest, body: BinaryIO, dry_run: bool) -> Response[Any]:
    media_type = _format(request, "Content-Type")
    with large_loads.turn(hub, is_large=body.tell() > large_loads.LARGE_BYTES):
        if dry_run:
            return _dry_run(hub, user, method, documents.read(hub, body, media_type))
        changes.load(hub, user, method, documents.read(hub, body, media_type))
    return Response(None, status_code=204)


def _dry_run(hub: Hub, user: User, method: Method, document: documents.Document) -> Response[Any]:
    with hub.read() as db:
        change = changes.rehearse(db, user, method, document)
    added, removed = (
        sum(1 for said in part.values() for _ in terms.pairs(said)) for part in (change.added, change.removed)
    )
    return Response(Rehearsal(sum(each[0] != BLANK for each in change.touched), added, removed), status_code=200)


def _value(term: Any) -> Value:
    if not isinstance(term, rdf.Literal):
        return Value("uri" if isinstance(term, rdf.NamedNode) else "bnode", term.value)
    plain = term.language or term.datatype == rdf.XSD.string
    return Value("literal", term.value, None if plain else term.datatype.value, term.language)


def _triples(triples: list[rdf.Triple]) -> list[TripleBody]:
    return [TripleBody(_value(each.subject), each.predicate.value, _value(each.object)) for each in triples]


@get("/metadata", sync_to_thread=True)
def get_metadata(
    hub: TheHub,
    user: SignedIn,
    request: AnyRequest,
    subject: FromQuery[str],
    predicate: FromQuery[str | None] = None,
    value: Annotated[str | None, QueryParameter(name="object")] = None,
    with_values: Annotated[str, QueryParameter(name="withValueProperties")] = "false",
    with_objects: Annotated[str, QueryParameter(name="includeObjectProperties")] = "false",
) -> Response[bytes]:
    """One subject's triples, and those that point at it along the inverse paths of its shape."""
    media_type = _format(request, "Accept")
    wanted = any(flag.lower() != "false" for flag in (with_values, with_objects))
    with hub.read() as db:
        triples = reading.describe(
            db, user, subject, predicate=predicate or None, value=value or None, with_value_properties=wanted
        )
    return _rdf_response(rdf.serialize(triples, media_type, model.of(hub).shapes.prefixes), media_type)


@put("/metadata", sync_to_thread=True, status_code=200)
def add_metadata(
    hub: TheHub, user: SignedIn, request: AnyRequest, content: Content, dry_run: DryRun = False
) -> Response[Any]:
    """Add the triples. Answers 204, or 200 for a dry run."""
    return _write(hub, user, Method.PUT, request, content, dry_run)


@patch("/metadata", sync_to_thread=True, status_code=200)
def replace_metadata(
    hub: TheHub, user: SignedIn, request: AnyRequest, content: Content, dry_run: DryRun = False
) -> Response[Any]:
    """Replace the values of each subject and predicate; `fs:nil` means none. Answers 204, or 200 for a dry run."""
    return _write(hub, user, Method.PATCH, request, content, dry_run)


@delete("/metadata", sync_to_thread=True, status_code=200)
def delete_metadata(
    hub: TheHub,
    user: SignedIn,
    request: AnyRequest,
    content: Content,
    subject: FromQuery[str | None] = None,
    dry_run: DryRun = False,
) -> Response[Any]:
    """Remove the triples of the body, or mark `subject` as deleted. Answers 204, or 200 for a dry run."""
    if subject is None:
        return _write(hub, user, Method.DELETE, request, content, dry_run)
    if dry_run:
        with hub.read() as db:
            deletion.check_deletable(db, user, subject)
        return Response(Rehearsal(1, 0, 0))
    with hub.write(user) as tx:
        deletion.mark_deleted(tx, user, subject)
    return Response(None, status_code=204)


@post("/metadata/undelete", sync_to_thread=True, status_code=204)
def undelete_entity(hub: TheHub, user: SignedIn, subject: FromQuery[str]) -> None:
    with hub.write(user) as tx:
        deletion.undelete(tx, user, subject)


@get("/metadata/history", sync_to_thread=True)
def get_history(hub: TheHub, user: SignedIn, subject: FromQuery[str]) -> list[EditBody]:
    """The changes to a subject's statements, newest first."""
    with hub.read() as db:
        edits = history.of(db, user, subject)
        editors = {each: users.find(db, each) for each in {edit.user_id for edit in edits} if each}
    names = {user_id: editor.name for user_id, editor in editors.items() if editor}
    return [
        EditBody(
            edit.revision,
            edit.at,
            edit.user_id and users.iri(hub, edit.user_id),
            names.get(edit.user_id or ""),
            _triples(edit.added),
            _triples(edit.removed),
        )
        for edit in edits
    ]


@get("/metadata/template", sync_to_thread=True)
def get_template(hub: TheHub, user: SignedIn) -> Response[bytes]:
    """A CSV table to fill in and send with the WebDAV action `upload_metadata`."""
    # Without the byte-order mark Excel would not read it as UTF-8.
    content = template(model.of(hub)).encode("utf-8-sig")
    return Response(
        content, media_type="text/csv", headers={"Content-Disposition": 'attachment; filename="metadata.csv"'}
    )


@get("/vocabulary", sync_to_thread=True)
def get_vocabulary(hub: TheHub, user: SignedIn, request: AnyRequest) -> Response[bytes]:
    """The system shapes and the site's, as one graph."""
    media_type = _format(request, "Accept")
    return _rdf_response(model.of(hub).serialize(media_type), media_type)


router = Router(
    "/api",
    route_handlers=[
        get_metadata,
        add_metadata,
        replace_metadata,
        delete_metadata,
        undelete_entity,
        get_history,
        get_template,
        get_vocabulary,
    ],
    dependencies={"content": Provide(_content)},
    request_max_body_size=MAX_BODY_BYTES,
    tags=["Metadata"],
)
