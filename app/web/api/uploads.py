"""Resumable uploads: tus 1.0, with its creation, expiration, termination and checksum extensions."""

import base64
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any, cast

from litestar import HttpMethod, Request, Response, Router, delete, head, post, route
from litestar.params import FromPath

from app.accounts.user import User
from app.errors import DomainError, PreconditionFailed, UnsupportedMediaType
from app.repository import paths, uploads
from app.repository.tables import Upload
from app.store.blobs import BlobWriter
from app.store.hub import Hub
from app.web import intake
from app.web.asgi import Receive
from app.web.conditional import http_date
from app.web.dependencies import SignedIn, TheHub
from app.web.digests import DigestMismatch, Digests
from app.web.errors import json_error
from app.web.streams import Disconnected, Incoming, headers_of, in_thread
from app.web.webdav import client_times

AnyRequest = Request[Any, Any, Any]

_VERSION = "1.0.0"
_ALWAYS = {"tus-resumable": _VERSION, "tus-version": _VERSION, "cache-control": "no-store"}
_ALGORITHMS = ("sha1", "sha256", "sha512", "md5")
_MAX_METADATA = 8192


@route("/", http_method=HttpMethod.OPTIONS, status_code=204, sync_to_thread=False)
def describe_uploads(hub: TheHub) -> Response[None]:
    offer = {
        "tus-extension": "creation,expiration,termination,checksum",
        "tus-checksum-algorithm": ",".join(_ALGORITHMS),
        "tus-max-size": str(int(hub.settings.max_file_size)),
    }
    return Response(None, headers=_ALWAYS | offer)


@post("/", sync_to_thread=True)
def create_upload(hub: TheHub, user: SignedIn, request: AnyRequest) -> Response[bytes]:
    """`Upload-Metadata` holds `path`, or `directory` and `filename`; optionally `filetype`, `sha256` and `mtime`."""
    headers = _tus_headers(request)
    note = headers.get("upload-metadata", "")
    metadata = _metadata(note)
    path, length = _target(hub, metadata), _number(headers, "Upload-Length")
    sha256, moment = metadata.get("sha256", "").lower() or None, _client_time(metadata)
    try:
        upload = uploads.begin(
            hub, user, path, length, content_type=metadata.get("filetype"), sha256=sha256, note=note, client_time=moment
        )
    except DomainError:
        hub.audit.record("FS_WRITE", user, path=f"/{path}", success=False)
        raise
    location = {"location": hub.url(f"/api/uploads/{upload.id}")}
    return Response(b"", media_type="text/plain", headers=_progress(upload) | location)


@head("/{upload_id:str}", sync_to_thread=True)
def show_upload(hub: TheHub, user: SignedIn, request: AnyRequest, upload_id: FromPath[str]) -> Response[None]:
    _tus_headers(request)
    with hub.read() as db:
        upload = uploads.find(db, user, upload_id)
    return Response(
        None, headers=_progress(upload) | {"upload-length": str(upload.length), "upload-metadata": upload.note}
    )


@route("/{upload_id:str}", http_method=[HttpMethod.PATCH, HttpMethod.POST], status_code=204)
async def continue_upload(hub: TheHub, user: SignedIn, request: AnyRequest, upload_id: FromPath[str]) -> Response[None]:
    """POST is for clients that cannot send PATCH, and needs `X-HTTP-Method-Override: PATCH`."""
    headers = _tus_headers(request)
    incoming = Incoming(cast(Receive, request.receive), headers)
    try:
        if headers.get("x-http-method-override", request.method).upper() != "PATCH":
            raise DomainError("Send the next part with PATCH.")
        upload = await _receive_part(hub, user, upload_id, headers, incoming)
    except DomainError:
        await in_thread(_audit_refused_part, hub, user, upload_id)
        await incoming.skip()
        raise
    return Response(None, headers=_progress(upload))


@delete("/{upload_id:str}", sync_to_thread=True)
def cancel_upload(hub: TheHub, user: SignedIn, request: AnyRequest, upload_id: FromPath[str]) -> Response[None]:
    _tus_headers(request)
    with hub.write(user) as tx:
        uploads.cancel(tx, user, upload_id)
    return Response(None, headers=_ALWAYS)


