"""Metadata sources: the views, vocabulary and metadata of another server with the same API."""

import json
from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any

import httpx

from app.errors import Forbidden, NotFound
from app.exchange.federation import remotes
from app.exchange.federation.credentials import Caller
from app.settings.federation import MetadataSource
from app.store.hub import Hub, require_writing_credential
from connectors import webdav

PARTS = ("views", "vocabulary", "metadata")


def request(
    hub: Hub,
    caller: Caller,
    source: MetadataSource,
    method: str,
    names: webdav.Names,
    headers: Mapping[str, str],
    *,
    query: str = "",
    body: bytes | None = None,
) -> AbstractContextManager[httpx.Response]:
    """Send a request to a metadata source on the caller's behalf."""
    if not source.url:
        raise NotFound(f"{source.label} is this hub itself. Use its own routes below /api/.")
    if not names or names[0] not in PARTS:
        raise NotFound(f"A metadata source offers {', '.join(PARTS)}.")
    if method not in ("GET", "HEAD") and (method, names[0]) != ("POST", "views"):
        _require_own_name(caller, source)
    root = f"{source.url.rstrip('/').removesuffix('/api')}/api/{names[0]}/"
    url = webdav.url_below(root, remotes.checked(names[1:]), directory=len(names) == 1) + (f"?{query}" if query else "")
    return remotes.ask(hub, caller, source, method, url, root=root, headers=headers, body=body)


def fetch_json(hub: Hub, caller: Caller, source: MetadataSource, path: str, body: Any = None) -> dict[str, Any]:
    """GET the path, or POST the body to it."""
    method, content = ("GET", None) if body is None else ("POST", json.dumps(body).encode())
    headers = {"Accept": "application/json", "Content-Type": "application/json"}
    names = tuple(filter(None, path.split("/")))
    with request(hub, caller, source, method, names, headers, body=content) as response:
        return remotes.json_object(source, response)


def _require_own_name(caller: Caller, source: MetadataSource) -> None:
    require_writing_credential(caller.user)
    if source.credentials == "none":
        raise Forbidden(f"{source.label} does not learn who you are, so it can only be read from here.")
