"""The public side of the vault: a page for each archived object, and its downloads."""

from typing import Any

from litestar import Request, Response, Router, get
from litestar.params import FromPath, FromQuery

from app.preservation.vault import objects
from app.web.dependencies import TheHub, Visitor
from app.web.vault import downloads
from app.web.vault.bodies import object_body


@get("/{object_id:str}", sync_to_thread=True)
def archived_object_page(
    hub: TheHub, visitor: Visitor, object_id: FromPath[str], version: FromQuery[int | None] = None
) -> Response[Any]:
    return Response(object_body(hub, objects.find(hub, visitor, object_id, version)))


@get("/{object_id:str}/bag.zip", sync_to_thread=True)
def download_archived_bag(
    hub: TheHub, visitor: Visitor, object_id: FromPath[str], version: FromQuery[int | None] = None
) -> Response[Any]:
    return downloads.bag_download(hub, visitor, objects.find(hub, visitor, object_id, version))


@get("/{object_id:str}/files/{path:path}", sync_to_thread=True)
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
    "/vault", route_handlers=[archived_object_page, download_archived_bag, download_archived_file], tags=["Vault"]
)
