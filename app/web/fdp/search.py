"""Searching by words and by SPARQL."""

from functools import partial

from litestar import Response, get, post
from litestar.params import RawBody

from app.catalog import urls
from app.catalog.record import Record
from app.fdp import navigation, sparql
from app.fdp.model import current
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web import sparql_protocol
from app.web.api.bodies import Body
from app.web.dependencies import TheHub, Visitor
from app.web.fdp.answers import AnyRequest, json_body, rdf_response


class Words(Body):
    query: str


class QueryParts(Body):
    prefixes: str | None = None
    graph_pattern: str | None = None
    ordering: str | None = None


class Relation(Body):
    predicate: str
    object: str


class SearchResult(Body):
    uri: str
    types: list[str]
    title: str
    description: str | None
    relations: list[Relation]


@post("/search", status_code=200, sync_to_thread=True)
def search_records(hub: TheHub, visitor: Visitor, body: RawBody) -> list[SearchResult]:
    """`{"query": "words"}` finds records of every layer that the caller may see."""
    with hub.read() as db:
        return [_result(db, each) for each in navigation.search(db, visitor, json_body(body, Words).query)]


@get("/search/query", sync_to_thread=False)
def read_query_template() -> dict[str, str]:
    return {"template": sparql.TEMPLATE}


@post("/search/query", status_code=200, sync_to_thread=True)
def search_by_pattern(hub: TheHub, body: RawBody) -> list[SearchResult]:
    """`{"prefixes", "graphPattern", "ordering"}` fill in the template."""
    parts = json_body(body, QueryParts)
    found = sparql.search(hub, parts.prefixes or "", parts.graph_pattern or "", parts.ordering or "")
    return [
        SearchResult(each.iri, each.types, each.title, each.description, [Relation(*pair) for pair in each.relations])
        for each in found
    ]


@get("/sparql", sync_to_thread=True)
def get_public_sparql(request: AnyRequest, hub: TheHub) -> Response[bytes]:
    """Read-only SPARQL over the public records."""
    return _sparql(request, hub, b"")


@post("/sparql", status_code=200, sync_to_thread=True)
def post_public_sparql(request: AnyRequest, hub: TheHub, body: RawBody) -> Response[bytes]:
    return _sparql(request, hub, body)


@get("/search/sparql", sync_to_thread=True)
def get_search_sparql(request: AnyRequest, hub: TheHub) -> Response[bytes]:
    """The same as `/fdp/sparql`, where the reference implementation has it."""
    return _sparql(request, hub, b"")


@post("/search/sparql", status_code=200, sync_to_thread=True)
def post_search_sparql(request: AnyRequest, hub: TheHub, body: RawBody) -> Response[bytes]:
    return _sparql(request, hub, body)


def _sparql(request: AnyRequest, hub: Hub, body: bytes) -> Response[bytes]:
    if request.method == "GET" and request.query_params.keys() <= {"format"}:
        return rdf_response(request, sparql.service_description(hub))
    return sparql_protocol.answer(request, body, partial(sparql.run, hub))


def _result(db: Reader, record: Record) -> SearchResult:
    hub, types = db.hub, [each.value for each in current.of(db).types[record.layer].classes]
    return SearchResult(urls.iri_of(hub, record), types, navigation.title(hub, record), record.dataset.description, [])


handlers = [
    search_records,
    read_query_template,
    search_by_pattern,
    get_public_sparql,
    post_public_sparql,
    get_search_sparql,
    post_search_sparql,
]
