"""The vault's objects: who reads them, and restoring one as a collection."""

from urllib.parse import quote

from litestar import get, post
from litestar.params import FromPath, FromQuery

from app.accounts.user import User
from app.preservation.vault import objects, restoring, versions
from app.preservation.vault.records import Access
from app.repository import workspaces
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash
from app.web.pages.manage import inputs, pagination
from app.web.pages.manage.answers import Answer, show
from app.web.pages.posted import Form, Posted
from app.web.pages.wording import counted


@get("/manage/vault", sync_to_thread=True)
def vault_page(hub: TheHub, user: SignedIn, after: FromQuery[str] = "") -> Answer:
    with hub.read() as db:
        rows = objects.listed(db, user, after=after, limit=pagination.SIZE + 1)
    return show(hub, user, "vault", listing=pagination.keyed(rows, lambda row: row.id, after))


@get("/manage/vault/{object_id:str}", sync_to_thread=True)
def object_page(hub: TheHub, user: SignedIn, object_id: FromPath[str]) -> Answer:
    return _object_page(hub, user, object_id, Form())


@post("/manage/vault/{object_id:str}/access", sync_to_thread=True)
def set_access(hub: TheHub, user: SignedIn, object_id: FromPath[str], form: Posted) -> Answer:
    if access := inputs.choice(form, "access", Access):
        with form.blame("access"):
            versions.set_access(hub, user, object_id, access)
    if form.errors:
        return _object_page(hub, user, object_id, form)
    return flash.redirect(hub, f"/manage/vault/{objects.id_from(object_id)}", f"The copy is {access}.")


@post("/manage/vault/{object_id:str}/restore", sync_to_thread=True)
def restore(hub: TheHub, user: SignedIn, object_id: FromPath[str], form: Posted) -> Answer:
    workspace, number = form.required("workspace"), form.whole_number("version")
    notes: list[str] = []
    if not form.errors:
        with form.blame():
            name, count = restoring.restore(
                hub, user, object_id, workspace, name=form.text("name"), number=number, note=notes.append
            )
    if form.errors:
        return _object_page(hub, user, object_id, form)
    return flash.redirect(
        hub, f"/collections/{quote(name, safe='')}", " ".join([f"Restored {counted(count, 'file')}.", *notes])
    )


def _object_page(hub: Hub, user: User, object_id: str, form: Form) -> Answer:
    archived = objects.find(hub, user, object_id)
    form.values.setdefault("access", [archived.row.access])
    with hub.read() as db:
        own = [each for each in workspaces.visible(db, user) if workspaces.can_collaborate(db, user, each.id)]
    choices = [(workspaces.iri(hub, each.id), each.code) for each in own]
    return show(hub, user, "vault_object", form, row=archived.row, versions=archived.versions, workspaces=choices)


HANDLERS = [vault_page, object_page, set_access, restore]
