"""GET and HEAD."""

from app.errors import DomainError
from app.repository import access, files, lookup
from app.repository.rule import Access
from app.web import downloads
from app.web.streams import Reply
from app.web.webdav.request import Request


def get(request: Request) -> Reply:
    if not request.path:
        return _directory()
    hub, user = request.hub, request.user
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
