"""Inviting people, and the invitations that wait."""

from litestar import get, post
from litestar.params import FromPath

from app.accounts import invitations, links, mail
from app.accounts.user import User, require_admin
from app.repository import workspaces
from app.repository.rule import Role
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash
from app.web.pages.manage.answers import Answer, act, show
from app.web.pages.posted import Form, Posted

_ROUTE = "/manage/invitations"


@get(_ROUTE, sync_to_thread=True)
def invitations_page(hub: TheHub, user: SignedIn) -> Answer:
    return _page(hub, user, Form())


@post(_ROUTE, sync_to_thread=True)
def invite(hub: TheHub, user: SignedIn, form: Posted) -> Answer:
    require_admin(user)
    with form.blame(), hub.write(user) as tx:
        workspace_id = workspaces.by_iri(tx, form.text("workspace")).id if form.text("workspace") else None
        role = Role.MANAGER if form.text("workspace_role") == Role.MANAGER else Role.MEMBER
        offer = invitations.Offer(form.text("name"), form.all("roles"), workspace_id, role.value)
        link = invitations.invite(tx, user, form.text("email"), offer)
    if form.errors:
        return _page(hub, user, form)
    done = (
        f"The invitation is on its way to {link.email}."
        if mail.is_set_up(hub)
        else f"Pass the link on to {link.email}."
    )
    return flash.redirect(hub, _ROUTE, done)


@post(_ROUTE + "/{invitation_id:str}/withdraw", sync_to_thread=True)
def withdraw(hub: TheHub, user: SignedIn, invitation_id: FromPath[str]) -> Answer:
    return act(hub, user, lambda tx: invitations.withdraw(tx, user, invitation_id), _ROUTE, "The link no longer works.")


def _page(hub: Hub, user: User, form: Form) -> Answer:
    with hub.read() as db:
        waiting = [(each, links.url(db, each), links.is_mailed(hub, each)) for each in invitations.waiting(db, user)]
        choices = [("", "None"), *((each.id, each.code) for each in workspaces.visible(db, user))]
    return show(hub, user, "invitations", form, waiting=waiting, workspaces=choices, has_mail=mail.is_set_up(hub))


HANDLERS = [invitations_page, invite, withdraw]
