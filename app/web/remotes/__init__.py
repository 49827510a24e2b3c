"""The proxies to external storages and metadata sources. They work below Litestar, as WebDAV does."""

import asyncio
import json
import re
from contextlib import ExitStack

from app.store import threads
from app.store.hub import Hub
from app.web.asgi import App, Receive, Scope, Send
from app.web.errors import Problem
from app.web.remotes import relay
from app.web.streams import Reply, in_thread
from app.web.webdav.dispatch import refusal
from app.web.webdav.request import Request

_STORAGE = re.compile(rb"/api/storages/([\w.-]+)/webdav(/.*)?", re.DOTALL)
_SOURCE = re.compile(rb"/api/metadata-sources/([\w.-]+)(/.+)", re.DOTALL)


def intercept(hub: Hub, rest: App) -> App:
    async def application(scope: Scope, receive: Receive, send: Send) -> None:
        raw_path = scope["raw_path"].partition(b"?")[0] if scope["type"] == "http" else b""
        if not (match := _STORAGE.fullmatch(raw_path) or _SOURCE.fullmatch(raw_path)):
            return await rest(scope, receive, send)
        # Holds the remote's answer open until ours has gone out.
        opened = ExitStack()
        try:
            await (await _answer(Request(hub, scope, receive), match, opened))(scope, receive, send)
        finally:
            await asyncio.shield(in_thread(opened.close))
        return None

    return application


async def _answer(request: Request, match: re.Match[bytes], opened: ExitStack) -> Reply:
    to_storage = match.re is _STORAGE
    if to_storage and request.method == "OPTIONS":
        return Reply(200, headers={"dav": "1", "allow": relay.STORAGE_METHODS})
    try:
        await in_thread(lambda: request.user)
        await request.read_body()
        forward = relay.to_storage if to_storage else relay.to_source
        arguments = request, match[1].decode(), match[2] or b"", opened
        return await asyncio.get_running_loop().run_in_executor(threads.pool("remotes", 32), forward, *arguments)
    except Exception as error:
        await request.incoming.skip()
        problem = Problem(error, request.scope)
        return refusal(problem) if to_storage else _as_json(problem)


def _as_json(problem: Problem) -> Reply:
    body = json.dumps({"status": problem.status, "message": problem.message, "details": problem.details})
    return Reply(problem.status, body.encode(), {**problem.headers, "content-type": "application/json"})
