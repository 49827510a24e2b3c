"""The preview of a dataset's file: on a page of its own, or as part of the landing page."""

from typing import Any
from urllib.parse import urlsplit

from litestar import Request, Response, get
from litestar.params import FromPath, FromQuery

from app.catalog.files import File
from app.publishing import dataset_view
from app.publishing.dataset_view import DatasetView
from app.repository import paths
from app.web import downloads
from app.web.dependencies import TheHub, Visitor
from app.web.pages import previews
from app.web.pages.public import frames


def kind_of(file: File) -> previews.Kind | None:
    return previews.kind_of(file.path, file.media_type, file.entry.size)


def variables(view: DatasetView, file: File) -> dict[str, Any]:
    """Read a file that the view has given, for `parts/preview.html`."""
    prefix = urlsplit(view.hub.url()).path

    def locate(path: str, as_picture: bool) -> str:
        if as_picture:
            return f"{prefix}{view.route('preview', path)}?part=image"
        return prefix + (view.route("files", path) if path else view.route("contents"))

    view.note_download(file.path)
    shown = previews.read(view.hub, file.entry.sha256 or "", file.entry.size or 0, kind_of(file))
    return previews.variables(shown, file.path, locate, view.blinding.text if view.blinding else str)


@get("/datasets/{dataset_id:str}/preview/{path:path}", sync_to_thread=True)
def show_preview(
    hub: TheHub, visitor: Visitor, request: Request[Any, Any, Any], dataset_id: FromPath[str], part: FromQuery[str] = ""
) -> Response[Any]:
    """A picture, sound or film comes through here too, as `part=image`, so that it is not counted as a download."""
    encoded = request.scope["raw_path"].partition(b"?")[0].partition(b"/preview/")[2].decode(errors="replace")
    with hub.read() as db:
        view = dataset_view.find(db, visitor, dataset_id)
        file = view.file(db, paths.from_encoded(encoded))
    if part == "image" and kind_of(file) in previews.PLAYED:
        view.note_download(file.path)
        headers = frames.SECRET_URL if view.link_id else None
        return downloads.blob_download(hub, request.scope, downloads.content_of(file.entry), headers=headers)
    template = "parts/preview.html" if part else "public/preview.html"
    return frames.page(view, template, file=view.distribution(file), **variables(view, file))


HANDLERS = [show_preview]
