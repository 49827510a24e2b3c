"""What every request under `/fdp` passes: CORS, OPTIONS, HEAD, `If-None-Match`, and answers kept for the public."""

import re
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from app.accounts.user import User
from app.store.hub import Hub
from app.web import auth, usage_counts
from app.web.asgi import App, Message, Receive, Scope, Send
from app.web.conditional import etag_matches
from app.web.streams import Reply

Headers = list[tuple[bytes, bytes]]

_VIEW = "fdp.view"
_MAX_KEPT = 10_000
_MAX_KEY_BYTES = 1000
# Commits end a kept answer at once. This bounds what depends on the clock alone.
_KEPT_SECONDS = 5
_CORS: Headers = [
    (b"access-control-allow-origin", b"*"),
    (b"access-control-expose-headers", b"Location, Link, ETag, Allow"),
]
_PREFLIGHT: Headers = [
    (b"access-control-allow-headers", b"Accept, Authorization, Content-Type, If-Match, If-None-Match"),
    (b"access-control-max-age", b"86400"),
]
# The first pattern that fits a path below /fdp gives its methods.
_METHODS = {
    r"": "GET, HEAD, PUT",
    r"/api-keys|/sparql|/search/(sparql|query)": "GET, HEAD, POST",
    r"/metadata-schemas(/import)?|/resource-definitions|/vocabularies": "GET, HEAD, POST",
    r"/settings": "GET, HEAD, PUT",
    r"/metadata-schemas/(public|updates|[^/]+/draft/impact)|/index/entries(/all|/info)?": "GET, HEAD",
    r"/metadata-schemas/(preview|[^/]+/versions)|/index/admin/.*|/(?!(meta|spec|fragments|memberships)$)[^/]+": "POST",
    r"/metadata-schemas/[^/]+": "GET, HEAD, DELETE",
    r"/metadata-schemas/.*|/index/entries/.*": "GET, HEAD, PUT, DELETE",
    r"/(api-keys|vocabularies)/[^/]+": "DELETE",
    r".*/meta/state": "PUT",
    r".*/members/[^/]+": "PUT, DELETE",
    r"/(?!page/|profile/)[^/]+/(?!spec$)[^/]+": "GET, HEAD, PUT, DELETE",
    r"(?s).*": "GET, HEAD",
}


@dataclass
class _View:
    record_id: str | None = None
    visitor: User | None = None
    chunks: Iterator[bytes] | None = None


class _Kept(NamedTuple):
    generation: int
    until: float
    record_id: str
    etag: str
    headers: Headers
    body: bytes


def note_view(scope: Scope, record_id: str, visitor: User | None) -> None:
    """Say that the answer shows a record. It is then counted, and kept if it is for the public."""
    view = scope[_VIEW]
    view.record_id, view.visitor = record_id, visitor


def send_instead(scope: Scope, chunks: Iterator[bytes]) -> bool:
    """Give the answer to a GET or HEAD a body that is streamed and not kept. False for any other request."""
    if view := scope.get(_VIEW):
        view.chunks = chunks
    return view is not None


def allowed_methods(path: str) -> str:
    below = path.removeprefix("/fdp").rstrip("/")
    return next(methods for pattern, methods in _METHODS.items() if re.fullmatch(pattern, below)) + ", OPTIONS"


def intercept(hub: Hub, rest: App) -> App:
    front = _Front(hub, rest)

    async def application(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not f"{scope['path']}/".startswith("/fdp/"):
            await rest(scope, receive, send)
        elif scope["method"] in ("GET", "HEAD"):
            await front.read(scope, receive, send)
        elif scope["method"] == "OPTIONS":
            methods = allowed_methods(scope["path"]).encode()
            headers = [(b"allow", methods), (b"access-control-allow-methods", methods), *_CORS, *_PREFLIGHT]
            await send({"type": "http.response.start", "status": 204, "headers": headers})
            await send({"type": "http.response.body"})
        else:
            await rest(scope, receive, _with_cors(send))

    return application


class _Front:
    """Runs on the event loop. A kept answer is given only while the database has seen no commit since it was made."""

    def __init__(self, hub: Hub, rest: App) -> None:
        self._hub, self._rest = hub, rest
        self._kept: dict[tuple[str, bytes, bytes], _Kept] = {}
        self._kept_bytes = 0

    async def read(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = dict(scope["headers"])
        anonymous = b"authorization" not in headers and b"cookie" not in headers
        # Asked before the database is read, so a commit in between can only make the answer look older than it is.
        generation = self._hub.database.generation() if anonymous else None
        key = (scope["path"], scope["query_string"], headers.get(b"accept", b""))
        kept = self._kept.get(key)
        if kept and kept.generation == generation and kept.until > time.monotonic():
            self._count(scope, kept.record_id, None)
            unchanged = b"if-none-match" in headers and _is_known(scope, kept.etag)
            return await _answer(scope, send, 304 if unchanged else 200, kept.headers, kept.body)
        view = _View()
        status, answer, body = await self._ask({**scope, "method": "GET", _VIEW: view}, receive)
        etag = dict(answer).get(b"etag", b"").decode()
        if status == 200 and view.record_id:
            self._count(scope, view.record_id, view.visitor)
            if generation is not None and view.chunks is None and sum(map(len, key)) < _MAX_KEY_BYTES:
                self._keep(key, _Kept(generation, time.monotonic() + _KEPT_SECONDS, view.record_id, etag, answer, body))
        status = 304 if status == 200 and _is_known(scope, etag) else status
        if view.chunks and status == 200:
            reply = Reply(status, view.chunks, {name.decode(): value.decode() for name, value in answer})
            return await reply(scope, receive, send)
        return await _answer(scope, send, status, answer, body)

    async def _ask(self, scope: Scope, receive: Receive) -> tuple[int, Headers, bytes]:
        messages: list[Message] = []

        async def collect(message: Message) -> None:
            messages.append(message)

        await self._rest(scope, receive, collect)
        start, *parts = messages
        return start["status"], [*start["headers"], *_CORS], b"".join(each.get("body", b"") for each in parts)

    def _keep(self, key: tuple[str, bytes, bytes], answer: _Kept) -> None:
        capacity = self._hub.settings.fdp_cache_bytes
        if len(self._kept) >= _MAX_KEPT or self._kept_bytes + len(answer.body) > capacity:
            self._kept.clear()
            self._kept_bytes = 0
        if len(answer.body) <= capacity:
            self._kept[key] = answer
            self._kept_bytes += len(answer.body)

    def _count(self, scope: Scope, record_id: str, visitor: User | None) -> None:
        if scope["method"] == "GET":
            usage_counts.count_view(self._hub, scope, record_id, visitor)


def _is_known(scope: Scope, etag: str) -> bool:
    return bool(etag) and etag_matches(auth.header(scope, b"if-none-match"), etag)


async def _answer(scope: Scope, send: Send, status: int, headers: Headers, body: bytes) -> None:
    if status == 304:
        headers, body = [each for each in headers if each[0] not in (b"content-length", b"content-type")], b""
    await send({"type": "http.response.start", "status": status, "headers": list(headers)})
    await send({"type": "http.response.body", "body": b"" if scope["method"] == "HEAD" else body})


def _with_cors(send: Send) -> Send:
    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            message["headers"] = [*message["headers"], *_CORS]
        await send(message)

    return sending
