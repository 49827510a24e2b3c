"""Inviting people."""

from datetime import datetime

from litestar import Router, delete, get, post
from litestar.params import FromPath, JSONBody

from app.accounts import invitations, links
from app.accounts.tables import AccountLink
from app.accounts.user import require_admin
from app.errors import about
from app.repository import workspaces
from app.repository.rule import Role
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class NewInvitation(Body):
    email: str
    name: str = ""
    roles: list[str] = []  # noqa: RUF012  (msgspec copies it)
    workspace: str | None = None
    workspace_role: Role = Role.MEMBER


class LinkBody(Body):
    """Where `mailed` is false, pass `url` on yourself."""

    id: str
    email: str | None
    url: str
    expires_at: datetime
    mailed: bool
    mail_error: str | None


def link_body(db: Reader, link: AccountLink) -> LinkBody:
    mailed = links.is_mailed(db.hub, link)
    return LinkBody(link.id, link.email, links.url(db, link), link.expires_at, mailed, link.mail_error)


@get("/", sync_to_thread=True)
def list_invitations(hub: TheHub, user: SignedIn) -> list[LinkBody]:
    """Admin. Those that can still be accepted."""
    with hub.read() as db:
        return [link_body(db, each) for each in invitations.waiting(db, user)]


@post("/", sync_to_thread=True)
def invite(hub: TheHub, user: SignedIn, data: JSONBody[NewInvitation]) -> LinkBody:
    """Admin. `workspace` is an IRI, and `roles` are names such as `isSteward`."""
    require_admin(user)
    with hub.write(user) as tx:
        with about("workspace"):
            workspace_id = workspaces.by_iri(tx, data.workspace).id if data.workspace else None
        offer = invitations.Offer(data.name, data.roles, workspace_id, data.workspace_role.value)
        return link_body(tx, invitations.invite(tx, user, data.email, offer))


@delete("/{invitation_id:str}", sync_to_thread=True)
def withdraw_invitation(hub: TheHub, user: SignedIn, invitation_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        invitations.withdraw(tx, user, invitation_id)


router = Router("/api/invitations", route_handlers=[list_invitations, invite, withdraw_invitation], tags=["Users"])
