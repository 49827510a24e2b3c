"""The preview of a dataset's file: on a page of its own, or as part of the landing page."""

from typing import Any
from urllib.parse import quote

from litestar import Request, Response, get
from litestar.params import FromPath, FromQuery

from app.catalog import browsing, files, urls
from app.catalog.record import Layer
from app.errors import NotFound
from app.repository import paths
from app.web import downloads
from app.web.dependencies import TheHub, Visitor
from app.web.pages import previews, rendering
from connectors.dataset import Distribution


def route_of(record_id: str, file: Distribution) -> str | None:
    """None for a file that cannot be shown."""
    if file.title and previews.kind_of(file.title, file.media_type, file.size):
        return f"/datasets/{record_id}/preview/{quote(file.title)}"
    return None


@get("/datasets/{dataset_id:str}/preview/{path:path}", sync_to_thread=True)
def show_preview(
    hub: TheHub, visitor: Visitor, request: Request[Any, Any, Any], dataset_id: FromPath[str], part: FromQuery[str] = ""
) -> Response[Any]:
    """A picture comes through here too, as `part=image`, so that looking at it is not counted as a download."""
    encoded = request.scope["raw_path"].partition(b"?")[0].partition(b"/preview/")[2].decode(errors="replace")
    with hub.read() as db:
        record = browsing.find(db, visitor, Layer.DATASET, dataset_id)
        files.require_readable(db, visitor, record)
        file = files.at_path(db, record, paths.from_encoded(encoded))
    if file is None:
        raise NotFound("The dataset has no such file.")
    files.note_download(hub, visitor, record, file.path)
    content, described = downloads.content_of(file.entry), files.as_distribution(hub, record, file)
    kind = previews.kind_of(file.path, file.media_type, content.size)
    if part == "image" and kind == "image":
        return downloads.blob_download(hub, request.scope, content)
    return rendering.page(
        hub,
        "parts/preview.html" if part else "public/preview.html",
        user=visitor,
        preview=previews.read(hub, content.sha256, content.size, kind),
        name=file.path,
        image=hub.url(f"{route_of(record.id, described)}?part=image"),
        file=described,
        title=record.dataset.title or "Untitled",
        iri=urls.iri_of(hub, record),
    )


HANDLERS = [show_preview]
