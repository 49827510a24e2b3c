"""Serving below the path of a public URL such as `https://example.org/data`, which a proxy may have taken off."""

import logging
from collections.abc import Callable, Sequence
from urllib.parse import unquote, urlsplit

from litestar import Router

from app.store.hub import Hub
from app.web.asgi import App, Receive, Scope, Send

log = logging.getLogger(__name__)


def for_own_requests(hub: Hub, application: App) -> App:
    """Serve the hub's requests to itself, which always carry the whole path."""
    return _below(urlsplit(hub.url()).path, application, lambda _: True)


def for_the_proxy(hub: Hub, application: App, routers: Sequence[Router]) -> App:
    """Serve requests from the network, with the path taken off or not."""
    prefix, stripped = urlsplit(hub.url()).path, hub.settings.proxy_strips_path
    if stripped or not prefix:
        return application
    areas = {_first_segment(route.path) for router in routers for route in router.routes}
    if stripped is False or _first_segment(prefix) not in areas:
        return for_own_requests(hub, application)
    log.warning(
        "The path of PUBLIC_URL, %s, begins like the hub's own routes, so a few addresses can be read in two ways. "
        "Set PROXY_STRIPS_PATH to true if the proxy takes that path off, and else to false.",
        prefix,
    )
    return _below(prefix, application, lambda rest: bool(rest) and _first_segment(rest) in areas)


def _below(prefix: str, application: App, is_route: Callable[[str], bool]) -> App:
    """Take the prefix off a path that starts with it, if what remains `is_route`."""
    raw_prefix, decoded_prefix = prefix.encode(), unquote(prefix)

    async def strip(scope: Scope, receive: Receive, send: Send) -> None:
        has_prefix = scope["type"] == "http" and (scope["raw_path"] + b"/").startswith(raw_prefix + b"/")
        if has_prefix and is_route(rest := scope["path"].removeprefix(decoded_prefix)):
            scope["raw_path"] = scope["raw_path"].removeprefix(raw_prefix) or b"/"
            scope["path"] = rest or "/"
        await application(scope, receive, send)

    return strip if prefix else application


def _first_segment(path: str) -> str:
    return path.lstrip("/").partition("/")[0]
