"""The home page."""

from typing import Any

from litestar import Request, Response, route
from litestar.response import Redirect

from app.accounts.user import User
from app.catalog import urls
from app.repository import listing
from app.repository.tree import Entry
from app.search import query
from app.store.transaction import Reader
from app.web.dependencies import TheHub, Visitor
from app.web.negotiation import best_match
from app.web.pages import rendering
from connectors.rdf import SYNTAXES

LISTED = 5
_NEWEST = query.Search(sort="newest", size=LISTED, newest_only=True, facet_names=("keyword", "source"))


@route("/", http_method=["GET", "HEAD"], sync_to_thread=True)
def home(hub: TheHub, visitor: Visitor, request: Request[Any, Any, Any]) -> Response[Any]:
    """A client that asks for RDF is sent on to the FAIR Data Point."""
    if best_match(request.headers.get("accept"), ["text/html", *SYNTAXES]) in SYNTAXES:
        return Redirect(hub.url("/fdp"), status_code=303, headers={"Vary": "Accept"})
    with hub.read() as db:
        found = query.run_if_ready(db, _NEWEST)
        recent = _recent_collections(db, visitor) if visitor else []
    answer = rendering.page(
        hub,
        "public/home.html",
        user=visitor,
        tagline=hub.settings.site_tagline,
        found=found,
        recent=recent,
        iri_of=lambda record: urls.iri_of(hub, record),
        catalog_iri=lambda catalog_id: urls.iri(hub, "catalog", catalog_id),
    )
    answer.set_header("Vary", "Accept")
    return answer


def _recent_collections(db: Reader, user: User) -> list[Entry]:
    own = (entry for entry, rights in listing.collections(db, user) if rights.can_write or rights.can_manage)
    return sorted(own, key=lambda entry: entry.modified_at, reverse=True)[:LISTED]


HANDLERS = [home]
