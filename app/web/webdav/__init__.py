"""WebDAV, class 2. It works below Litestar, which knows none of its methods and decodes paths too early."""

from app.repository.paths import WEBDAV_ROOT
from app.store.hub import Hub
from app.web.asgi import App, Receive, Scope, Send
from app.web.webdav.dispatch import OPTIONS, answer

_ROOT = WEBDAV_ROOT.encode()
# Windows asks these whether they speak WebDAV before it tries the real address.
_PROBED = (b"/", b"/api", b"/api/")


def intercept(hub: Hub, rest: App) -> App:
    """Answer the requests below the WebDAV root, and pass all others to `rest`."""

    async def application(scope: Scope, receive: Receive, send: Send) -> None:
        raw_path = scope["raw_path"] if scope["type"] == "http" else b""
        if raw_path.startswith(_ROOT) and raw_path[len(_ROOT) : len(_ROOT) + 1] in (b"", b"/"):
            await (await answer(hub, scope, receive))(scope, receive, send)
        elif raw_path in _PROBED and scope["method"] == "OPTIONS":
            await OPTIONS(scope, receive, send)
        else:
            await rest(scope, receive, send)

    return application
