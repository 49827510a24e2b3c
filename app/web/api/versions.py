from datetime import datetime

from litestar import Router, get
from litestar.params import FromQuery
from litestar.types import Scope

from app.accounts import users
from app.repository import files, paths
from app.web import auth
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class VersionBody(Body):
    version: int
    url: str
    size: int
    sha256: str | None
    md5: str | None
    date_modified: datetime
    modified_by: str | None


@get("/", sync_to_thread=True)
def list_versions(hub: TheHub, user: SignedIn, scope: Scope, path: FromQuery[str]) -> list[VersionBody]:
    """A file's history, newest first. `path` is its IRI or plain path. `Show-Deleted: on` finds a deleted file."""
    path = paths.from_reference(hub, path)
    with hub.read() as db:
        history = files.history(db, user, path, show_deleted=auth.header(scope, b"show-deleted").lower() == "on")
    return [
        VersionBody(
            version=each.number,
            url=f"{paths.iri(hub, path)}?version={each.number}",
            size=each.size,
            sha256=each.sha256,
            md5=each.md5,
            date_modified=each.created_at,
            modified_by=each.created_by and users.iri(hub, each.created_by),
        )
        for each in history
    ]


router = Router("/api/versions", route_handlers=[list_versions], tags=["Files"])
