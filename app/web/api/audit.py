from datetime import date
from typing import Annotated

from litestar import Router, get
from litestar.params import FromQuery, QueryParameter

from app.operations import audit_log
from app.web.dependencies import SignedIn, TheHub
from app.web.paging import PageSize


@get("/", sync_to_thread=True)
def read_audit_log(
    hub: TheHub,
    user: SignedIn,
    event: FromQuery[str] = "",
    who: Annotated[str, QueryParameter(name="actor")] = "",
    text: FromQuery[str] = "",
    since: FromQuery[date | None] = None,
    until: FromQuery[date | None] = None,
    before: FromQuery[str | None] = None,
    limit: PageSize = 100,
) -> audit_log.Page:
    """Admin. Newest first. Give `next` as `before` until it is null: a short page need not be the last."""
    return audit_log.read(hub, user, audit_log.Filter(event, who, text, since, until), before=before, limit=limit)


router = Router("/api/audit", route_handlers=[read_audit_log], tags=["Maintenance"])
