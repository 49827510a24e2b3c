import msgspec
from litestar import Router, post
from litestar.params import JSONBody

from app.metadata.search import searches
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class FileSearch(Body):
    query: str
    parent_iri: str | None = msgspec.field(default=None, name="parentIRI")


class Lookup(Body):
    query: str
    resource_type: str


class SearchResult(Body):
    id: str
    label: str
    type: str
    comment: str | None


class SearchResults(Body):
    query: str
    results: list[SearchResult]


@post("/files", status_code=200, sync_to_thread=True)
def search_files(hub: TheHub, user: SignedIn, data: JSONBody[FileSearch]) -> SearchResults:
    with hub.read() as db:
        found = searches.files(db, user, data.query, data.parent_iri)
    return SearchResults(data.query, [SearchResult(*each) for each in found])


@post("/lookup", status_code=200, sync_to_thread=True)
def look_up(hub: TheHub, user: SignedIn, data: JSONBody[Lookup]) -> SearchResults:
    with hub.read() as db:
        found = searches.lookup(db, user, data.query, data.resource_type)
    return SearchResults(data.query, [SearchResult(*each) for each in found])


router = Router("/api/search", route_handlers=[search_files, look_up], tags=["Search"])
