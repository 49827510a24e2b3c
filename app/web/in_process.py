"""Answers the hub's requests to its own URLs by calling the application, with both bodies streaming.

Such a request passes the same routes as a stranger's and has only the rights that its headers carry.
"""

import asyncio
import threading
from collections.abc import Callable, Coroutine, Iterator
from typing import Any, TypeVar

import httpx

from app.web.asgi import App, Message, Scope

T = TypeVar("T")


class InProcessTransport(httpx.BaseTransport):
    """Has an event loop of its own, so it works in a `worker` process and never waits for the server's threads."""

    def __init__(self, application: App) -> None:
        self._application = application
        self._lock = threading.Lock()
        self._loop: asyncio.AbstractEventLoop | None = None

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        exchange = _Exchange(request, self._wait_for)
        self._wait_for(exchange.begin(self._application))
        start = exchange.next_message()
        return httpx.Response(start["status"], headers=list(start.get("headers", ())), stream=exchange)

    def close(self) -> None:
        if self._loop:
            self._loop.call_soon_threadsafe(self._loop.stop)

    def _wait_for(self, coroutine: Coroutine[Any, Any, T]) -> T:
        with self._lock:
            if self._loop is None:
                self._loop = asyncio.new_event_loop()
                threading.Thread(target=self._loop.run_forever, name="in-process", daemon=True).start()
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result()


class _Exchange(httpx.SyncByteStream):
    def __init__(self, request: httpx.Request, wait_for: Callable[[Coroutine[Any, Any, Any]], Any]) -> None:
        assert isinstance(request.stream, httpx.SyncByteStream)
        self._request = request
        self._upload: Iterator[bytes] | None = iter(request.stream)
        self._wait_for = wait_for
        # None marks the end of the application's call.
        self._messages: asyncio.Queue[Message | None] = asyncio.Queue(maxsize=4)
        self._closed = asyncio.Event()

    async def begin(self, application: App) -> None:
        self._call = asyncio.create_task(self._run(application))

    def next_message(self) -> Message:
        message: Message | None = self._wait_for(self._messages.get())
        if message is None:
            raise httpx.ReadError("the hub ended its answer early")
        return message

    def __iter__(self) -> Iterator[bytes]:
        more = True
        while more:
            message = self.next_message()
            more = message.get("more_body", False)
            if self._request.method != "HEAD":
                yield message.get("body", b"")

    def close(self) -> None:
        self._wait_for(self._hang_up())

    async def _hang_up(self) -> None:
        self._closed.set()
        while not self._messages.empty():
            self._messages.get_nowait()

    async def _run(self, application: App) -> None:
        try:
            await application(_scope(self._request), self._receive, self._send)
        finally:
            await self._send(None)

    async def _receive(self) -> Message:
        if self._upload is None:
            await self._closed.wait()
            return {"type": "http.disconnect"}
        upload = self._upload
        chunk = await asyncio.to_thread(lambda: next(upload, None))
        if chunk is None:
            self._upload = None
        return {"type": "http.request", "body": chunk or b"", "more_body": chunk is not None}

    async def _send(self, message: Message | None) -> None:
        if not self._closed.is_set():
            await self._messages.put(message)


def _scope(request: httpx.Request) -> Scope:
    url = request.url
    return {
        "type": "http",
        "asgi": {"version": "3.0", "spec_version": "2.3"},
        "http_version": "1.1",
        "method": request.method,
        "scheme": url.scheme,
        "path": url.path,
        "raw_path": url.raw_path.partition(b"?")[0],
        "root_path": "",
        "query_string": url.query,
        "headers": [(name.lower(), value) for name, value in request.headers.raw],
        "server": (url.host, url.port),
        # No address, so that no allow-list of addresses can mistake the request for a local one.
        "client": None,
        "extensions": {},
        "state": {},
    }
