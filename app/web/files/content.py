"""Downloads: one file, a table's plain copy, or many files as a ZIP."""

from collections.abc import Iterable, Iterator
from typing import Any
from urllib.parse import urlencode

from litestar import Response, route
from litestar.params import FromPath, FromQuery
from litestar.response import Redirect

from app.catalog import files, signposts, table_columns
from app.catalog.record import Record
from app.errors import NotFound
from app.publishing import dataset_view
from app.publishing.dataset_view import DatasetView
from app.repository import paths
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web import downloads
from app.web.dependencies import TheHub
from app.web.files import archives
from app.web.files.answers import AnyRequest, caller_of, signposted
from app.web.usage_counts import count_download


@route("/files/{path:path}", http_method=["GET", "HEAD"], sync_to_thread=True)
def download_file(request: AnyRequest, hub: TheHub, dataset_id: FromPath[str]) -> Response[Any]:
    """Takes ranges and conditions."""
    caller, path = caller_of(hub, request), _path_after(request, b"/files/")
    with hub.read() as db:
        view, headers = _admitted(db, request, caller, dataset_id)
        try:
            file = view.file(db, path)
        except NotFound:
            if "text/html" not in request.headers.get("accept", ""):
                raise
            # A README's link may be to a folder.
            view.tree(db).level(path, limit=0)
            return Redirect(hub.url(f"{view.route('contents')}?{urlencode({'folder': path})}"), status_code=302)
    download = downloads.blob_download(hub, request.scope, downloads.content_of(file.entry), headers=headers)
    if download.status_code in (200, 206):
        _note(request, view, file.path)
    return download


@route("/plain-csv/{path:path}", http_method=["GET", "HEAD"], sync_to_thread=True)
def download_plain_table(request: AnyRequest, hub: TheHub, dataset_id: FromPath[str]) -> Response[bytes]:
    """A text table in UTF-8, with commas and its header first, as the Croissant export offers it to loaders."""
    caller = caller_of(hub, request)
    with hub.read() as db:
        view, headers = _admitted(db, request, caller, dataset_id)
        file = view.file(db, _path_after(request, b"/plain-csv/"))
    body = table_columns.as_plain_csv(hub, file.path, file.entry.sha256 or "", file.entry.size or 0)
    _note(request, view, file.path)
    name = f"{file.entry.name.rpartition('.')[0]}.csv"
    return Response(body, headers=downloads.download_headers(name, "text/csv", True, headers), media_type="text/csv")


@route("/files.zip", http_method=["GET", "HEAD"], sync_to_thread=True)
def download_all_files(
    request: AnyRequest,
    hub: TheHub,
    dataset_id: FromPath[str],
    select: FromQuery[list[str] | None] = None,
    q: FromQuery[str] = "",
    crate: FromQuery[bool] = False,
) -> Response[Any]:
    """All files, those at or below each `select`, or those that match `q`. `crate` adds ro-crate-metadata.json."""
    caller = caller_of(hub, request)
    with hub.read() as db:
        view, headers = _admitted(db, request, caller, dataset_id)
        is_part = "select" in request.query_params or q.strip()
        some = archives.chosen(db, view, select or (), q.strip()) if is_part else None
        members = while_readable(hub, caller, view.record, view.key, some)
        members = archives.with_crate(members, view, view.describe(db)) if crate else members
    _note(request, view, "")
    return downloads.zip_download(hub, archives.name_of(view), members, headers=headers)


def _path_after(request: AnyRequest, marker: bytes) -> str:
    # From the raw path, so that a name is decoded exactly once.
    below = request.scope["raw_path"].partition(b"?")[0].partition(b"/datasets/")[2]
    return paths.from_encoded(below.partition(marker)[2].decode(errors="replace"))


def _admitted(db: Reader, request: AnyRequest, caller: files.Caller, key: str) -> tuple[DatasetView, dict[str, str]]:
    view = dataset_view.find(db, caller, key)
    headers = signposted(request, signposts.of_file(db.hub, view.record), view)
    view.require_readable(db)
    return view, headers


def _note(request: AnyRequest, view: DatasetView, path: str) -> None:
    view.note_download(path)
    if view.link_id is None:
        count_download(view.hub, request.scope, view.record.id, files.user_of(view.caller), path)


def while_readable(
    hub: Hub, caller: files.Caller, record: Record, key: str = "", some: Iterable[downloads.Member] | None = None
) -> Iterator[downloads.Member]:
    """Yield all files, or `some`. A slow download breaks off once they are closed, so that it picks up nothing new."""
    checked_at = None
    for member in downloads.members_below(hub, record.collection_id or 0) if some is None else some:
        generation = hub.database.generation()
        if generation is None or generation != checked_at:
            with hub.read() as db:
                view = dataset_view.find(db, caller, key or record.id)
                view.require_readable(db)
            checked_at = generation
        if not view.is_withheld(member.path if member.sha256 else f"{member.path}/"):
            yield member


HANDLERS = [download_file, download_plain_table, download_all_files]
