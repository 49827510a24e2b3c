"""Where share links lead. The token is the only credential."""

from litestar import HttpMethod, Router, route
from litestar.params import FromPath
from litestar.types import Scope

from app.repository import shares
from app.web import auth, downloads
from app.web.dependencies import TheHub
from app.web.downloads import Download

_SECRET_URL = {"cache-control": "no-store", "referrer-policy": "no-referrer", "x-robots-tag": "noindex"}


@route("/{token:str}/{name:str}", http_method=[HttpMethod.GET, HttpMethod.HEAD], sync_to_thread=True)
def fetch_share(hub: TheHub, scope: Scope, token: FromPath[str]) -> Download:
    """The name is only there for the client to save the file under."""
    with hub.read() as db:
        link, entry = shares.open_link(db, token)
    if dict(scope)["method"] == "GET":
        source = {"share": link.id, "address": auth.address(scope)}
        hub.audit.record("FS_READ", None, path=f"/{entry.path}", version=entry.version or None, success=True, **source)
    if entry.is_file:
        return downloads.blob_download(hub, scope, downloads.content_of(entry), attachment=True, headers=_SECRET_URL)
    return downloads.directory_download(hub, entry, headers=_SECRET_URL)


router = Router("/share", route_handlers=[fetch_share], tags=["Files"])
