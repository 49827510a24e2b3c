"""GET and HEAD."""

from dataclasses import dataclass
from time import monotonic

from app.errors import DomainError
from app.repository import access, files, lookup
from app.repository.rule import Access
from app.store.hub import Hub, per_hub
from app.web import downloads
from app.web.streams import Reply, in_thread
from app.web.webdav import callers
from app.web.webdav.request import Request

# A read that took this long on the event loop sends the next ones to threads for a while.
_SLOW_SECONDS = 0.02
_PAUSE_SECONDS = 2


@dataclass
class _Pace:
    slow_until: float = 0


@per_hub
def _pace(_: Hub) -> _Pace:
    return _Pace()


async def get(request: Request) -> Reply:
    """Answer a GET or HEAD.

    The trip to a thread costs more than the read, so a burst of reads from a quick local disk is spared it.
    """
    hub, started = request.hub, monotonic()
    if hub.on_one_disk and started >= _pace(hub).slow_until and hub.audit.is_clear():
        request.known_user = callers.remembered(hub, request.scope)
    if not request.known_user:
        return await in_thread(_get, request)
    try:
        return _get(request)
    finally:
        if (ended := monotonic()) - started > _SLOW_SECONDS:
            _pace(hub).slow_until = ended + _PAUSE_SECONDS


def _get(request: Request) -> Reply:
    hub, user = request.hub, request.user
    if not request.path:
        return _directory()
    request.audited["version"] = version = request.version
    with hub.read() as db:
        entry, rights = lookup.locate(db, user, request.path, show_deleted=request.show_deleted)
        if not entry.is_file and "format" not in request.query:
            return _directory()
        access.require_level(rights, Access.READ)
        entry = files.at_version(db, entry, version)
    if entry.is_file:
        download = downloads.blob_download(hub, request.scope, downloads.content_of(entry))
    elif request.query["format"].lower() == "zip":
        download = downloads.directory_download(hub, entry)
    else:
        raise DomainError("A directory can be fetched with format=zip only.")
    if request.method == "GET":
        hub.audit.record("FS_READ", user, path=f"/{entry.path}", version=entry.version or None, success=True)
    return download.reply


def _directory() -> Reply:
    return Reply(200, headers={"content-type": "text/html", "cache-control": "private, no-cache"})
