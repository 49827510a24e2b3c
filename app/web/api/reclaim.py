from litestar import Router, post

from app.repository import housekeeping
from app.web.dependencies import SignedIn, TheHub


@post("/reclaim", status_code=204, sync_to_thread=True)
def reclaim_storage(hub: TheHub, user: SignedIn) -> None:
    """Remove, in the background, the content that nothing refers to and that is past the grace period."""
    with hub.write(user) as tx:
        housekeeping.start(tx, user)


router = Router("/api/maintenance", route_handlers=[reclaim_storage], tags=["Maintenance"])
