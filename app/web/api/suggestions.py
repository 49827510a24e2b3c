from litestar import Router, get, put
from litestar.params import FromPath, FromQuery, JSONBody

from app.publishing import author_profile, suggestions
from app.publishing.author_profile import AuthorProfile
from app.web.dependencies import SignedIn, TheHub


@get("/suggestions/{kind:str}", sync_to_thread=True)
def suggest_names(
    hub: TheHub, user: SignedIn, kind: FromPath[suggestions.Kind], q: FromQuery[str] = ""
) -> suggestions.Suggestions:
    """Names for a publication's fields that begin as `q` does. The hub's own come from public datasets only."""
    return suggestions.for_text(hub, user, kind, q)


@get("/author-profile", sync_to_thread=True)
def read_author_profile(hub: TheHub, user: SignedIn) -> AuthorProfile:
    """How the caller wants to be named as an author."""
    with hub.read() as db:
        return author_profile.of(db, user)


@put("/author-profile", sync_to_thread=True)
def replace_author_profile(hub: TheHub, user: SignedIn, data: JSONBody[AuthorProfile]) -> AuthorProfile:
    with hub.write(user) as tx:
        return author_profile.save(tx, user, data)


router = Router(
    "/api", route_handlers=[suggest_names, read_author_profile, replace_author_profile], tags=["Publications"]
)
