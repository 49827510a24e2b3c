from litestar import get
from litestar.params import FromPath

from app.catalog import catalogs
from app.catalog.record import Record
from app.errors import NotFound
from app.exchange.b2share import schema, search
from app.publishing.reviews import review_check
from app.store.transaction import Reader
from app.web.b2share import answers
from app.web.b2share.answers import Json
from app.web.dependencies import TheHub, Visitor


def _community(db: Reader, catalog: Record) -> Json:
    address = db.hub.url(f"/api/communities/{catalog.id}")
    return {
        "id": catalog.id,
        "name": catalog.dataset.title,
        "description": catalog.dataset.description or "",
        "logo": "",
        "created": catalog.created_at,
        "updated": catalog.modified_at,
        "publication_workflow": "review_and_publish" if review_check.is_reviewed(db, catalog.id) else "direct_publish",
        "restricted_submission": True,
        "links": {"self": address, "schema": f"{address}/schemas/last"},
    }


@get("/communities", sync_to_thread=True)
def list_communities(hub: TheHub, visitor: Visitor) -> Json:
    with hub.read() as db:
        found = [_community(db, each) for each in search.communities(db, visitor)]
    return answers.hits(found, len(found), {"self": hub.url("/api/communities/")})


@get("/communities/{community_id:str}", sync_to_thread=True)
def read_community(hub: TheHub, visitor: Visitor, community_id: FromPath[str]) -> Json:
    with hub.read() as db:
        return _community(db, catalogs.find(db, visitor, community_id))


@get("/communities/{community_id:str}/schemas/{version:str}", sync_to_thread=True)
def read_community_schema(hub: TheHub, visitor: Visitor, community_id: FromPath[str], version: FromPath[str]) -> Json:
    with hub.read() as db:
        catalog = catalogs.find(db, visitor, community_id)
    if version not in ("last", "0"):
        raise NotFound("The schema has one version: 0, or last.")
    return {
        "community": catalog.id,
        "version": 0,
        "json_schema": schema.json_schema(draft=False),
        "draft_json_schema": schema.json_schema(draft=True),
        "links": {"self": answers.schema_url(hub, catalog.id)},
    }


HANDLERS = [list_communities, read_community, read_community_schema]
