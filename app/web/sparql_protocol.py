"""The query operation of the SPARQL 1.1 protocol, for any endpoint."""

from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qs

from litestar import Request, Response

from app.errors import DomainError, UnsupportedMediaType
from app.web.negotiation import negotiate
from connectors.headers import bare_type
from connectors.sparql import queries
from connectors.sparql.store import GRAPH_TYPES, RESULT_TYPES

_FORM, _DIRECT = "application/x-www-form-urlencoded", "application/sparql-query"
_GENERIC = {"application/json": 0, "application/xml": 1}
_FOR_RESULTS = {each: each for each in RESULT_TYPES} | {name: RESULT_TYPES[at] for name, at in _GENERIC.items()}
_FOR_GRAPHS = {each: each for each in GRAPH_TYPES} | {name: GRAPH_TYPES[at + 2] for name, at in _GENERIC.items()}
_READ_ONLY = "This endpoint is read-only: it takes no updates."


def answer(request: Request[Any, Any, Any], body: bytes, run: Callable[[queries.Query, str], bytes]) -> Response[bytes]:
    """Answer a request of the SPARQL protocol. `run(query, media_type)` gives the document. `body` is empty for GET."""
    query = queries.checked(_query_text(request, body))
    offered = _FOR_GRAPHS if query.gives_graph else _FOR_RESULTS
    chosen = negotiate(request.headers.get("accept"), list(offered))
    headers = {"Vary": "Accept", "X-Content-Type-Options": "nosniff"}
    return Response(run(query, offered[chosen]), media_type=chosen, headers=headers)


def _query_text(request: Request[Any, Any, Any], body: bytes) -> str:
    content_type = bare_type(request.headers.get("content-type")) if request.method == "POST" else _FORM
    if content_type == "application/sparql-update":
        raise DomainError(_READ_ONLY)
    if content_type not in (_FORM, _DIRECT):
        raise UnsupportedMediaType(f"Send the query as {_DIRECT}, or as the field `query` of {_FORM}.")
    try:
        encoded = request.scope["query_string"] + (b"&" + body if content_type == _FORM else b"")
        fields = parse_qs(encoded.decode(), errors="strict", max_num_fields=1000)
        texts = fields.get("query", []) + ([body.decode()] if content_type == _DIRECT else [])
    except ValueError as error:
        raise DomainError("The request must be UTF-8, with at most 1000 fields.") from error
    if "update" in fields:
        raise DomainError(_READ_ONLY)
    if fields.keys() & {"default-graph-uri", "named-graph-uri"}:
        raise DomainError(queries.NO_DATASET)
    if len(texts) != 1:
        raise DomainError("Send exactly one query: as the parameter `query`, or as the body of a POST.")
    return texts[0]
