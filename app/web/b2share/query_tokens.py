"""B2SHARE's clients send their token as `?access_token=`. It is taken out before anything can log or repeat it."""

import re
from urllib.parse import unquote_to_bytes

from app.store.hub import Hub
from app.web.asgi import App, Receive, Scope, Send

_ROUTES = re.compile(r"/api/(communities|records|files)(/|$)")
# B2SHARE's own examples also put a second "?" before it.
_TOKEN = re.compile(rb"(?:^|[&?])access_token=([^&?]*)")


def intercept(hub: Hub, rest: App) -> App:
    async def application(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and b"access_token=" in scope["query_string"] and _ROUTES.match(scope["path"]):
            _move_to_header(scope)
        await rest(scope, receive, send)

    return application


def _move_to_header(scope: Scope) -> None:
    token = next(iter(_TOKEN.findall(scope["query_string"])), b"")
    scope["query_string"] = _TOKEN.sub(b"", scope["query_string"]).lstrip(b"&")
    scope["raw_path"] = scope["raw_path"].partition(b"?")[0]
    if token:
        others = [pair for pair in scope["headers"] if pair[0] != b"authorization"]
        scope["headers"] = [*others, (b"authorization", b"Bearer " + unquote_to_bytes(token))]
