"""SPARQL over all the metadata that the caller may read."""

from functools import partial
from typing import TYPE_CHECKING

from sqlalchemy import select

from app.accounts.user import User
from app.errors import Forbidden
from app.metadata.sparql import feed, units
from app.metadata.system_triples import membership_rows, workspace_rows
from app.repository import access
from app.store.hub import Hub, per_hub
from app.store.transaction import Reader
from connectors.sparql.queries import Query

if TYPE_CHECKING:
    from app.metadata.sparql.index import Index


@per_hub
def index(hub: Hub) -> "Index":
    from app.metadata.sparql.index import Index

    source = feed.Feed()
    return Index(hub, "metadata", source.is_current, source.next_step)


def require_querier(user: User) -> None:
    """Refuse a user who may not run SPARQL queries."""
    if not user.can_query_metadata:
        raise Forbidden("SPARQL needs the role canQueryMetadata. An administrator can give it.")


def query(hub: Hub, user: User, wanted: Query, media_type: str) -> bytes:
    """Run a query over the metadata that the user may read, and serialise its result."""
    require_querier(user)
    return index(hub).query(wanted, media_type, partial(_readable_graphs, user))


def _readable_graphs(user: User, db: Reader) -> list[str]:
    theirs = select(membership_rows.c.workspace_id).where(membership_rows.c.user_id == user.id)
    return [
        *([units.SHARED] if user.can_view_public_metadata or user.is_admin else []),
        *([units.ADMINS_ONLY] if user.is_admin else []),
        *map(units.workspace_graph, db.execute(select(workspace_rows.c.id) if user.is_admin else theirs).scalars()),
        *map(units.collection_graph, db.execute(access.listable(user, show_deleted=True)).scalars()),
    ]