async def _receive_part(hub: Hub, user: User, upload_id: str, headers: Mapping[str, str], incoming: Incoming) -> Upload:
    if headers.get("content-type", "").lower() != "application/offset+octet-stream":
        raise UnsupportedMediaType("A part has the Content-Type application/offset+octet-stream.")
    start, claimed = _number(headers, "Upload-Offset"), _checksum(headers)

    def admit() -> Upload:
        with hub.read() as db:
            return uploads.check_part(db, user, upload_id, start)

    def keep(writer: BlobWriter) -> Upload:
        claimed.verify(writer.blob)
        return uploads.add_part(hub, user, upload, writer.finish(), client_time=moment) if writer.size else upload

    upload = await in_thread(admit)
    moment = _client_time(_metadata(upload.note))
    async with intake.staging(hub) as writer:
        try:
            await intake.pour(incoming.batches(), writer, claimed, partial(uploads.require_within, upload))
        except Disconnected:
            # What did arrive need not be sent again, unless a checksum was to vouch for it.
            if claimed:
                raise
        return await in_thread(keep, writer)


def _audit_refused_part(hub: Hub, user: User, upload_id: str) -> None:
    with hub.read() as db:
        upload = db.get(Upload, upload_id)
    hub.audit.record("FS_WRITE", user, path=upload and f"/{upload.path}", success=False)


def _tus_headers(request: AnyRequest) -> dict[str, str]:
    headers = headers_of(request.scope)
    if headers.get("tus-resumable") != _VERSION:
        raise PreconditionFailed(f"Send the header Tus-Resumable: {_VERSION}.")
    return headers


def _number(headers: Mapping[str, str], name: str) -> int:
    text = headers.get(name.lower(), "")
    if not (text.isdecimal() and len(text) < 19):
        raise DomainError(f"Send the header {name} with a number of bytes.")
    return int(text)


def _metadata(header: str) -> dict[str, str]:
    """The pairs that we use. Others may hold any bytes."""
    if len(header) > _MAX_METADATA or not header.isascii():
        raise DomainError(f"Upload-Metadata is ASCII, of at most {_MAX_METADATA} characters.")
    pairs = (pair.strip().partition(" ") for pair in header.split(","))
    used = ("path", "directory", "filename", "filetype", "sha256", "mtime")
    try:
        return {key: base64.b64decode(value, validate=True).decode() for key, _, value in pairs if key in used}
    except ValueError as error:
        raise DomainError("The values in Upload-Metadata must be UTF-8 in base64.") from error


def _client_time(metadata: Mapping[str, str]) -> datetime | None:
    """tus reserves no key, so a client may mean something else by this one, and must not be refused for it."""
    with suppress(DomainError):
        return client_times.parse(metadata.get("mtime", ""))
    return None


def _target(hub: Hub, metadata: Mapping[str, str]) -> str:
    if "path" in metadata:
        return paths.from_reference(hub, metadata["path"])
    if metadata.get("directory") and metadata.get("filename"):
        return paths.from_text(f"{paths.from_reference(hub, metadata['directory'])}/{metadata['filename']}")
    raise DomainError("Say in Upload-Metadata where the file goes: as path, or as directory and filename.")


def _checksum(headers: Mapping[str, str]) -> Digests:
    algorithm, _, value = headers.get("upload-checksum", "").partition(" ")
    if algorithm and algorithm not in _ALGORITHMS:
        raise DomainError(f"The Upload-Checksum must use one of {', '.join(_ALGORITHMS)}.")
    return Digests([(algorithm, value)] if algorithm else [])


def _progress(upload: Upload) -> dict[str, str]:
    return _ALWAYS | {"upload-offset": str(upload.received), "upload-expires": http_date(upload.expires_at)}


def _tus_error(request: AnyRequest, error: Exception) -> Response[Any]:
    response = json_error(request, error)
    response.headers.update(_ALWAYS)
    if isinstance(error, DigestMismatch):
        response.status_code = response.content["status"] = 460
    return response


router = Router(
    "/api/uploads",
    route_handlers=[describe_uploads, create_upload, show_upload, continue_upload, cancel_upload],
    exception_handlers={Exception: _tus_error},
    tags=["Files"],
)
