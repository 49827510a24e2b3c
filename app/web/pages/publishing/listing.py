"""One's publications, and the collections that could become one."""

from litestar import Response, get

from app.accounts.user import User
from app.preservation.status import archive_status
from app.publishing import publications, sync
from app.publishing.reviews import review_check
from app.repository import access, tree
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import rendering
from app.web.paging import PageNumber

PAGE_SIZE = 25


@get("/publications", sync_to_thread=True)
def list_own_publications(hub: TheHub, user: SignedIn, page: PageNumber = 1) -> Response[bytes]:
    with hub.read() as db:
        found = publications.owned_by(db, user, offset=(page - 1) * PAGE_SIZE, limit=PAGE_SIZE + 1)
        shown = [(each, archive_status(db, each.id), review_check.latest(db, each)) for each in found[:PAGE_SIZE]]
    return rendering.page(
        hub, "publishing/list.html", user=user, shown=shown, page=page, has_next=len(found) > PAGE_SIZE
    )


def choose_collection(hub: Hub, user: User) -> Response[bytes]:
    with hub.read() as db:
        managed = {key for key, rights in access.rights_everywhere(db, user).items() if rights.can_manage}
        entries = tree.get_many(db, managed - sync.collections_with_publication(db)).values()
    names = sorted((each.name for each in entries), key=str.casefold)
    return rendering.page(hub, "publishing/choose.html", user=user, names=names)


HANDLERS = [list_own_publications]
