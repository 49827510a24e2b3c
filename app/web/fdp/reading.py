"""Records, their profiles and their shapes."""

from functools import partial
from typing import Any, cast

from litestar import Response, get
from litestar.params import FromPath

from app.accounts.user import User
from app.catalog import browsing, exports, signposts
from app.catalog.permissions import Withdrawn
from app.catalog.record import ROOT_ID, Layer, Record
from app.errors import NotFound
from app.fdp import profiles, renditions
from app.fdp.model import current, record_types
from app.fdp.renditions import Rendition
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web import auth
from app.web.asgi import Scope
from app.web.dependencies import TheHub
from app.web.fdp import front
from app.web.fdp.answers import (
    HTML,
    AnyRequest,
    error_response,
    layer_named,
    rdf_response,
    respond,
    wanted_type,
)
from app.web.negotiation import best_match
from app.web.pages import rendering
from app.web.pages.public import records as pages
from connectors.rdf import SYNTAXES

_LDP_RESOURCE = '<http://www.w3.org/ns/ldp#Resource>; rel="type"'


@get("/", sync_to_thread=True)
def read_root(request: AnyRequest, hub: TheHub) -> Response[Any]:
    """The FAIR Data Point's own record, with a link to every catalog."""
    return _show(request, hub, Layer.REPOSITORY, ROOT_ID)


@get("/{layer:str}/{record_id:str}", sync_to_thread=True)
def read_record(request: AnyRequest, hub: TheHub, layer: FromPath[str], record_id: FromPath[str]) -> Response[Any]:
    """RDF or the landing page, by `Accept` or `?format=`."""
    return _show(request, hub, layer_named(hub, layer), record_id)


@get("/{layer:str}", sync_to_thread=True, include_in_schema=False)
def read_type(hub: TheHub, layer: FromPath[str]) -> None:
    raise NotFound(f"Each {layer_named(hub, layer)} is listed by its parent. Start at {hub.url('/fdp')}.")


@get("/profile/{name:str}", sync_to_thread=True)
def read_profile(request: AnyRequest, hub: TheHub, name: FromPath[str]) -> Response[bytes]:
    """`name` is a type's URL prefix or, as the reference implementation has it, its id."""
    with hub.read() as db:
        model = current.of(db)
    return rdf_response(request, profiles.profile(hub, model.types.get(name) or record_types.find(model, name)))


@get("/spec", sync_to_thread=True)
def read_root_shapes(request: AnyRequest, hub: TheHub) -> Response[bytes]:
    with hub.read() as db:
        return rdf_response(request, profiles.shapes_of(hub, current.of(db).types[Layer.REPOSITORY]))


@get("/{layer:str}/spec", sync_to_thread=True)
def read_shapes(request: AnyRequest, hub: TheHub, layer: FromPath[str]) -> Response[bytes]:
    with hub.read() as db:
        return rdf_response(request, profiles.shapes_of(hub, current.of(db).named(layer)))


def _show(request: AnyRequest, hub: Hub, layer: str, record_id: str) -> Response[Any]:
    visitor = auth.identify(hub, request.scope)
    with hub.read() as db:
        try:
            record = browsing.find(db, visitor, layer, record_id)
        except Withdrawn as gone:
            return _tombstone(request, db, gone, visitor)
        exported = exports.BY_MEDIA_TYPE if layer == Layer.DATASET else ()
        media_type = wanted_type(request, [*SYNTAXES, HTML, *exported])
        # With ?format= it is a metadata document at a URL of its own, which links back to the landing page.
        landing = media_type == HTML or "format" not in request.query_params
        shown = renditions.of(db, visitor, record, (media_type, landing), partial(_render, db, visitor, record))
    headers = {"ETag": shown.etag, "Allow": front.allowed_methods(request.scope["path"]), "Link": shown.links}
    if media_type == HTML:
        headers = {**rendering.HEADERS, **headers}
    front.note_view(cast(Scope, request.scope), record.id, visitor)
    return respond(request, shown.body, media_type, headers)


def _render(db: Reader, visitor: User | None, record: Record, form: tuple[str, bool]) -> Rendition:
    media_type, landing = form
    links = signposts.header(db, record, landing=landing)
    if media_type in SYNTAXES:
        body, links = renditions.document(db, visitor, record, media_type), f"{links}, {_LDP_RESOURCE}"
    elif media_type == HTML:
        body = pages.html(db, visitor, record)
    else:
        body = exports.render(db, record, exports.BY_MEDIA_TYPE[media_type])
    return Rendition(body, renditions.etag(record, media_type, body), links)


def _tombstone(request: AnyRequest, db: Reader, gone: Withdrawn, visitor: User | None) -> Response[Any]:
    if best_match(request.headers.get("accept"), [*SYNTAXES, HTML]) == HTML:
        response = respond(request, pages.tombstone_html(db, gone.record, visitor), HTML, rendering.HEADERS, 410)
    else:
        response = error_response(request, gone)
    response.set_header("Link", signposts.header(db, gone.record))
    return response


handlers = [read_root, read_record, read_type, read_profile, read_root_shapes, read_shapes]
