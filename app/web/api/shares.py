from datetime import UTC, datetime, timedelta
from typing import Annotated
from urllib.parse import quote

import msgspec
from litestar import Router, delete, get, post
from litestar.params import FromPath, FromQuery, JSONBody

from app.accounts import users
from app.errors import DomainError
from app.repository import paths, shares
from app.repository.shares import Share
from app.store.hub import Hub
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub
from connectors import times


class NewShare(Body):
    """`path` is an IRI or a plain path. `expiresIn` is in seconds."""

    path: str
    expires_at: datetime | None = None
    expires_in: Annotated[int, msgspec.Meta(gt=0, lt=10**10)] | None = None
    version: int | None = None

    def expiry(self) -> datetime | None:
        if self.expires_in and self.expires_at:
            raise DomainError("Give expiresAt or expiresIn, not both.")
        if self.expires_in:
            return datetime.now(UTC) + timedelta(seconds=self.expires_in)
        return self.expires_at and times.zoned(self.expires_at)


class ShareBody(Body):
    id: str
    path: str
    iri: str
    version: int | None
    date_created: datetime
    created_by: str
    expires_at: datetime
    url: str | msgspec.UnsetType = msgspec.UNSET


def _share_body(hub: Hub, share: Share) -> ShareBody:
    link, entry = share
    maker = users.iri(hub, link.created_by)
    iri = paths.iri(hub, entry.path)
    return ShareBody(link.id, f"/{entry.path}", iri, link.version, link.created_at, maker, link.expires_at)


@post("/", sync_to_thread=True)
def create_share(hub: TheHub, user: SignedIn, data: JSONBody[NewShare]) -> ShareBody:
    """Only this answer holds the link's `url`."""
    path = paths.from_reference(hub, data.path)
    with hub.write(user) as tx:
        share, token = shares.create(tx, user, path, expires_at=data.expiry(), version=data.version)
    name = share.entry.name if share.entry.is_file else f"{share.entry.name}.zip"
    return msgspec.structs.replace(_share_body(hub, share), url=hub.url(f"/share/{token}/{quote(name)}"))


@get("/", sync_to_thread=True)
def list_shares(hub: TheHub, user: SignedIn, path: FromQuery[str] = "") -> list[ShareBody]:
    """Your own links and those in collections that you manage, at or below `path`."""
    with hub.read() as db:
        return [_share_body(hub, each) for each in shares.visible(db, user, paths.from_reference(hub, path))]


@delete("/{share_id:str}", sync_to_thread=True)
def revoke_share(hub: TheHub, user: SignedIn, share_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        shares.revoke(tx, user, share_id)


router = Router("/api/shares", route_handlers=[create_share, list_shares, revoke_share], tags=["Files"])
