from litestar import Router, delete, get, put
from litestar.params import FromQuery, JSONBody

from app.accounts.user import User
from app.repository import quotas, workspaces
from app.repository.tables import Workspace
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class QuotaChange(Body):
    workspace: str
    max_bytes: int


class QuotaBody(Body):
    workspace: str
    used_bytes: int
    max_bytes: int | None


def _quota_body(db: Reader, user: User, workspace: Workspace) -> QuotaBody:
    usage = quotas.usage(db, user, workspace)
    return QuotaBody(workspaces.iri(db.hub, workspace.id), usage.used_bytes, usage.max_bytes)


@get("/", sync_to_thread=True)
def list_quotas(hub: TheHub, user: SignedIn, workspace: FromQuery[str | None] = None) -> list[QuotaBody]:
    """What each of your workspaces stores and may store, or only the one named."""
    with hub.read() as db:
        if workspace:
            return [_quota_body(db, user, workspaces.by_iri(db, workspace))]
        own = (each for each in workspaces.visible(db, user) if workspaces.can_collaborate(db, user, each.id))
        return [_quota_body(db, user, each) for each in own]


@put("/", sync_to_thread=True)
def set_quota(hub: TheHub, user: SignedIn, data: JSONBody[QuotaChange]) -> QuotaBody:
    with hub.write(user) as tx:
        workspace = workspaces.by_iri(tx, data.workspace)
        quotas.set_quota(tx, user, workspace, data.max_bytes)
        return _quota_body(tx, user, workspace)


@delete("/", sync_to_thread=True)
def remove_quota(hub: TheHub, user: SignedIn, workspace: FromQuery[str]) -> None:
    """The workspace goes back to the site's default."""
    with hub.write(user) as tx:
        quotas.set_quota(tx, user, workspaces.by_iri(tx, workspace), None)


router = Router("/api/quotas", route_handlers=[list_quotas, set_quota, remove_quota], tags=["Workspaces"])
