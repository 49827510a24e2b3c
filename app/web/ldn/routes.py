import json
from typing import Any

from litestar import HttpMethod, Request, Response, Router, get, post, route
from litestar.params import FromPath, FromQuery, RawBody

from app.accounts.user import User
from app.errors import DomainError, UnsupportedMediaType
from app.preservation import inbox, outbox, senders
from app.preservation.tables import Peer
from app.store.hub import Hub
from app.web import auth
from app.web.dependencies import TheHub
from app.web.ldn.problems import ACCEPTED_TYPES, constraints_url, container_headers, inbox_headers, problem_details
from app.web.negotiation import best_match
from connectors import rdf
from connectors.headers import bare_type
from connectors.ldn.contexts import CONTEXTS
from connectors.rdf import JSON_LD, LDP, TURTLE

AnyRequest = Request[Any, Any, Any]

_READ = [HttpMethod.GET, HttpMethod.HEAD]
_PRIVATE = {"Vary": "Accept", "Cache-Control": "private, no-cache"}


def bearer_token(request: AnyRequest) -> str | None:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def _reader(hub: Hub, request: AnyRequest) -> User | Peer | None:
    if token := bearer_token(request):
        with hub.read() as db:
            if senders.holder(db, token):
                return senders.candidates(db, senders.Caller(auth.address(request.scope), token))[0]
    return auth.identify(hub, request.scope)


def _rdf_response(request: AnyRequest, json_ld: bytes, headers: dict[str, str]) -> Response[bytes]:
    """JSON-LD is always on offer, even to a client that asks for something else."""
    if best_match(request.headers.get("accept"), (JSON_LD, TURTLE)) != TURTLE:
        return Response(json_ld, media_type=JSON_LD, headers=headers | _PRIVATE)
    triples = rdf.parse(json_ld, JSON_LD, contexts=CONTEXTS)
    return Response(rdf.serialize(triples, TURTLE), media_type=TURTLE, headers=headers | _PRIVATE)


@post("/", sync_to_thread=True, request_max_body_size=inbox.MAX_BYTES)
def receive_notification(hub: TheHub, request: AnyRequest, body: RawBody) -> Response[dict[str, str]]:
    """Take a notification from a registered peer. The same one again gets the first one's `Location`."""
    if bare_type(request.headers.get("content-type")) not in ACCEPTED_TYPES:
        raise UnsupportedMediaType(f"Send the notification as {JSON_LD}.")
    offer_key = request.headers.get(senders.OFFER_KEY_HEADER)
    if offer_key and not (offer_key.isascii() and offer_key.isprintable() and len(offer_key) <= 2000):
        raise DomainError(f"{senders.OFFER_KEY_HEADER} holds up to 2,000 ASCII characters.")
    will_confirm = senders.CONFIRM_HEADER in request.headers
    caller = senders.Caller(auth.address(request.scope), bearer_token(request), will_confirm, offer_key)
    location = hub.url(f"/inbox/{inbox.receive(hub, caller, body)}")
    return Response({"location": location}, headers=inbox_headers(hub) | {"Location": location})


@route("/", http_method=_READ, sync_to_thread=True)
def list_notifications(hub: TheHub, request: AnyRequest, after: FromQuery[int] = 0) -> Response[bytes]:
    reader, url = _reader(hub, request), hub.url("/inbox/")
    with hub.read() as db:
        page = inbox.listing(db, reader, after)
    context = {"ldp": LDP.iri, "contains": {"@id": "ldp:contains", "@type": "@id", "@container": "@set"}}
    document = {"@context": context, "@id": url, "@type": "ldp:Container", "contains": [url + x for _, x in page]}
    following = [f'<{url}?after={page[-1][0]}>; rel="next"'] if len(page) == inbox.PAGE_SIZE else []
    return _rdf_response(request, json.dumps(document).encode(), container_headers(hub, *following))


@route("/constraints", http_method=_READ, sync_to_thread=True)
def show_constraints(hub: TheHub) -> Response[bytes]:
    """The SHACL shapes that a notification must satisfy."""
    return Response(f"@base <{constraints_url(hub)}> .\n".encode() + inbox.SHAPES.read_bytes(), media_type=TURTLE)


@get("/sent/{sha256:str}", sync_to_thread=True)
def confirm_notification(hub: TheHub, sha256: FromPath[str]) -> dict[str, str]:
    """Tell a peer that a notification with this checksum is ours, and whom it is for."""
    with hub.read() as db:
        return {"sha256": sha256, "to": outbox.recipient(db, sha256)}


@route("/{notification_id:str}", http_method=_READ, sync_to_thread=True)
def show_notification(hub: TheHub, request: AnyRequest, notification_id: FromPath[str]) -> Response[bytes]:
    """The bytes that were received."""
    reader = _reader(hub, request)
    with hub.read() as db:
        content = inbox.content_of(db, reader, notification_id)
    return _rdf_response(request, content, {"X-Content-Type-Options": "nosniff"})


router = Router(
    "/inbox",
    route_handlers=[
        receive_notification,
        list_notifications,
        show_constraints,
        confirm_notification,
        show_notification,
    ],
    exception_handlers={Exception: problem_details},
    tags=["Inbox"],
)
