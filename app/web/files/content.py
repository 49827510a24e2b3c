"""Downloads: one file, or all as a ZIP."""

from collections.abc import Iterator
from typing import Any

from litestar import Response, route
from litestar.params import FromPath

from app.catalog import files, signposts
from app.catalog.record import Record
from app.errors import NotFound
from app.repository import paths
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web import downloads
from app.web.dependencies import TheHub
from app.web.files.answers import AnyRequest, caller_of, dataset_for, signposted
from app.web.usage_counts import count_download


@route("/files/{path:path}", http_method=["GET", "HEAD"], sync_to_thread=True)
def download_file(request: AnyRequest, hub: TheHub, dataset_id: FromPath[str]) -> Response[Any]:
    """Takes ranges and conditions."""
    caller = caller_of(hub, request)
    # From the raw path, so that a name is decoded exactly once.
    encoded = request.scope["raw_path"].partition(b"?")[0].partition(b"/files/")[2].decode(errors="replace")
    with hub.read() as db:
        record, headers = _admitted(db, request, caller, dataset_id)
        file = files.at_path(db, record, paths.from_encoded(encoded))
    if file is None:
        raise NotFound("The dataset has no such file. Its link set lists them all.")
    download = downloads.blob_download(hub, request.scope, downloads.content_of(file.entry), headers=headers)
    if download.status_code in (200, 206):
        files.note_download(hub, caller, record, file.path)
        count_download(hub, request.scope, record.id, files.user_of(caller), file.path)
    return download


@route("/files.zip", http_method=["GET", "HEAD"], sync_to_thread=True)
def download_all_files(request: AnyRequest, hub: TheHub, dataset_id: FromPath[str]) -> Response[Any]:
    caller = caller_of(hub, request)
    with hub.read() as db:
        record, headers = _admitted(db, request, caller, dataset_id)
    files.note_download(hub, caller, record, "")
    count_download(hub, request.scope, record.id, files.user_of(caller), "")
    return downloads.zip_download(hub, f"{record.id}.zip", while_readable(hub, caller, record), headers=headers)


def _admitted(db: Reader, request: AnyRequest, caller: files.Caller, dataset_id: str) -> tuple[Record, dict[str, str]]:
    record = dataset_for(db, caller, dataset_id)
    headers = signposted(request, signposts.of_file(db.hub, record))
    files.require_readable(db, caller, record)
    return record, headers


def while_readable(hub: Hub, caller: files.Caller, record: Record) -> Iterator[downloads.Member]:
    """A slow download must not pick up what enters the collection after its files were closed, so it breaks off."""
    checked_at = None
    for member in downloads.members_below(hub, record.collection_id or 0):
        generation = hub.database.generation()
        if generation is None or generation != checked_at:
            with hub.read() as db:
                files.require_readable(db, caller, dataset_for(db, caller, record.id))
            checked_at = generation
        yield member


HANDLERS = [download_file, download_all_files]
