"""Running the application on Granian."""

import asyncio
import gc
import os
import resource
import socket
import threading
import time
from collections.abc import Awaitable, Callable
from functools import partial

from granian import Granian
from granian.constants import Interfaces
from granian.http import HTTP1Settings, HTTP2Settings
from granian.log import LogLevels

from app.assembly import assemble
from app.search import index as search_index
from app.settings import Settings
from app.store import site_settings
from app.store.worker import Worker
from app.web import processes
from app.web.application import create_app
from app.web.asgi import App, Receive, Scope, Send
from app.web.edge import logs
from app.web.edge.front import Front
from app.web.edge.tally import Tally

# Also the most that is read from a socket at once, so a smaller value slows uploads.
MAX_HEAD_BYTES = 400 * 1024
HEAD_SECONDS = 30
MAX_CONNECTIONS = 1024


def serve(settings: Settings, on_listening: Callable[[], None]) -> None:
    """Serve until told to stop. The database must have been prepared by `open_hub`."""
    _allow_open_files()
    server = Granian(
        "fairhaven",
        address=settings.host if ":" in settings.host else socket.gethostbyname(settings.host),
        port=settings.port,
        interface=Interfaces.ASGI,
        workers=settings.workers,
        websockets=False,
        log_level=LogLevels.warning,
        log_dictconfig={"handlers": {}, "loggers": {"_granian": {"propagate": True}}},
        backpressure=MAX_CONNECTIONS,
        http1_settings=HTTP1Settings(header_read_timeout=HEAD_SECONDS * 1000, max_buffer_size=MAX_HEAD_BYTES),
        http2_settings=HTTP2Settings(max_headers_size=MAX_HEAD_BYTES),
        respawn_failed_workers=True,
        workers_kill_timeout=2 * settings.drain_seconds,
    )
    threading.Thread(target=_when_listening, args=[settings, on_listening], daemon=True).start()
    server.serve(target_loader=partial(_load, settings, Tally(settings.workers), os.getpid()), wrap_loader=False)


def _allow_open_files() -> None:
    """Many systems start a process with room for 1,024, which the connections alone could take."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 8 * MAX_CONNECTIONS
    if 0 <= soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard if 0 <= hard < wanted else wanted, hard))


def _when_listening(settings: Settings, action: Callable[[], None]) -> None:
    while True:
        time.sleep(0.05)
        try:
            socket.create_connection((settings.host, settings.port), timeout=1).close()
        except OSError:
            continue
        return action()


def _load(settings: Settings, tally: Tally, supervisor: int) -> App:
    """Runs in each server process."""
    logs.configure(settings)
    processes.end_with(supervisor)
    hub = assemble(settings)
    site_settings.follow(hub)
    application = Front(hub, tally, create_app(hub))
    gc.freeze()
    worker = Worker(hub) if settings.job_threads else None

    async def lifespan(receive: Receive, send: Send) -> None:
        await receive()
        if worker:
            worker.start()
        search_index.keep_current(hub)
        await send({"type": "lifespan.startup.complete"})
        await receive()
        if worker:
            await asyncio.to_thread(worker.stop)
        hub.close()
        await send({"type": "lifespan.shutdown.complete"})

    def with_lifespan(scope: Scope, receive: Receive, send: Send) -> Awaitable[None]:
        return lifespan(receive, send) if scope["type"] == "lifespan" else application.answer(scope, receive, send)

    return with_lifespan
