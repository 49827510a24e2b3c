"""What a browser's navigation passes on its way out: the flash message, and a page where no route answered."""

from typing import Any

import msgspec

from app.store.hub import Hub
from app.web import auth
from app.web.asgi import App, Message, Receive, Scope, Send
from app.web.pages import flash, rendering
from app.web.streams import in_thread

Headers = list[tuple[bytes, bytes]]

_VALIDATORS = (b"if-none-match", b"if-modified-since")
_OF_THE_OLD_BODY = (b"content-length", b"etag", b"cache-control")


class _Refusal(msgspec.Struct):
    status: int
    message: str
    details: Any


def intercept(hub: Hub, rest: App) -> App:
    async def application(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not _is_navigation(scope):
            return await rest(scope, receive, send)
        message = auth.cookie_value(hub, scope, flash.PURPOSE)
        if message:
            scope["headers"] = [each for each in scope["headers"] if each[0] not in _VALIDATORS]
        return await rest(scope, receive, _Finisher(hub, scope, send, message).send)

    return application


def _is_navigation(scope: Scope) -> bool:
    wants_page = scope["method"] == "GET" and auth.header(scope, b"accept").startswith("text/html")
    return wants_page and not scope["path"].startswith("/api/")


class _Finisher:
    """Holds back only the answers that it changes, so downloads stream on."""

    def __init__(self, hub: Hub, scope: Scope, send: Send, message: str | None) -> None:
        self._hub, self._scope, self._send, self._message = hub, scope, send, message
        self._start: Message | None = None
        self._body = b""

    async def send(self, part: Message) -> None:
        if part["type"] == "http.response.start" and self._is_changed(part):
            self._start = part
        elif self._start is None:
            await self._send(part)
        else:
            self._body += part.get("body", b"")
            if not part.get("more_body"):
                await self._finish(self._start["status"], list(self._start["headers"]))

    def _is_changed(self, start: Message) -> bool:
        headers = dict(start["headers"])
        return (_is_page(headers) and bool(self._message)) or (start["status"] >= 400 and _is_json(headers))

    async def _finish(self, status: int, headers: Headers) -> None:
        body = self._body
        if _is_json(dict(headers)) and (message := _refusal_in(body)):
            body = await in_thread(self._error_page, status, message)
            page_headers = {**rendering.HEADERS, "Content-Type": "text/html; charset=utf-8"}
            replaced = {name.lower().encode(): value.encode() for name, value in page_headers.items()}
            headers = [*(each for each in headers if each[0] not in replaced), *replaced.items()]
        headers = [each for each in headers if each[0] not in _OF_THE_OLD_BODY]
        if self._message:
            body = body.replace(flash.MARK, flash.markup(self._message), 1)
            headers.append(auth.cookie(self._hub, "", purpose=flash.PURPOSE).to_encoded_header())
        headers += [(b"content-length", str(len(body)).encode()), (b"cache-control", b"no-store")]
        await self._send({"type": "http.response.start", "status": status, "headers": headers})
        await self._send({"type": "http.response.body", "body": body})

    def _error_page(self, status: int, message: str) -> bytes:
        if message == "Not Found":
            message = "There is no page at this address. Check it for typing errors."
        user = rendering.frame_user(self._hub, self._scope)
        return rendering.error_html(self._hub, self._scope, {"status": status, "message": message}, user)


def _refusal_in(body: bytes) -> str | None:
    """The message of our general error body. A protocol's own error document stays as it is."""
    try:
        return msgspec.json.decode(body, type=_Refusal).message
    except msgspec.DecodeError:
        return None


def _is_page(headers: dict[bytes, bytes]) -> bool:
    return headers.get(b"content-security-policy") == rendering.HEADERS["Content-Security-Policy"].encode()


def _is_json(headers: dict[bytes, bytes]) -> bool:
    return headers.get(b"content-type", b"").startswith(b"application/json")
