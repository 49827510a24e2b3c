"""Triple Pattern Fragments."""

import re
from collections.abc import Callable
from functools import partial
from typing import Annotated
from urllib.parse import quote

from litestar import Response, get
from litestar.params import FromPath, QueryParameter

from app.catalog.record import Layer
from app.errors import NotFound
from app.fdp.fragments import pages, sources, terms
from app.fdp.fragments.index import Matches
from app.fdp.fragments.terms import Pattern
from app.store.hub import Hub
from app.web.dependencies import TheHub
from app.web.fdp.answers import AnyRequest, respond, wanted_type
from connectors.rdf import NamedNode

PageNumber = Annotated[int, QueryParameter(ge=1, le=10**9)]

_STRAY_PERCENT = re.compile("%(?![0-9A-Fa-f]{2})")


@get("/fragments", sync_to_thread=True)
def read_metadata_fragment(request: AnyRequest, hub: TheHub, page: PageNumber = 1) -> Response[bytes]:
    """The triples of all public records that match `subject`, `predicate` and `object`."""
    return _fragment(request, hub, "/fdp/fragments", page, partial(sources.of_metadata, hub))


@get("/{layer:str}/{record_id:str}/fragments", sync_to_thread=True)
def read_file_fragment(
    request: AnyRequest, hub: TheHub, layer: FromPath[str], record_id: FromPath[str], page: PageNumber = 1
) -> Response[bytes]:
    """The triples of a published RDF file that match `subject`, `predicate` and `object`."""
    if layer != Layer.DISTRIBUTION:
        raise NotFound("Only a distribution has fragments of its own.")
    path = f"/fdp/distribution/{record_id}/fragments"
    return _fragment(request, hub, path, page, partial(sources.of_distribution, hub, record_id))


def _fragment(
    request: AnyRequest, hub: Hub, path: str, number: int, match: Callable[[Pattern, int, int], Matches]
) -> Response[bytes]:
    media_type, size = wanted_type(request, pages.SYNTAXES), hub.settings.fdp_fragment_size
    selector = {name: text for name in pages.POSITIONS if (text := request.query_params.get(name))}
    subject, predicate, value = (terms.in_pattern(name, selector.get(name)) for name in pages.POSITIONS)
    matches = match((subject, predicate, value), (number - 1) * size, size)
    page = pages.Page(hub.url(path), _as_asked(hub.url(path), request.scope["query_string"]), selector, number, size)
    return respond(request, pages.write(page, matches, media_type), media_type)


def _as_asked(endpoint: str, query: bytes) -> NamedNode:
    """Only what an IRI cannot hold is escaped."""
    escaped = _STRAY_PERCENT.sub("%25", quote(query, safe="%!$&'()*+,;=:@/?"))
    return NamedNode(f"{endpoint}?{escaped}" if query else endpoint)


handlers = [read_metadata_fragment, read_file_fragment]
