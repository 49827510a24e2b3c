"""The one way in which a route sends stored content: a blob, or a ZIP of many.

These functions block, and none checks access. What they return is a Litestar response and an ASGI application.
"""

import base64
import logging
import re
import stat
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple
from urllib.parse import quote

from litestar import Response

from app.errors import Unavailable
from app.repository import files, tree
from app.repository.tree import Entry
from app.store.hub import Hub
from app.web import conditional
from app.web.asgi import Receive, Scope, Send
from app.web.streams import Reply, headers_of

if TYPE_CHECKING:
    from stream_zip import MemberFile

# Reading this much at once is cheaper than handing the file to the server.
_SMALL_BYTES = 256 * 1024
# The server queues some sixteen pieces for a slow reader.
_PIECE_BYTES = 256 * 1024
_PASSIVE_TYPE = re.compile(
    r"(text/(plain|csv|tab-separated-values)|image/(png|jpeg|gif|webp|avif)|application/(pdf|json)|(audio|video)/\w+)"
    r"(;\s*charset=[\w-]+)?"
)

log = logging.getLogger(__name__)


class Content(NamedTuple):
    sha256: str
    size: int
    name: str
    media_type: str = "application/octet-stream"
    modified: datetime | None = None
    # With its quotes. Default: the SHA-256.
    etag: str | None = None


class Member(NamedTuple):
    """A file in a ZIP; without a blob, a directory."""

    path: str
    modified: datetime
    sha256: str | None = None
    size: int = 0
    media_type: str | None = None


class Download(Response[bytes]):
    """`status_code` tells whether content goes out (200, 206) or not (304, 416)."""

    def __init__(self, reply: Reply) -> None:
        super().__init__(b"", status_code=reply.status)
        self.reply = reply

    def to_asgi_response(self, *_: Any, **__: Any) -> Any:
        return self

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self.reply(scope, receive, send)


def file_etag(node_id: int, version: int) -> str:
    return f'"{node_id}-{version}"'


def etag_of(entry: Entry) -> str:
    """Give an item's ETag. A directory has no versions, but the moment of its last change serves as one."""
    return file_etag(entry.id, entry.version or round(entry.modified_at.timestamp() * 1e6))


def content_of(entry: Entry) -> Content:
    """Describe a file of the tree for `blob_download`."""
    blob = files.blob_of(entry)
    media_type = entry.content_type or "application/octet-stream"
    return Content(blob.sha256, blob.size, entry.name, media_type, entry.written_at, etag_of(entry))


def members_below(hub: Hub, directory_id: int, prefix: str = "") -> Iterator[Member]:
    """A directory's live content, read page by page as the ZIP goes out. A `prefix` ends in `/`."""
    for path, entry in tree.walk(hub, directory_id):
        modified = entry.written_at or entry.modified_at
        yield Member(prefix + path, modified, entry.sha256, entry.size or 0, entry.content_type)


def blob_download(
    hub: Hub,
    scope: Mapping[str, Any],
    content: Content,
    *,
    attachment: bool = False,
    headers: Mapping[str, str] | None = None,
) -> Download:
    """Answer a GET or HEAD, with its conditions and range. `headers` add to ours or replace them."""
    asked = headers_of(scope)
    etag = content.etag or f'"{content.sha256}"'
    conditional.require_match(asked, etag, content.modified)
    answer = download_headers(content.name, content.media_type, attachment, headers)
    answer |= {"etag": etag, "accept-ranges": "bytes", "repr-digest": repr_digest(content.sha256)}
    if content.modified:
        answer["last-modified"] = conditional.http_date(content.modified)
    if conditional.is_known(asked, etag, content.modified):
        return Download(Reply(304, headers=answer))
    part = conditional.wanted_range(asked, content.size, etag, content.modified) if scope["method"] == "GET" else None
    if part is not None and not part:
        return Download(Reply(416, headers={"content-range": f"bytes */{content.size}"}))
    if part:
        answer["content-range"] = f"bytes {part.start}-{part.stop - 1}/{content.size}"
    answer["content-length"] = str(len(part) if part else content.size)
    body = b"" if scope["method"] == "HEAD" else _body(hub, scope, content, part or range(content.size))
    return Download(Reply(206 if part else 200, body, answer))


