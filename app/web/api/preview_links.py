from datetime import datetime

from litestar import Router, delete, get, post
from litestar.params import FromPath, JSONBody

from app.catalog.entered import Entered
from app.publishing import anonymity, own_files, preview_links, publications
from app.publishing.tables import PreviewLink
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class NewPreviewLink(Entered):
    """A misspelt key is refused, since the link would then name the authors. It lasts `days`, or until `expiresAt`."""

    anonymous: bool = False
    days: float | None = None
    expires_at: datetime | None = None


class PreviewLinkBody(Body):
    """The last three are told only when it is made.

    `revealingFiles` name someone, and an anonymous link gives them out. `likelySecrets` are given out too.
    """

    id: str
    anonymous: bool
    created_at: datetime
    expires_at: datetime
    url: str | None = None
    revealing_files: list[str] | None = None
    likely_secrets: list[str] | None = None


def _body(link: PreviewLink, url: str | None = None) -> PreviewLinkBody:
    return PreviewLinkBody(link.id, link.anonymous, link.created_at, link.expires_at, url)


@get("/", sync_to_thread=True)
def list_preview_links(hub: TheHub, user: SignedIn, publication_id: FromPath[str]) -> list[PreviewLinkBody]:
    with hub.read() as db:
        return [*map(_body, preview_links.of(db, user, publications.find(db, user, publication_id)))]


@post("/", sync_to_thread=True)
def create_preview_link(
    hub: TheHub, user: SignedIn, publication_id: FromPath[str], data: JSONBody[NewPreviewLink | None] = None
) -> PreviewLinkBody:
    """A secret `url` of page and files. An `anonymous` one shows no author, affiliation, funder or workspace."""
    asked = data or NewPreviewLink()
    with hub.write(user) as tx:
        record = publications.find(tx, user, publication_id)
        made = preview_links.create(
            tx, user, record, anonymous=asked.anonymous, days=asked.days, expires_at=asked.expires_at
        )
        body = _body(*made)
    body.revealing_files = anonymity.revealing_files(hub, record) if asked.anonymous else []
    body.likely_secrets = own_files.unwanted(hub, record.collection_id or 0).secrets
    return body


@delete("/{link_id:str}", sync_to_thread=True)
def revoke_preview_link(hub: TheHub, user: SignedIn, publication_id: FromPath[str], link_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        preview_links.revoke(tx, user, publications.find(tx, user, publication_id), link_id)


router = Router(
    "/api/publications/{publication_id:str}/preview-links",
    route_handlers=[list_preview_links, create_preview_link, revoke_preview_link],
    tags=["Publications"],
)
