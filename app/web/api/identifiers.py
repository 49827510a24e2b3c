from datetime import datetime

from litestar import Router, get, post
from litestar.params import FromPath, FromQuery

from app.catalog import urls
from app.publishing.identifiers import overview
from app.publishing.identifiers.tables import Pid, PidStatus
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub
from app.web.paging import PageNumber, PageSize
from connectors.dataset import Identifier
from connectors.formats.values.identifiers import link


class IdentifierBody(Body):
    """`url` is null until the identifier resolves."""

    record: str
    scheme: str
    identifier: str
    url: str | None
    status: str
    error: str | None
    date_registered: datetime | None
    date_modified: datetime


def _body(pid: Pid) -> IdentifierBody:
    url = link(Identifier(pid.value, pid.scheme)) if pid.registered_at else None
    return IdentifierBody(
        pid.record_id, pid.scheme, pid.value, url, pid.status, pid.error, pid.registered_at, pid.modified_at
    )


@get("/", sync_to_thread=True)
def list_identifiers(
    hub: TheHub,
    user: SignedIn,
    record: FromQuery[str | None] = None,
    status: FromQuery[PidStatus | None] = None,
    page: PageNumber = 1,
    size: PageSize = 100,
) -> list[IdentifierBody]:
    """Those of the records that the caller looks after. `record` is an id or an IRI."""
    record_id = record and (urls.id_in(hub, record) or record)
    with hub.read() as db:
        found = overview.owned_by(db, user, record_id=record_id, status=status, offset=(page - 1) * size, limit=size)
        return [*map(_body, found)]


@post("/", status_code=202, sync_to_thread=True)
def register_all_identifiers(hub: TheHub, user: SignedIn) -> None:
    """Admin. Brings the registries in step with every publication and instrument."""
    with hub.write(user) as tx:
        overview.catch_up(tx, user)


@post("/{record_id:str}", status_code=202, sync_to_thread=True)
def register_identifiers(hub: TheHub, user: SignedIn, record_id: FromPath[str]) -> list[IdentifierBody]:
    """Registers what the record lacks, and sends again what it has."""
    with hub.write(user) as tx:
        return [*map(_body, overview.send_again(tx, user, record_id))]


router = Router(
    "/api/identifiers",
    route_handlers=[list_identifiers, register_all_identifiers, register_identifiers],
    tags=["Identifiers"],
)
