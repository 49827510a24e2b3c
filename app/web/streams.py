"""Moving bodies between the event loop and the threads that features run in."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from app.errors import DomainError
from app.web import thread_pools
from app.web.asgi import Receive, Scope, Send

T = TypeVar("T")

BATCH_BYTES = 2 * 1024 * 1024
_TRIP_BYTES = 1024 * 1024
_TRIP_SECONDS = 0.005


class Disconnected(DomainError):
    def __init__(self) -> None:
        super().__init__("The request's body ended early, so nothing was stored. Send it again.")


def file_threads() -> Executor:
    """The threads in which uploads are stored."""
    return thread_pools.pool("uploads")


def in_thread(work: Callable[..., T], *arguments: Any) -> "asyncio.Future[T]":
    """Run blocking work in the pool of the request that is being answered."""
    return asyncio.wrap_future(thread_pools.submit(work, *arguments), loop=asyncio.get_running_loop())


def resolve_from_thread(outcomes: Sequence[tuple["asyncio.Future[T]", T | Exception]]) -> None:
    """From a thread, give results or errors to the requests that still wait for them. Each loop is woken once."""

    def report(loop: asyncio.AbstractEventLoop) -> None:
        for future, outcome in outcomes:
            if future.get_loop() is not loop or future.cancelled():
                continue
            if isinstance(outcome, Exception):
                future.set_exception(outcome)
            else:
                future.set_result(outcome)

    for loop in {future.get_loop() for future, _ in outcomes}:
        with suppress(RuntimeError):  # it has ended
            loop.call_soon_threadsafe(report, loop)


def headers_of(scope: Mapping[str, Any]) -> dict[str, str]:
    """A request's headers by lower-case name, with repeated ones joined."""
    found: dict[str, str] = {}
    for raw_name, raw_value in scope["headers"]:
        name, value = raw_name.decode("latin-1"), raw_value.decode("latin-1")
        found[name] = f"{found[name]}, {value}" if name in found else value
    return found


class Incoming:
    """A request's body. One that is cut short raises `Disconnected`; it never just ends."""

    def __init__(self, receive: Receive, headers: Mapping[str, str]) -> None:
        self._receive = receive
        declared = headers.get("content-length", "")
        self.length = int(declared) if declared.isdecimal() and "transfer-encoding" not in headers else None
        self._awaits_consent = "expect" in headers
        self.received = 0
        self.ended = False

    async def read(self, enough: int) -> bytes:
        """The next `enough` bytes or somewhat more; fewer only at the end."""
        pieces, until = [], self.received + enough
        while not self.ended and self.received < until:
            pieces.append(await self.next_piece())
        return b"".join(pieces)

    async def batches(self) -> AsyncIterator[bytes]:
        """All that arrives, also of a body that is then cut short."""
        pieces, until = [], self.received + BATCH_BYTES
        try:
            while not self.ended:
                pieces.append(await self.next_piece())
                if self.ended or self.received >= until:
                    yield b"".join(pieces)
                    pieces, until = [], self.received + BATCH_BYTES
        except Disconnected:
            yield b"".join(pieces)
            raise

    async def next_piece(self) -> bytes:
        self._awaits_consent = False
        message = await self._receive()
        piece: bytes = message.get("body", b"")
        self.received += len(piece)
        self.ended = not message.get("more_body", False)
        if message["type"] != "http.request" or (self.ended and self.length not in (None, self.received)):
            self.ended = True
            raise Disconnected
        return piece

    async def skip(self, at_most: int = 64 * 1024 * 1024) -> None:
        """Take in a refused body: many clients read no answer until they have sent it all."""
        until = self.received + at_most
        if self._awaits_consent or (self.length or 0) > until:
            return
        with suppress(Disconnected):
            while not self.ended and self.received < until:
                await self.next_piece()


class Reply:
    """An answer, as an ASGI application. The body is bytes, a file for the server to send, or a blocking iterator."""

    __slots__ = ("body", "headers", "status")

    def __init__(
        self, status: int, body: bytes | Path | Iterator[bytes] = b"", headers: dict[str, str] | None = None
    ) -> None:
        self.status, self.body, self.headers = status, body, headers or {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        body = b"" if scope["method"] == "HEAD" else self.body
        headers = [(name.encode(), value.encode()) for name, value in self.headers.items()]
        if isinstance(self.body, bytes) and self.status not in (204, 304) and "content-length" not in self.headers:
            headers.append((b"content-length", b"%d" % len(self.body)))
        await send({"type": "http.response.start", "status": self.status, "headers": headers})
        if isinstance(body, bytes):
            await send({"type": "http.response.body", "body": body})
        elif isinstance(body, Path):
            await send({"type": "http.response.pathsend", "path": str(body)})
        else:
            await _stream(body, receive, send)


async def _stream(chunks: Iterator[bytes], receive: Receive, send: Send) -> None:
    gone = asyncio.ensure_future(_until_disconnect(receive))
    coming = in_thread(_some, chunks)
    try:
        while not gone.done():
            some, end = await coming
            if end is None:
                # The next are read and hashed while these are sent.
                coming = in_thread(_some, chunks)
            for chunk in some:
                await send({"type": "http.response.body", "body": chunk, "more_body": True})
            if isinstance(end, StopIteration):
                return await send({"type": "http.response.body", "body": b""})
            if end:
                raise end
    finally:
        gone.cancel()
        coming.cancel()
    return None


def _some(chunks: Iterator[bytes]) -> tuple[list[bytes], Exception | None]:
    """The chunks that come quickly, for one trip to a thread, and the error or `StopIteration` that follows them."""
    taken, size, until = list[bytes](), 0, time.monotonic() + _TRIP_SECONDS
    try:
        while not taken or (size < _TRIP_BYTES and time.monotonic() < until):
            taken.append(chunk := next(chunks))
            size += len(chunk)
    except Exception as end:
        return taken, end
    return taken, None


async def _until_disconnect(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
