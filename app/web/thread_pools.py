"""A pool of threads for each kind of request, so that no kind can use up another's.

A request beyond its pool's size waits in that pool's queue, where it holds no thread.
"""

import re
import sys
import threading
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from typing import Any, TypeVar

from litestar.concurrency import set_asyncio_executor

from app.store import threads, write_waits
from app.web.asgi import App, Receive, Scope, Send

T = TypeVar("T")

SIZES = {
    "probes": 2,
    "harvests": 8,
    "queries": 8,
    "previews": 8,
    "holdings": 4,
    "sign-ins": 4,
    "downloads": 32,
    "uploads": 32,
    "metadata-writes": 4,
    "reads": 12,
    "writes": 8,
    # The hub's requests to itself, which come from jobs and from other requests.
    "own": 32,
}

_SAFE_METHODS = frozenset({"GET", "HEAD", "OPTIONS", "PROPFIND"})
# Paths, with the pool for safe methods and the pool for the others. The first that fits counts.
_ROUTES = (
    (
        r"api/(?:webdav|uploads|files|extra-storage)|datasets/[^/]+/files(?:\.zip)?|share|vault|sword[23]",
        "downloads",
        "uploads",
    ),
    (r"api/(?:health|metrics)", "probes", "probes"),
    (r"datasets/[^/]+/(?:preview|plain-csv|export/croissant)", "previews", "previews"),
    (r"oai", "harvests", "harvests"),
    (r"api/(?:rdf|views|search|storages|metadata-sources)|fdp/(?:search|sparql|fragments)", "queries", "queries"),
    (r"external-storages|metadata-sources", "queries", "writes"),
    (r"(?:api|manage)/holdings", "holdings", "writes"),
    (r"records/suggestions", "reads", "reads"),
    (r"api/metadata", "reads", "metadata-writes"),
    (r"login/.+|logout|realms|auth|fdp/tokens", "sign-ins", "sign-ins"),
    (r"login", "reads", "sign-ins"),
)
_ROUTE = re.compile("|".join(rf"/+({paths})(?:/|$)" for paths, *_ in _ROUTES))

_SHORT_TURN_SECONDS, _USUAL_TURN_SECONDS = 0.0001, sys.getswitchinterval()

_counting = threading.Lock()
_computing: set[int] = set()
_kind: ContextVar[str] = ContextVar("kind of request", default="reads")


def kind_of(scope: Scope) -> str:
    """The name of the pool that serves a request."""
    if scope.get("client") is None:
        return "own"
    route = _ROUTE.match(scope["path"])
    safe, unsafe = _ROUTES[route.lastindex - 1][1:] if route and route.lastindex else ("reads", "writes")
    return safe if scope["method"] in _SAFE_METHODS else unsafe


def pool(kind: str | None = None) -> ThreadPoolExecutor:
    """The pool of that kind, or else that of the request being answered."""
    kind = kind or _kind.get()
    return threads.pool(kind, SIZES[kind])


def submit(work: Callable[..., T], /, *arguments: Any, **named: Any) -> Future[T]:
    """Run blocking work in the pool of the request that is being answered."""
    since = time.monotonic()

    def run() -> T:
        with write_waits.after_queueing(time.monotonic() - since):
            return work(*arguments, **named)

    return pool().submit(run)


def sorting(application: App) -> App:
    """Make the blocking work of each request run in the pool of its kind."""

    def sort(scope: Scope, receive: Receive, send: Send) -> Awaitable[None]:
        if scope["type"] == "http":
            _kind.set(kind_of(scope))
        return application(scope, receive, send)

    return sort


class _OfTheRequest(ThreadPoolExecutor):
    """Litestar takes one executor for all its handlers. This one passes each on."""

    def submit(self, work: Callable[..., T], /, *arguments: Any, **named: Any) -> Future[T]:
        if _kind.get() == "metadata-writes":
            return submit(_giving_way, work, *arguments, **named)
        return submit(work, *arguments, **named)


def _giving_way(work: Callable[..., T], /, *arguments: Any, **named: Any) -> T:
    """Run work that may compute for minutes, and have Python switch threads sooner meanwhile.

    A read gives up the interpreter at each query, and would wait 5 ms to get it back every time.
    """
    with _counting:
        _computing.add(thread := threading.get_ident())
        sys.setswitchinterval(_SHORT_TURN_SECONDS)
    try:
        return work(*arguments, **named)
    finally:
        with _counting:
            _computing.remove(thread)
            if not _computing:
                sys.setswitchinterval(_USUAL_TURN_SECONDS)


# On import, since Litestar refuses this inside a running event loop.
set_asyncio_executor(_OfTheRequest())
