"""`/fdp/metadata-schemas`, as the reference implementation has it. Anyone reads what is released."""

from typing import Annotated, Any

from litestar import Response, delete, get, post, put
from litestar.params import FromPath, FromQuery, QueryParameter, RawBody
from msgspec.structs import asdict

from app.catalog import urls
from app.fdp.model import current, impact, schema_import, schemas
from app.fdp.model.current import Model
from app.fdp.model.entries import Draft, Ids, Name, SchemaVersion, Text
from app.fdp.model.schema_import import Offer
from app.store.columns import new_id
from app.web.api.bodies import Body
from app.web.dependencies import TheHub, Visitor
from app.web.fdp.answers import JSON, AnyRequest, administrator, json_body, rdf_response, wanted_type
from connectors.rdf import SYNTAXES, Triple

_BASE = "/metadata-schemas"
_ONE = _BASE + "/{schema_id:str}"
SchemaId = FromPath[str]


class DraftBody(Draft, kw_only=True):
    uuid: str
    last_version: str | None


class SchemaBody(Body):
    uuid: str
    name: str
    latest: SchemaVersion | None
    draft: DraftBody | None
    versions: list[str]
    extend_schema_uuids: list[str]
    child_schema_uuids: list[str]


class Release(Body):
    version: Name
    description: Text = ""
    published: bool = False


class VersionChange(Body):
    name: Name
    description: Text = ""
    published: bool = False


class Preview(Body):
    metadata_schema_uuids: Ids


class MisfitBody(Body):
    uri: str
    title: str | None
    faults: list[str]


class ImpactBody(Body):
    records: list[MisfitBody]
    checked: int
    total: int
    next: int | None


@get(_BASE, sync_to_thread=True)
def list_schemas(
    request: AnyRequest, hub: TheHub, drafts: FromQuery[bool] = False, abstract: FromQuery[bool] = True
) -> list[SchemaBody]:
    """With `drafts`, for an administrator, also what is not released."""
    user = administrator(hub, request) if drafts else None
    with hub.read() as db:
        model, pending = current.of(db), schemas.drafts(db, user) if user else {}
    listed = (key for key, each in {**pending, **model.latest}.items() if abstract or not each.abstract_schema)
    return [_body(model, each, pending.get(each)) for each in listed]


@post(_BASE, status_code=200, sync_to_thread=True)
def create_schema(request: AnyRequest, hub: TheHub, body: RawBody) -> DraftBody:
    """Start a schema as a draft. A faulty or costly shape is refused with its line."""
    return _saved(request, hub, new_id(), body, is_new=True)


@get(_ONE, sync_to_thread=True)
def read_schema(request: AnyRequest, hub: TheHub, visitor: Visitor, schema_id: SchemaId) -> Response[Any]:
    """As JSON, or by `Accept` its shapes with those that it extends."""
    with hub.read() as db:
        model = current.of(db)
        schemas.latest(model, schema_id)
        draft = schemas.drafts(db, visitor).get(schema_id) if visitor and visitor.is_admin else None
    if wanted_type(request, (JSON, *SYNTAXES)) == JSON:
        return Response(_body(model, schema_id, draft), headers={"Vary": "Accept"})
    return rdf_response(request, _shapes(model, [schema_id]))


@delete(_ONE, sync_to_thread=True)
def delete_schema(request: AnyRequest, hub: TheHub, schema_id: SchemaId) -> None:
    user = administrator(hub, request)
    with hub.write(user) as tx:
        schemas.delete(tx, user, schema_id)


@get(f"{_ONE}/draft", sync_to_thread=True)
def read_schema_draft(request: AnyRequest, hub: TheHub, schema_id: SchemaId) -> DraftBody:
    user = administrator(hub, request)
    with hub.read() as db:
        return _draft_body(current.of(db), schema_id, schemas.draft_of(db, user, schema_id))


@put(f"{_ONE}/draft", sync_to_thread=True)
def replace_schema_draft(request: AnyRequest, hub: TheHub, schema_id: SchemaId, body: RawBody) -> DraftBody:
    return _saved(request, hub, schema_id, body, is_new=False)


@delete(f"{_ONE}/draft", sync_to_thread=True)
def delete_schema_draft(request: AnyRequest, hub: TheHub, schema_id: SchemaId) -> None:
    user = administrator(hub, request)
    with hub.write(user) as tx:
        schemas.discard_draft(tx, user, schema_id)


@get(f"{_ONE}/draft/impact", sync_to_thread=True)
def read_draft_impact(
    request: AnyRequest, hub: TheHub, schema_id: SchemaId, after: Annotated[int, QueryParameter(ge=0, le=2**62)] = 0
) -> ImpactBody:
    """The records that would stop fitting if the draft were released. Where `next` is given, send it as `after`."""
    user = administrator(hub, request)
    with hub.read() as db:
        found = impact.of_drafts(db, user, [schema_id], after)
    listed = [MisfitBody(urls.iri_of(hub, record), record.dataset.title, faults) for record, faults in found.misfits]
    return ImpactBody(listed, found.checked, found.total, found.next)


