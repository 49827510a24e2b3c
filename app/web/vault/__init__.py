"""The public side of the vault: a page for each archived object, and its downloads."""

from typing import Any

from litestar import Request, Response, Router, route
from litestar.params import FromPath, FromQuery

from app.errors import Unauthenticated
from app.preservation.vault import history, objects
from app.web.dependencies import TheHub, Visitor
from app.web.errors import json_error, to_sign_in
from app.web.negotiation import best_match
from app.web.pages import rendering
from app.web.vault import downloads
from app.web.vault.bodies import ObjectBody, VersionBody, object_body
from connectors import premis
from connectors.formats.values import identifiers
from connectors.signposting.links import Link, write_header

_FILES_ON_PAGE = 500
_HEADERS = {"Vary": "Accept", "Cache-Control": "private, no-cache"}


def _prefers_json(request: Request[Any, Any, Any]) -> bool:
    return best_match(request.headers.get("accept"), ["text/html", "application/json"]) == "application/json"


def _error(request: Request[Any, Any, Any], error: Exception) -> Response[Any]:
    if _prefers_json(request):
        return json_error(request, error)
    return (isinstance(error, Unauthenticated) and to_sign_in(request)) or rendering.error_page(request, error)


def _signposts(shown: ObjectBody, current: VersionBody) -> list[Link]:
    links = [Link(current.bag_url, "item", "application/zip")]
    links.append(
        Link(f"{shown.url}/premis.xml?version={current.number}", "describedby", premis.MEDIA_TYPE, premis.NAMESPACE)
    )
    original = identifiers.url(shown.dataset.landing_page)
    return [*links, Link(original, "original")] if original and len(original) < 2000 else links


@route("/{object_id:str}", http_method=["GET", "HEAD"], sync_to_thread=True, exception_handlers={Exception: _error})
def archived_object_page(
    request: Request[Any, Any, Any],
    hub: TheHub,
    visitor: Visitor,
    object_id: FromPath[str],
    version: FromQuery[int | None] = None,
) -> Response[Any]:
    """The archive URI: a page, or JSON for a client that prefers it."""
    archived = objects.find(hub, visitor, object_id, version)
    if _prefers_json(request):
        return Response(object_body(hub, archived), headers=_HEADERS)
    shown = object_body(hub, archived, max_files=_FILES_ON_PAGE)
    current = next(each for each in shown.versions if each.number == shown.version)
    answer = rendering.page(
        hub,
        "public/archived.html",
        user=visitor,
        archived=shown,
        current=current,
        is_public=archived.is_public,
        events=history.events(hub, archived),
    )
    answer.headers.update({**_HEADERS, "Link": write_header(_signposts(shown, current))})
    return answer


@route("/{object_id:str}/bag.zip", http_method=["GET", "HEAD"], sync_to_thread=True)
def download_archived_bag(
    hub: TheHub, visitor: Visitor, object_id: FromPath[str], version: FromQuery[int | None] = None
) -> Response[Any]:
    return downloads.bag_download(hub, visitor, objects.find(hub, visitor, object_id, version))


@route("/{object_id:str}/premis.xml", http_method=["GET", "HEAD"], sync_to_thread=True)
def export_premis(
    hub: TheHub, visitor: Visitor, object_id: FromPath[str], version: FromQuery[int | None] = None
) -> Response[Any]:
    """A version's PREMIS 3, with the fixity checks and repairs since it was made."""
    archived = objects.find(hub, visitor, object_id, version)
    chunks = history.premis_chunks(hub, archived)
    return downloads.attachment(chunks, f"{archived.bag_name}-premis.xml", premis.MEDIA_TYPE, None)


@route("/{object_id:str}/files/{path:path}", http_method=["GET", "HEAD"], sync_to_thread=True)
def download_archived_file(
    hub: TheHub,
    visitor: Visitor,
    request: Request[Any, Any, Any],
    object_id: FromPath[str],
    version: FromQuery[int | None] = None,
) -> Response[Any]:
    """The path is that within the bag, so a payload file's starts with `data/`."""
    archived = objects.find(hub, visitor, object_id, version)
    return downloads.file_download(hub, visitor, archived, downloads.file_path(request))


router = Router(
    "/vault",
    route_handlers=[archived_object_page, download_archived_bag, export_premis, download_archived_file],
    tags=["Vault"],
)
