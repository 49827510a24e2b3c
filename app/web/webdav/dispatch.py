"""From a request to its method's handler, and from a failure to its answer and audit record."""

from collections.abc import Awaitable, Callable
from urllib.parse import unquote

from app.repository import paths
from app.store.hub import Hub
from app.web.asgi import Receive, Scope
from app.web.errors import Problem
from app.web.streams import Reply, in_thread
from app.web.webdav import actions, get, locking, namespace, propfind, proppatch, put
from app.web.webdav.request import Request

Handler = Callable[[Request], Awaitable[Reply]]


def in_one_hop(handle: Callable[[Request], Reply]) -> Handler:
    """Read the small body first, so that signing in and all the work share one trip to a thread."""

    def signed_in(request: Request) -> Reply:
        _ = request.user
        return handle(request)

    async def handler(request: Request) -> Reply:
        if request.method not in ("GET", "HEAD"):
            await request.read_body()
        return await in_thread(signed_in, request)

    return handler


# Each method, with the audit event of its failure.
METHODS: dict[str, tuple[Handler, str | None]] = {
    "GET": (get.get, "FS_READ"),
    "HEAD": (get.get, None),
    "PROPFIND": (in_one_hop(propfind.propfind), None),
    "PUT": (put.put, "FS_WRITE"),
    "POST": (actions.post, "FS_ACTION"),
    "MKCOL": (in_one_hop(namespace.mkcol), "FS_MKDIR"),
    "DELETE": (in_one_hop(namespace.delete), "FS_DELETE"),
    "COPY": (in_one_hop(namespace.copy), "FS_COPY"),
    "MOVE": (in_one_hop(namespace.move), "FS_MOVE"),
    "PROPPATCH": (in_one_hop(proppatch.proppatch), "FS_PROPPATCH"),
    "LOCK": (in_one_hop(locking.lock), "FS_LOCK"),
    "UNLOCK": (in_one_hop(locking.unlock), "FS_UNLOCK"),
}
_ALLOW = ", ".join(["OPTIONS", *METHODS])
# The same for every path and caller, so it needs no credentials: Windows and Office send it without.
OPTIONS = Reply(200, headers={"dav": "1, 2", "allow": _ALLOW, "ms-author-via": "DAV", "accept-ranges": "bytes"})


async def answer(hub: Hub, scope: Scope, receive: Receive) -> Reply:
    """Run the handler of a request's method, and turn its failure into a reply."""
    if scope["method"] == "OPTIONS":
        return OPTIONS
    request = Request(hub, scope, receive)
    handler, failure_event = METHODS.get(request.method, (_unknown_method, None))
    try:
        return await handler(request)
    except Exception as error:
        if failure_event and request.known_user:
            await in_thread(_audit_failure, request, failure_event)
        await request.incoming.skip()
        return refusal(Problem(error, scope))


async def _unknown_method(request: Request) -> Reply:
    return _plain(405, f"{request.method} is not a method of this server.", {})


def _audit_failure(request: Request, event: str) -> None:
    # From the wire, because the path may be the very thing that was refused.
    sent = request.scope["raw_path"][len(paths.WEBDAV_ROOT) :].decode(errors="replace")
    path = f"/{unquote(sent).strip('/')}"
    request.hub.audit.record(event, request.known_user, path=path, success=False, **request.audited)


def refusal(problem: Problem) -> Reply:
    return _plain(problem.status, problem.message, problem.headers)


def _plain(status: int, message: str, headers: dict[str, str]) -> Reply:
    headers = {**headers, "content-type": "text/plain; charset=utf-8", "x-content-type-options": "nosniff"}
    if status == 405:
        headers["allow"] = _ALLOW
    return Reply(status, f"{message}\n".encode(errors="replace"), headers)