@post(f"{_ONE}/versions", status_code=200, sync_to_thread=True)
def release_schema(request: AnyRequest, hub: TheHub, schema_id: SchemaId, body: RawBody) -> SchemaBody:
    """Release the draft. `published` offers the version to other FAIR Data Points."""
    user, given = administrator(hub, request), json_body(body, Release)
    with hub.write(user) as tx:
        schemas.release(tx, user, schema_id, given.version, given.description, published=given.published)
        return _body(current.of(tx), schema_id, None)


@get(_ONE + "/versions/{version:str}", sync_to_thread=True)
def read_schema_version(hub: TheHub, schema_id: SchemaId, version: FromPath[str]) -> SchemaVersion:
    with hub.read() as db:
        return schemas.version_of(current.of(db), schema_id, version)


@put(_ONE + "/versions/{version:str}", sync_to_thread=True)
def change_schema_version(
    request: AnyRequest, hub: TheHub, schema_id: SchemaId, version: FromPath[str], body: RawBody
) -> SchemaVersion:
    user, given = administrator(hub, request), json_body(body, VersionChange)
    with hub.write(user) as tx:
        return schemas.change_version(
            tx, user, schema_id, version, given.name, given.description, published=given.published
        )


@delete(_ONE + "/versions/{version:str}", sync_to_thread=True)
def delete_schema_version(request: AnyRequest, hub: TheHub, schema_id: SchemaId, version: FromPath[str]) -> None:
    user = administrator(hub, request)
    with hub.write(user) as tx:
        schemas.delete_version(tx, user, schema_id, version)


@get(f"{_BASE}/public", sync_to_thread=True)
def list_published_schemas(hub: TheHub) -> list[SchemaVersion]:
    """The versions that other FAIR Data Points may import."""
    with hub.read() as db:
        return schema_import.published(current.of(db))


@get(f"{_BASE}/import", sync_to_thread=True)
def list_importable_schemas(
    request: AnyRequest, hub: TheHub, url: Annotated[str, QueryParameter(name="from")]
) -> list[Offer]:
    return schema_import.offered_by(hub, administrator(hub, request), url)


@post(f"{_BASE}/import", status_code=200, sync_to_thread=True)
def import_schemas(request: AnyRequest, hub: TheHub, body: RawBody) -> list[SchemaVersion]:
    """Takes a list of the versions that `GET` gave."""
    return schema_import.take(hub, administrator(hub, request), json_body(body, list[SchemaVersion]))


@get(f"{_BASE}/updates", sync_to_thread=True)
def list_schema_updates(request: AnyRequest, hub: TheHub) -> list[Offer]:
    return schema_import.updates(hub, administrator(hub, request))


@post(f"{_BASE}/preview", status_code=200, sync_to_thread=True)
def preview_schemas(request: AnyRequest, hub: TheHub, body: RawBody) -> Response[bytes]:
    """The shapes of these schemas and of all that they extend."""
    administrator(hub, request)
    with hub.read() as db:
        return rdf_response(request, _shapes(current.of(db), json_body(body, Preview).metadata_schema_uuids))


def _saved(request: AnyRequest, hub: TheHub, schema_id: str, body: bytes, *, is_new: bool) -> DraftBody:
    user, draft = administrator(hub, request), json_body(body, Draft)
    with hub.read() as db:
        model = current.of(db)
        if not is_new:
            schemas.draft_of(db, user, schema_id)
    schemas.save_drafts(hub, user, {schema_id: draft})
    return _draft_body(model, schema_id, draft)


def _shapes(model: Model, schema_ids: list[str]) -> list[Triple]:
    known = [schemas.latest(model, each).uuid for each in schema_ids]
    return current.merged(map(current.triples_of, model.with_ancestors(known)))


def _draft_body(model: Model, schema_id: str, draft: Draft) -> DraftBody:
    latest = model.latest.get(schema_id)
    return DraftBody(**asdict(draft), uuid=schema_id, last_version=latest.version if latest else None)


def _body(model: Model, schema_id: str, draft: Draft | None) -> SchemaBody:
    latest = model.latest.get(schema_id)
    return SchemaBody(
        schema_id,
        latest.name if latest else draft.name if draft else "",
        latest,
        _draft_body(model, schema_id, draft) if draft else None,
        [each.version for each in model.versions.get(schema_id, ())],
        latest.extends_schema_uuids if latest else [],
        [key for key, each in model.latest.items() if schema_id in each.extends_schema_uuids],
    )


handlers = [
    list_schemas,
    create_schema,
    read_schema,
    delete_schema,
    read_schema_draft,
    replace_schema_draft,
    delete_schema_draft,
    read_draft_impact,
    release_schema,
    read_schema_version,
    change_schema_version,
    delete_schema_version,
    list_published_schemas,
    list_importable_schemas,
    import_schemas,
    list_schema_updates,
    preview_schemas,
]
