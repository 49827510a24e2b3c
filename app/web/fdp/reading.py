"""Records, their profiles and their shapes."""

from functools import partial
from typing import Any, cast

from litestar import Response, get
from litestar.params import FromPath

from app.catalog import browsing
from app.catalog.fdp import layers, profiles, renditions
from app.catalog.record import ROOT_ID, Layer
from app.errors import NotFound
from app.store.hub import Hub
from app.web import auth
from app.web.asgi import Scope
from app.web.dependencies import TheHub
from app.web.fdp import front
from app.web.fdp.answers import AnyRequest, rdf_response, respond, wanted_type

_LDP_RESOURCE = '<http://www.w3.org/ns/ldp#Resource>; rel="type"'


@get("/", sync_to_thread=True)
def read_root(request: AnyRequest, hub: TheHub) -> Response[Any]:
    """The FAIR Data Point's own record, with a link to every catalog."""
    return _show(request, hub, Layer.REPOSITORY, ROOT_ID)


@get("/{layer:str}/{record_id:str}", sync_to_thread=True)
def read_record(request: AnyRequest, hub: TheHub, layer: FromPath[str], record_id: FromPath[str]) -> Response[Any]:
    """RDF or the landing page, by `Accept` or `?format=`."""
    return _show(request, hub, layers.named(layer), record_id)


@get("/{layer:str}", sync_to_thread=False, include_in_schema=False)
def read_type(hub: TheHub, layer: FromPath[str]) -> None:
    raise NotFound(f"Each {layers.named(layer)} is listed by its parent. Start at {hub.url('/fdp')}.")


@get("/profile/{name:str}", sync_to_thread=True)
def read_profile(request: AnyRequest, hub: TheHub, name: FromPath[str]) -> Response[bytes]:
    return rdf_response(request, profiles.profile(hub, name if name == Layer.REPOSITORY else layers.named(name)))


@get("/spec", sync_to_thread=True)
def read_root_shapes(request: AnyRequest, hub: TheHub) -> Response[bytes]:
    return rdf_response(request, profiles.shapes_of(hub, Layer.REPOSITORY))


@get("/{layer:str}/spec", sync_to_thread=True)
def read_shapes(request: AnyRequest, hub: TheHub, layer: FromPath[str]) -> Response[bytes]:
    return rdf_response(request, profiles.shapes_of(hub, layers.named(layer)))


def _show(request: AnyRequest, hub: Hub, layer: str, record_id: str) -> Response[Any]:
    visitor = auth.identify(hub, request.scope)
    with hub.read() as db:
        record = browsing.find(db, visitor, layer, record_id)
        media_type = wanted_type(request)
        shown = renditions.of(
            db, visitor, record, media_type, partial(renditions.document, db, visitor, record, media_type)
        )
    headers = {"ETag": shown.etag, "Allow": front.allowed_methods(request.scope["path"]), "Link": _LDP_RESOURCE}
    front.note_view(cast(Scope, request.scope), record.id, visitor)
    return respond(request, shown.body, media_type, headers)


handlers = [read_root, read_record, read_type, read_profile, read_root_shapes, read_shapes]
