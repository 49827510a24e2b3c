"""What orchestrators and monitoring ask."""

import hmac
import os

from litestar import Response, Router, get
from litestar.types import Scope
from sqlalchemy import select

from app.accounts.user import require_admin
from app.errors import Unavailable
from app.operations.setup_trials import IDENTITY_HEADER
from app.store import keys
from app.web import auth
from app.web.dependencies import TheHub

_PROMETHEUS = "text/plain; version=0.0.4"


@get("/api/health", sync_to_thread=True)
def health(hub: TheHub) -> Response[dict[str, object]]:
    """Open to all. Answers 503 while the database cannot be reached."""
    with hub.read() as db:
        return Response({"status": "UP", "components": {}}, headers={IDENTITY_HEADER: keys.identity(db)})


@get("/api/health/live")
async def live() -> dict[str, str]:
    """Open to all. Needs neither the database nor a free thread, so that an outage or a rush restarts nothing."""
    return {"status": "UP"}


@get("/api/health/ready", sync_to_thread=True)
def ready(hub: TheHub) -> dict[str, str]:
    """Open to all. Answers 503 while this process should be sent no requests. A full disk still serves reads."""
    if hub.stopping.is_set():
        raise Unavailable("The hub is stopping.")
    if not os.access(hub.blobs.staging, os.W_OK):
        raise Unavailable("The folder that uploads pass through cannot be written.")
    with hub.read() as db:
        db.scalar(select(1))
    return {"status": "UP"}


@get("/api/metrics", sync_to_thread=True, media_type="text/plain")
def metrics(hub: TheHub, scope: Scope) -> Response[bytes]:
    """For Prometheus. Needs `METRICS_TOKEN` as a Bearer token, or an administrator."""
    from app.web.edge.metrics import exposition

    token, given = hub.settings.metrics_token, auth.header(scope, b"authorization").encode("latin-1")
    if not (token and hmac.compare_digest(given, f"Bearer {token.get_secret_value()}".encode())):
        require_admin(auth.signed_in(hub, scope))
    return Response(exposition(hub), media_type=_PROMETHEUS, headers={"Cache-Control": "no-store"})


router = Router("/", route_handlers=[health, live, ready, metrics], tags=["Status"])
