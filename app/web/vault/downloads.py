"""Sending archived content. It is verified on the way, and a download of damaged content breaks off."""

from collections.abc import Iterator
from itertools import chain
from typing import Any
from urllib.parse import unquote

from litestar import Request, Response

from app.accounts.user import User
from app.preservation.vault import objects
from app.preservation.vault.objects import Archived
from app.preservation.vault.storage import storage_errors
from app.store.hub import Hub
from app.web.downloads import Download, download_headers
from app.web.streams import Reply

BYTES = "application/octet-stream"


def bag_download(
    hub: Hub, user: User | None, archived: Archived, headers: dict[str, str] | None = None
) -> Response[Any]:
    return attachment(objects.bag_chunks(hub, user, archived), f"{archived.bag_name}.zip", "application/zip", headers)


def file_download(hub: Hub, user: User | None, archived: Archived, path: str) -> Response[Any]:
    chunks = objects.file_chunks(hub, user, archived, path)
    return attachment(chunks, path.rpartition("/")[2], BYTES, {"content-length": str(archived.version.sizes[path])})


def attachment(chunks: Iterator[bytes], name: str, media_type: str, headers: dict[str, str] | None) -> Response[Any]:
    # What goes wrong at the start can still be told in words.
    with storage_errors():
        first = next(chunks, b"")
    return Download(Reply(200, chain([first], chunks), download_headers(name, media_type, True, headers)))


def file_path(request: Request[Any, Any, Any]) -> str:
    """What follows `/files/`, decoded exactly once."""
    return unquote(request.scope["raw_path"].partition(b"?")[0].partition(b"/files/")[2])
