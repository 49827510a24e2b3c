"""Registers a router's routes with Litestar when the first request for them arrives.

Preparing all routes would be a fifth of the start. A router's take milliseconds, and the pages' a fifth of a second.
"""

import threading
from collections import defaultdict
from collections.abc import Awaitable, Sequence
from typing import cast

from litestar import Litestar, Router

from app.web import openapi
from app.web.asgi import App, Receive, Scope, Send


def on_demand(litestar: Litestar, routers: Sequence[Router]) -> App:
    """Give an application that answers as `litestar` would with all `routers` registered."""
    waiting: dict[str, list[Router]] = defaultdict(list, {_area(openapi.PATH): list(routers)})
    for router in routers:
        for area in {_area(route.path) for route in router.routes}:
            assert "{" not in area, f"/{area} must not be a parameter"
            waiting[area].append(router)
    registered: set[Router] = set()
    # The hub's requests to itself come from another thread.
    registering = threading.Lock()
    answer = cast(App, litestar)

    def application(scope: Scope, receive: Receive, send: Send) -> Awaitable[None]:
        if (area := _area(scope["path"])) in waiting:
            with registering:
                for router in waiting.get(area, ()):
                    if router not in registered:
                        litestar.register(router)
                        registered.add(router)
                waiting.pop(area, None)
        return answer(scope, receive, send)

    return application


def _area(path: str) -> str:
    """The first segment, or in the API the first two. Empty ones do not count, as in Litestar."""
    first, _, rest = path.lstrip("/").partition("/")
    return f"api/{rest.lstrip('/').partition('/')[0]}" if first == "api" else first
