from litestar import Router, get
from sqlalchemy import select

from app.web.dependencies import TheHub


@get("/api/health", sync_to_thread=True)
def health(hub: TheHub) -> dict[str, object]:
    """Open to all. Answers 503 while the database cannot be reached."""
    with hub.read() as db:
        db.scalar(select(1))
    return {"status": "UP", "components": {}}


router = Router("/", route_handlers=[health], tags=["Status"])
