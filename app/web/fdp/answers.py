"""What the handlers share: choosing a syntax, RDF responses and errors in the reference implementation's form."""

import time
from collections.abc import Iterable, Sequence
from http import HTTPStatus
from typing import Any, TypeVar, cast

import msgspec
from litestar import Request, Response
from litestar.response import Stream

from app.accounts.user import User, require_admin
from app.catalog.record import PARENT_LAYER
from app.errors import DomainError, Forbidden
from app.fdp import renditions
from app.fdp.large_documents import LargeDocuments, Streamed
from app.fdp.model import current
from app.fdp.validation import Invalid
from app.store.hub import Hub
from app.web import auth
from app.web.asgi import Scope
from app.web.errors import Problem
from app.web.fdp import front
from app.web.negotiation import best_match, negotiate
from app.web.pages import rendering
from connectors import rdf
from connectors.headers import bare_type
from connectors.rdf import SYNTAXES, Triple

T = TypeVar("T")
AnyRequest = Request[Any, Any, Any]

HTML = "text/html"
JSON = "application/json"
# A 410 may be cached unless told otherwise, and a record can come back.
_FRESH_BY_TYPE = {"Vary": "Accept", "Cache-Control": "no-cache"}
_FORMATS = {
    "ttl": rdf.TURTLE,
    "jsonld": rdf.JSON_LD,
    "rdf": rdf.RDF_XML,
    "n3": rdf.N3,
    "nt": rdf.N_TRIPLES,
    "html": HTML,
}


def wanted_type(request: AnyRequest, offered: Sequence[str] = SYNTAXES) -> str:
    """`?format=` wins over `?Accept=`, which wins over the header."""
    if name := request.query_params.get("format"):
        if _FORMATS.get(name.lower()) not in offered:
            names = ", ".join(each for each, media_type in _FORMATS.items() if media_type in offered)
            raise DomainError(f"There is no format {name!r} here. Use one of {names}.")
        return _FORMATS[name.lower()]
    # An unescaped + in a query reads as a space.
    in_query = request.query_params.get("Accept", "").replace("ld json", "ld+json").replace("rdf xml", "rdf+xml")
    return negotiate(in_query or request.headers.get("accept"), offered)


def syntax_or_turtle(request: AnyRequest) -> str:
    """For an answer that cannot be refused any more, since the change has been made."""
    return best_match(request.headers.get("accept"), SYNTAXES) or rdf.TURTLE


def writer(hub: Hub, request: AnyRequest) -> User:
    """The signed-in caller. Clients of this API expect 403, not 401, when they have sent no credentials."""
    user = auth.identify(hub, request.scope)
    if user is None:
        raise Forbidden(f"This needs a token. Get one from {hub.url('/fdp/tokens')} and send it as a Bearer token.")
    return user


def administrator(hub: Hub, request: AnyRequest) -> User:
    require_admin(user := writer(hub, request))
    return user


def sent_syntax(request: AnyRequest) -> str:
    declared = bare_type(request.headers.get("content-type"))
    return declared if declared in SYNTAXES else rdf.TURTLE


def layer_named(hub: Hub, prefix: str) -> str:
    """Return the layer of the record type that has this URL prefix, or raise NotFound."""
    if prefix in PARENT_LAYER:
        return prefix
    with hub.read() as db:
        return current.of(db).named(prefix).layer


def json_body(body: bytes, kind: type[T]) -> T:
    """Whatever the Content-Type says: clients keep sending the one of their last request."""
    try:
        return msgspec.json.decode(body, type=kind)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise DomainError(f"The body is not the JSON that is expected: {error}") from error


def respond(
    request: AnyRequest,
    body: bytes | Streamed,
    media_type: str,
    headers: dict[str, str] | None = None,
    status: int = 200,
) -> Response[Any]:
    # fairdatapoint-client, which sends ?Accept=, takes no parameter on the type.
    plain = "Accept" in request.query_params or not media_type.startswith("text/")
    personal = "authorization" in request.headers or "cookie" in request.headers
    common = {
        "Content-Type": media_type if plain else f"{media_type}; charset=utf-8",
        "Vary": "Accept",
        "Cache-Control": "private, no-cache" if personal else "no-cache",
        "X-Content-Type-Options": "nosniff",
    }
    chosen = common | (headers or {})
    if status == 200 and "ETag" not in chosen:
        chosen["ETag"] = f'"{renditions.digest_of(media_type, body)}"'
    if isinstance(body, bytes):
        return Response(body, status_code=status, media_type=media_type, headers=chosen)
    chosen["Content-Length"] = str(body.size)
    if front.send_instead(cast(Scope, request.scope), body.chunks):
        return Response(b"", status_code=status, media_type=media_type, headers=chosen)
    return Stream(body.chunks, status_code=status, media_type=media_type, headers=chosen)


def records_response(
    request: AnyRequest, documents: LargeDocuments, triples: Iterable[Triple], headers: dict[str, str] | None = None
) -> Response[Any]:
    """Answer with records that `documents` has described, however many children they have."""
    media_type = wanted_type(request)
    return respond(request, renditions.written(documents, triples, media_type), media_type, headers)


def rdf_response(
    request: AnyRequest, triples: Iterable[Triple], headers: dict[str, str] | None = None
) -> Response[bytes]:
    media_type = wanted_type(request)
    return respond(request, renditions.serialize(triples, media_type), media_type, headers)


def error_response(request: AnyRequest, error: Exception) -> Response[Any]:
    syntax = best_match(request.headers.get("accept"), [*SYNTAXES, JSON, HTML]) or JSON
    if syntax == HTML and request.method == "GET":
        return rendering.error_page(request, error)
    if isinstance(error, Invalid) and syntax in SYNTAXES:
        return respond(request, renditions.serialize(error.report, syntax), syntax, status=400)
    problem = Problem(error, request.scope)
    body = {
        "timestamp": int(time.time() * 1000),
        "status": problem.status,
        "error": HTTPStatus(problem.status).phrase,
        "message": problem.message,
    }
    return Response(body, status_code=problem.status, headers=problem.headers | _FRESH_BY_TYPE)