def zip_download(
    hub: Hub, name: str, members: Iterable[Member], *, headers: Mapping[str, str] | None = None
) -> Download:
    """Answer with a ZIP that is made while it is sent. `members` is read then, so it must not need an open snapshot."""
    from stream_zip import stream_zip

    chunks = stream_zip((_zipped(hub, member) for member in members), chunk_size=_PIECE_BYTES)
    return Download(Reply(200, iter(chunks), download_headers(name, "application/zip", True, headers)))


def directory_download(hub: Hub, directory: Entry, *, headers: Mapping[str, str] | None = None) -> Download:
    """Answer with a ZIP that unpacks into one folder of the directory's name."""
    members = chain(
        [Member(directory.name, directory.modified_at)], members_below(hub, directory.id, f"{directory.name}/")
    )
    return zip_download(hub, f"{directory.name}.zip", members, headers=headers)


def repr_digest(sha256: str) -> str:
    return f"sha-256=:{base64.b64encode(bytes.fromhex(sha256)).decode()}:"


def download_headers(name: str, media_type: str, attachment: bool, extra: Mapping[str, str] | None) -> dict[str, str]:
    """Give the headers that name a download and keep it from running as a page.

    Only types that hold no script may be shown in the browser, and a sandbox holds even if one is opened anyway.
    """
    disposition = "inline" if not attachment and _PASSIVE_TYPE.fullmatch(media_type.lower()) else "attachment"
    plain_name = re.sub(r'[^ -~]|["\\%]', "_", name)
    headers = {
        "content-type": media_type,
        "content-disposition": f"{disposition}; filename=\"{plain_name}\"; filename*=UTF-8''{quote(name, safe='')}",
        "x-content-type-options": "nosniff",
        "cache-control": "private, no-cache",
    }
    # Browsers' PDF viewers refuse to work in a sandbox.
    if media_type != "application/pdf":
        headers["content-security-policy"] = "sandbox; default-src 'none'; img-src 'self'; media-src 'self'"
    return headers | {name.lower(): value for name, value in extra.items()} if extra else headers


def _body(hub: Hub, scope: Mapping[str, Any], content: Content, part: range) -> bytes | Path | Iterator[bytes]:
    try:
        opened = hub.blobs.open(content.sha256)
    except FileNotFoundError as error:
        log.error("The blob %s is missing from the storage", content.sha256)
        raise Unavailable("The file's content is missing from the storage. Tell an administrator.") from error
    if len(part) <= _SMALL_BYTES:
        return b"".join(_read(opened, part))
    server_sends = len(part) == content.size and "http.response.pathsend" in (scope.get("extensions") or ())
    if server_sends and (path := hub.blobs.backend.local_path(content.sha256)):
        opened.close()
        return path
    return _read(opened, part)


def _read(opened: BinaryIO, part: range) -> Iterator[bytes]:
    with opened:
        if part.start:
            opened.seek(part.start)
        left = len(part)
        while left and (chunk := opened.read(min(left, _PIECE_BYTES))):
            left -= len(chunk)
            yield chunk


def _zipped(hub: Hub, member: Member) -> "MemberFile":
    from stream_zip import NO_COMPRESSION_32, ZIP_AUTO

    if member.sha256 is None:
        return f"{member.path}/", member.modified, stat.S_IFDIR | 0o755, NO_COMPRESSION_32, ()
    # Research data that is not text is mostly compressed already, and trying again would be the bottleneck.
    method = ZIP_AUTO(member.size, level=1 if (member.media_type or "").startswith("text/") else 0)
    return member.path, member.modified, stat.S_IFREG | 0o644, method, hub.blobs.chunks(member.sha256)
