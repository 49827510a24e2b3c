"""Passing a request on and its answer back. Only the headers named here cross, in either direction."""

from collections.abc import Iterable
from contextlib import ExitStack
from urllib.parse import unquote, urlencode

import httpx

from app.errors import DomainError, Forbidden
from app.exchange.federation import remotes, site, sources, storages
from app.web import downloads
from app.web.remotes.callers import caller_of
from app.web.streams import Reply
from app.web.webdav import multistatus
from app.web.webdav.request import Request, utf8
from connectors import webdav
from connectors.http import limited_body

STORAGE_METHODS = "OPTIONS, GET, HEAD, PROPFIND"

_CONDITIONS = ("range", "if-range", "if-match", "if-none-match", "if-modified-since", "if-unmodified-since")
_TO_STORAGE = (*_CONDITIONS, "show-deleted", "with-metadata-links")
_TO_SOURCE = ("accept", "content-type", "if-none-match")
_BACK = ("etag", "last-modified", "accept-ranges", "content-range")
# These describe the bytes as sent, so they are wrong for a body that was decoded on the way.
_BACK_IF_UNCODED = ("content-length", "repr-digest")


def to_storage(request: Request, name: str, raw_path: bytes, opened: ExitStack) -> Reply:
    hub, method = request.hub, request.method
    storage, names = site.storage(hub, name), _names(raw_path)
    headers, body = _chosen(request.headers, _TO_STORAGE), None
    if method == "PROPFIND":
        depth = request.depth("1", "0", "infinity")
        if depth == "infinity":
            return multistatus.too_deep()
        headers |= {"depth": depth, "content-type": "application/xml"}
        body = _with_namespace(request.body)
    elif method not in ("GET", "HEAD"):
        raise Forbidden(f"{storage.label} can only be read from here.")
    caller, directory = caller_of(hub, request.scope, request.user), raw_path.endswith(b"/")
    answer = opened.enter_context(
        storages.request(
            hub, caller, storage, method, names, headers, directory=directory, version=request.version, body=body
        )
    )
    if method == "PROPFIND":
        listed = storages.through_proxy(hub, storage, remotes.document(storage, answer))
        return multistatus.reply(207, listed.decode())
    if answer.status_code in (304, 412, 416):
        return Reply(answer.status_code, headers=_chosen(answer.headers, _BACK))
    remotes.require_success(storage, answer)
    if method == "GET":
        hub.audit.record("STORAGE_READ", request.user, storage=name, path="/" + "/".join(names))
    return _relayed(answer, names[-1] if names else name)


def to_source(request: Request, name: str, raw_path: bytes, opened: ExitStack) -> Reply:
    hub, names = request.hub, _names(raw_path)
    caller, source = caller_of(hub, request.scope, request.user), site.metadata_source(hub, name)
    headers, query = _chosen(request.headers, _TO_SOURCE), urlencode(request.query)
    answer = opened.enter_context(
        sources.request(hub, caller, source, request.method, names, headers, query=query, body=request.body or None)
    )
    if answer.is_server_error:
        remotes.require_success(source, answer)
    return _relayed(answer, names[-1])


def _relayed(answer: httpx.Response, name: str) -> Reply:
    back = _chosen(answer.headers, _BACK if "content-encoding" in answer.headers else _BACK + _BACK_IF_UNCODED)
    if answer.status_code in (204, 304):
        return Reply(answer.status_code, headers=_chosen(back, _BACK))
    media_type = _chosen(answer.headers, ["content-type"]).get("content-type", "application/octet-stream")
    headers = downloads.download_headers(name, media_type, False, back)
    return Reply(answer.status_code, limited_body(answer, max_bytes=2**62), headers)


def _names(raw_path: bytes) -> webdav.Names:
    try:
        return tuple(unquote(each, errors="strict") for each in utf8(raw_path).split("/") if each)
    except UnicodeDecodeError as error:
        raise DomainError("The path is not percent-encoded UTF-8.") from error


def _chosen(headers: dict[str, str] | httpx.Headers, names: Iterable[str]) -> dict[str, str]:
    return {name: text for name in names if (text := headers.get(name)) and text.isascii() and text.isprintable()}


def _with_namespace(body: bytes) -> bytes:
    """Fairspace's clients ask for everything in XML without a namespace, which other servers refuse."""
    if body.strip() and str(multistatus.parse(body, "propfind").tag).startswith(multistatus.DAV):
        return body
    return webdav.ALLPROP
