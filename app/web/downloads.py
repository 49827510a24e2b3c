"""The one way in which a route sends stored content: a blob, or a ZIP of many.

All is checked on its way out: damage is refused if it shows at the start, and else breaks the transfer off before its
last bytes. These functions block, and none checks access. What they return is a Litestar response and an ASGI
application.
"""

import base64
import re
import stat
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import quote

from litestar import Response

from app.repository import files, tree, verified_reads
from app.repository.tree import Entry
from app.store.hub import Hub
from app.web import conditional
from app.web.asgi import Receive, Scope, Send
from app.web.streams import Reply, headers_of

if TYPE_CHECKING:
    from stream_zip import MemberFile

# What both of a ZIP's date fields can hold.
_ZIP_TIMES = datetime(1980, 1, 1, tzinfo=UTC), datetime(2038, 1, 19, tzinfo=UTC)
_PASSIVE_TYPE = re.compile(
    r"(text/(plain|csv|tab-separated-values)|image/(png|jpeg|gif|webp|avif)|application/(pdf|json)|(audio|video)/\w+)"
    r"(;\s*charset=[\w-]+)?"
)


class Content(NamedTuple):
    sha256: str
    size: int
    name: str
    media_type: str = "application/octet-stream"
    modified: datetime | None = None
    # With its quotes. Default: the SHA-256.
    etag: str | None = None
    # The date to show in place of `modified`.
    client_time: datetime | None = None


class Member(NamedTuple):
    """A file in a ZIP; with neither a blob nor `content` of its own, a directory."""

    path: str
    modified: datetime
    sha256: str | None = None
    size: int = 0
    media_type: str | None = None
    content: bytes | None = None


class Download(Response[bytes]):
    """`status_code` tells whether content goes out (200, 206) or not (304, 416)."""

    def __init__(self, reply: Reply) -> None:
        super().__init__(b"", status_code=reply.status)
        self.reply = reply

    def to_asgi_response(self, *_: Any, **__: Any) -> Any:
        return self

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self.reply(scope, receive, send)


def content_of(entry: Entry) -> Content:
    """Describe a file of the tree for `blob_download`."""
    blob = files.blob_of(entry)
    media_type = entry.content_type or "application/octet-stream"
    return Content(blob.sha256, blob.size, entry.name, media_type, entry.written_at, entry.etag, entry.client_time)


def members_below(hub: Hub, directory_id: int, prefix: str = "") -> Iterator[Member]:
    """A directory's live content, read page by page as the ZIP goes out. A `prefix` ends in `/`."""
    for path, entry in tree.walk(hub, directory_id):
        yield Member(prefix + path, entry.last_modified, entry.sha256, entry.size or 0, entry.content_type)


def blob_download(
    hub: Hub,
    scope: Mapping[str, Any],
    content: Content,
    *,
    attachment: bool = False,
    headers: Mapping[str, str] | None = None,
) -> Download:
    """Answer a GET or HEAD, with its conditions and range. `headers` add to ours or replace them."""
    asked = conditional.by_time_of_writing(headers_of(scope), content.client_time, content.modified)
    etag = content.etag or f'"{content.sha256}"'
    conditional.require_match(asked, etag, content.modified)
    answer = download_headers(content.name, content.media_type, attachment, headers)
    answer |= {"etag": etag, "accept-ranges": "bytes", "repr-digest": repr_digest(content.sha256)}
    if content.modified:
        answer["last-modified"] = conditional.http_date(content.client_time or content.modified)
    if conditional.is_known(asked, etag, content.modified):
        return Download(Reply(304, headers=answer))
    part = conditional.wanted_range(asked, content.size, etag, content.modified) if scope["method"] == "GET" else None
    if part is not None and not part:
        return Download(Reply(416, headers={"content-range": f"bytes */{content.size}"}))
    if part:
        answer["content-range"] = f"bytes {part.start}-{part.stop - 1}/{content.size}"
    if part and part.start and asked["range"].endswith("-"):
        verified_reads.require_resumable(hub, content.sha256, content.size)
    answer["content-length"] = str(len(part) if part else content.size)
    body = b"" if scope["method"] == "HEAD" else _body(hub, content, part or range(content.size))
    return Download(Reply(206 if part else 200, body, answer))


def zip_download(
    hub: Hub, name: str, members: Iterable[Member], *, headers: Mapping[str, str] | None = None
) -> Download:
    """Answer with a ZIP that is made while it is sent. `members` is read then, so it must not need an open snapshot."""
    from stream_zip import stream_zip

    chunks = iter(stream_zip((_zipped(hub, member) for member in members), chunk_size=verified_reads.PIECE_BYTES))
    # What goes wrong at the start can still be told in words.
    first = b""
    while len(first) < verified_reads.PIECE_BYTES and (chunk := next(chunks, None)) is not None:
        first += chunk
    return Download(Reply(200, chain([first], chunks), download_headers(name, "application/zip", True, headers)))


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


def _body(hub: Hub, content: Content, part: range) -> bytes | Iterator[bytes]:
    pieces = verified_reads.part(hub, content.sha256, content.size, part)
    return b"".join(pieces) if len(part) <= verified_reads.SMALL_BYTES else pieces


def _zipped(hub: Hub, member: Member) -> "MemberFile":
    from stream_zip import NO_COMPRESSION_32, ZIP_AUTO

    modified = min(max(member.modified, _ZIP_TIMES[0]), _ZIP_TIMES[1])
    if member.content is not None:
        return member.path, modified, stat.S_IFREG | 0o644, ZIP_AUTO(member.size), [member.content]
    if member.sha256 is None:
        return f"{member.path}/", modified, stat.S_IFDIR | 0o755, NO_COMPRESSION_32, ()
    # Research data that is not text is mostly compressed already, and trying again would be the bottleneck.
    method = ZIP_AUTO(member.size, level=1 if (member.media_type or "").startswith("text/") else 0)
    return (
        member.path,
        modified,
        stat.S_IFREG | 0o644,
        method,
        verified_reads.chunks(hub, member.sha256, member.size),
    )
