from litestar import MediaType, Router, post, route

from app.metadata import maintenance
from app.web.dependencies import SignedIn, TheHub


@post("/reindex", status_code=204, sync_to_thread=True)
def reindex(hub: TheHub, user: SignedIn) -> None:
    """Rebuild the full-text and SPARQL indexes in the background."""
    with hub.write(user) as tx:
        maintenance.start(tx, user, maintenance.Reindex())


@post("/compact", status_code=204, sync_to_thread=True)
def compact(hub: TheHub, user: SignedIn) -> None:
    """Shrink the database and the indexes in the background."""
    with hub.write(user) as tx:
        maintenance.start(tx, user, maintenance.Compact())


@route("/status", http_method=["GET", "POST"], status_code=200, media_type=MediaType.TEXT, sync_to_thread=True)
def maintenance_status(hub: TheHub, user: SignedIn) -> str:
    with hub.read() as db:
        return "active" if maintenance.is_active(db, user) else "inactive"


router = Router("/api/maintenance", route_handlers=[reindex, compact, maintenance_status], tags=["Maintenance"])
