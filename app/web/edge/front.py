"""The one layer round all routes. It is on every request's path, so it does little and never leaves the event loop."""

import asyncio
import json
import re
import secrets
from collections.abc import Awaitable
from itertools import count
from time import monotonic

from app.store.hub import Hub
from app.web.asgi import App, Message, Receive, Scope, Send
from app.web.edge import logs
from app.web.edge.addresses import Ranges, client_behind, parsed
from app.web.edge.rates import RateLimit
from app.web.edge.tally import Tally
from app.web.streams import Reply

_REQUEST_ID = b"x-request-id"
_USABLE_ID = re.compile(rb"[\w.:-]{8,128}")


class Front:
    """Gives each request its client's address and an id, applies the rate limit, and counts and logs it."""

    def __init__(self, hub: Hub, tally: Tally, routes: App) -> None:
        settings = hub.settings
        hub.parts[Tally] = tally
        self._routes, self._row = routes, tally.claim_row()
        self._proxies = Ranges(settings.trusted_proxies) if settings.trusted_proxies else None
        self._address_header = settings.client_address_header.lower().encode()
        self._rate = RateLimit(settings.requests_per_minute, Ranges(settings.rate_limit_exempt))
        self._idle_seconds, self._logs_access = settings.body_idle_seconds, settings.access_log
        self._id_pattern, self._numbers = secrets.token_hex(6).encode() + b"%08x", count()

    async def answer(self, scope: Scope, receive: Receive, send: Send) -> None:
        started, status = monotonic(), 0
        address, request_id = self._origin(scope)
        logs.request_id.set(request_id)

        def sending(message: Message) -> Awaitable[None]:
            nonlocal status
            if not status:
                status = message["status"]
                message = {**message, "headers": [*message.get("headers", ()), (_REQUEST_ID, request_id)]}
            return send(message)

        self._row.begin()
        try:
            if wait := self._rate.wait(address, started):
                self._row.throttle()
                await _too_many(wait)(scope, receive, sending)
            else:
                await self._routes(scope, _impatient(receive, self._idle_seconds), sending)
        finally:
            seconds = monotonic() - started
            self._row.end(scope["path"], status, seconds)
            if self._logs_access:
                logs.access(scope, address, status, seconds)

    def _origin(self, scope: Scope) -> tuple[str, bytes]:
        """The client's address, which is also put where the routes look for it, and the request's id."""
        address, given_id = scope["client"][0], b""
        if address.startswith("::ffff:"):
            scope["client"] = (address := str(parsed(address)), 0)
        if self._proxies and self._proxies.holds(address):
            forwarded = []
            for name, value in scope["headers"]:
                if name == self._address_header:
                    forwarded.append(value)
                elif name == _REQUEST_ID and _USABLE_ID.fullmatch(value):
                    given_id = value
            address = client_behind(self._proxies, address, b",".join(forwarded).decode("latin-1"))
            scope["client"] = (address, 0)
        return address, given_id or self._id_pattern % next(self._numbers)


def _impatient(receive: Receive, seconds: float) -> Receive:
    """A body that stalls counts as cut short, so that it cannot hold a connection and a staged file for ever."""
    more = True

    async def receiving() -> Message:
        nonlocal more
        if not more:
            return await receive()
        try:
            async with asyncio.timeout(seconds):
                message = await receive()
        except TimeoutError:
            return {"type": "http.disconnect"}
        more = message.get("more_body", False)
        return message

    return receiving


def _too_many(wait: int) -> Reply:
    message = f"Your address has sent too many requests this minute. Go on in {wait} seconds."
    body = json.dumps({"status": 429, "message": message, "details": None}).encode()
    return Reply(429, body, {"content-type": "application/json", "retry-after": str(wait)})
