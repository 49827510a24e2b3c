from functools import partial
from typing import Any

from litestar import Request, Response, Router, get, post
from litestar.params import RawBody

from app.metadata.sparql import endpoint
from app.web import sparql_protocol
from app.web.dependencies import SignedIn, TheHub


@get("/query", sync_to_thread=True)
def query_by_url(hub: TheHub, user: SignedIn, request: Request[Any, Any, Any]) -> Response[bytes]:
    """A SPARQL query, in the parameter `query`."""
    endpoint.require_querier(user)
    return sparql_protocol.answer(request, b"", partial(endpoint.query, hub, user))


@post("/query", status_code=200, sync_to_thread=True)
def query_by_body(hub: TheHub, user: SignedIn, request: Request[Any, Any, Any], body: RawBody) -> Response[bytes]:
    """A SPARQL query, as `application/sparql-query` or in the form field `query`."""
    endpoint.require_querier(user)
    return sparql_protocol.answer(request, body, partial(endpoint.query, hub, user))


router = Router("/api/rdf", route_handlers=[query_by_url, query_by_body], tags=["SPARQL"])
