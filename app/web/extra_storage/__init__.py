"""The extra storage, as a WebDAV tree of class 1."""

from app.exchange.federation import extra_storage
from app.store.hub import Hub
from app.web.asgi import App, Receive, Scope, Send
from app.web.errors import Problem
from app.web.extra_storage.methods import METHODS
from app.web.streams import Reply, in_thread
from app.web.webdav.dispatch import refusal
from app.web.webdav.request import Request

_ROOT = f"{extra_storage.ROOT}/".encode()
_ALLOW = ", ".join(["OPTIONS", *METHODS])


def intercept(hub: Hub, rest: App) -> App:
    async def application(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and (scope["raw_path"] + b"/").startswith(_ROOT):
            await (await _answer(Request(hub, scope, receive, extra_storage.ROOT)))(scope, receive, send)
        else:
            await rest(scope, receive, send)

    return application


async def _answer(request: Request) -> Reply:
    if request.method == "OPTIONS":
        return Reply(200, headers={"dav": "1", "allow": _ALLOW})
    try:
        await in_thread(lambda: request.user)
        extra_storage.require_on(request.hub)
        if request.method in METHODS:
            return await METHODS[request.method](request)
        reply = Reply(405, f"The extra storage knows {_ALLOW}.\n".encode(), {"content-type": "text/plain"})
    except Exception as error:
        reply = refusal(Problem(error, request.scope))
    await request.incoming.skip()
    reply.headers["allow"] = _ALLOW
    return reply
