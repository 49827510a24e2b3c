"""A SWORD request as blocking code sees it: signed in, with a body to pull, in a thread that may take long."""

import asyncio
import base64
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, cast

from litestar import Request, Response, route
from litestar.exceptions import MethodNotAllowedException
from litestar.handlers import HTTPRouteHandler
from litestar.types import Method

from app.accounts.user import User
from app.errors import DomainError, PreconditionFailed, TooLarge
from app.preservation.vault import depositors
from app.store.hub import Hub, per_hub
from app.web import auth
from app.web.asgi import Receive
from app.web.errors import Problem
from app.web.streams import BATCH_BYTES, Disconnected, Incoming, headers_of
from app.web.vault.downloads import file_path

AnyRequest = Request[Any, Any, Any]
Answer = Response[Any]
Work = Callable[["Call"], Answer]
Refuse = Callable[[Exception, Problem], Answer]

_SILENCE_SECONDS = 120
_THREADS = 32
_METHODS: tuple[Method, ...] = ("GET", "POST", "PUT", "DELETE")


class MediationRefused(PreconditionFailed): ...


class Call:
    def __init__(self, hub: Hub, request: AnyRequest, incoming: Incoming, loop: asyncio.AbstractEventLoop) -> None:
        self.hub, self.headers, self._request = hub, request.headers, request
        self._incoming, self._loop = incoming, loop
        self.user = _signed_in(hub, request)
        if "on-behalf-of" in self.headers:
            raise MediationRefused("The vault takes no deposits on behalf of others. Leave On-Behalf-Of out.")

    @property
    def object_id(self) -> str:
        return str(self._request.path_params["object_id"])

    @property
    def file_name(self) -> str:
        return file_path(self._request)

    @property
    def in_progress(self) -> bool | None:
        value = self.headers.get("in-progress", "").strip().lower()
        if value not in ("", "true", "false"):
            raise DomainError("In-Progress must be true or false.")
        return value == "true" if value else None

    @property
    def after(self) -> str:
        return str(self._request.query_params.get("after", ""))

    @property
    def key(self) -> str | None:
        return self.headers.get("idempotency-key") or None

    def body(self, limit: int) -> Iterator[bytes]:
        while max(self._incoming.length or 0, self._incoming.received) <= limit:
            if self._incoming.ended:
                return
            yield asyncio.run_coroutine_threadsafe(_next_batch(self._incoming), self._loop).result()
        raise TooLarge(f"This request may carry at most {limit} bytes.")


def endpoints(routes: Mapping[str, Mapping[Method, Work]], refuse: Refuse) -> Iterator[HTTPRouteHandler]:
    """A method that a path lacks is refused in the protocol's own error format too."""
    for path, works in routes.items():
        for method in _METHODS:
            yield _endpoint(
                method, path, works.get(method) or _not_allowed(list(works)), refuse, listed=method in works
            )


def _not_allowed(allowed: list[Method]) -> Work:
    def refuse_method(_: Call) -> Answer:
        raise MethodNotAllowedException(f"Use {' or '.join(allowed)} here.", headers={"Allow": ", ".join(allowed)})

    return refuse_method


def _endpoint(method: Method, path: str, work: Work, refuse: Refuse, *, listed: bool) -> HTTPRouteHandler:
    async def handle(request: AnyRequest) -> Answer:
        hub, loop = request.app.state.hub, asyncio.get_running_loop()
        incoming = Incoming(cast(Receive, request.receive), headers_of(request.scope))
        try:
            return await asyncio.wrap_future(long_work(hub).submit(lambda: work(Call(hub, request, incoming, loop))))
        except Exception as error:
            await incoming.skip()
            problem = Problem(error)
            if problem.status == 401:
                # Older SWORD clients cannot read any other challenge.
                problem.headers = {"WWW-Authenticate": 'Basic realm="Fairhaven"'}
            return refuse(error, problem)

    name = f"{path.split('/')[1]}_{work.__name__}"
    options: dict[str, Any] = {"operation_id": name, "summary": name.replace("_", " "), "description": work.__doc__}
    return route(
        path, http_method=method, status_code=200, request_max_body_size=None, include_in_schema=listed, **options
    )(handle)


@per_hub
def long_work(hub: Hub) -> ThreadPoolExecutor:
    """Threads apart from those of ordinary requests, which a few large deposits would use up."""
    pool = ThreadPoolExecutor(_THREADS, "vault")
    hub.resources.callback(pool.shutdown, wait=False, cancel_futures=True)
    return pool


async def _next_batch(incoming: Incoming) -> bytes:
    """A sender that falls silent must not keep its thread for ever."""
    pieces, until = [], incoming.received + BATCH_BYTES
    try:
        while not incoming.ended and incoming.received < until:
            async with asyncio.timeout(_SILENCE_SECONDS):
                pieces.append(await incoming.next_piece())
    except TimeoutError as error:
        incoming.ended = True
        raise Disconnected from error
    return b"".join(pieces)


def _signed_in(hub: Hub, request: AnyRequest) -> User:
    with suppress(ValueError):
        name, _, password = base64.b64decode(request.headers.get("authorization", "").removeprefix("Basic ")).partition(
            b":"
        )
        if name == depositors.BOT.username.encode() and depositors.is_bot_password(hub, password):
            return depositors.BOT
    return auth.signed_in(hub, request.scope)
