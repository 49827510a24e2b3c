"""The OAI-PMH endpoint."""

from litestar import HttpMethod, Response, Router, route
from litestar.params import RawBody
from litestar.types import Scope

from app.errors import Unavailable
from app.oai import verbs
from app.web.dependencies import TheHub

_HEADERS = {"Access-Control-Allow-Origin": "*", "X-Content-Type-Options": "nosniff"}
_RETRY_SECONDS = 30


@route("/", http_method=[HttpMethod.GET, HttpMethod.HEAD, HttpMethod.POST], status_code=200, sync_to_thread=True)
def oai_pmh(hub: TheHub, scope: Scope, body: RawBody) -> Response[bytes]:
    """OAI-PMH 2.0. The arguments come in the query or as a form; errors of the protocol have status 200."""
    form = body if scope.get("method") == "POST" else b""
    try:
        document = verbs.respond(hub, b"&".join(filter(None, [scope["query_string"], form])))
    except Unavailable as error:
        retry = {"Retry-After": str(_RETRY_SECONDS)}
        return Response(str(error).encode(), status_code=503, media_type="text/plain", headers=retry)
    return Response(document, media_type="text/xml", headers=_HEADERS)


router = Router(verbs.PATH, route_handlers=[oai_pmh], tags=["OAI-PMH"])
