"""Taking content down: naming it, the preview with its confirmation, and the report."""

import json

from litestar import get, post
from litestar.params import FromPath, FromQuery

from app.accounts.user import User, require_admin
from app.privacy import takedown
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash
from app.web.pages.manage.answers import Answer, show
from app.web.pages.posted import Form, Posted

_ROUTE = "/manage/takedowns"


@get(_ROUTE, sync_to_thread=True)
def takedowns_page(hub: TheHub, user: SignedIn, target: FromQuery[str] = "") -> Answer:
    return _list_page(hub, user, Form(target=target))


@post(_ROUTE, sync_to_thread=True)
def preview_or_confirm(hub: TheHub, user: SignedIn, form: Posted) -> Answer:
    require_admin(user)
    target, spare = form.required("target"), form.all("spare")
    if form.text("step") == "confirm" and not form.checked("understood"):
        form.errors["understood"] = "Tick this to go on."
    elif form.text("step") == "confirm":
        with form.blame():
            given = target, spare, form.text("confirmation"), form.text("reason")
            row = takedown.confirm(hub, user, *given, shorten_log=form.checked("shorten_log"))
            return flash.redirect(hub, f"{_ROUTE}/{row.id}", "It is no longer served. Its bytes are being removed.")
    if hidden := form.errors.pop("confirmation", None):
        form.errors[""] = hidden
    with form.blame("target"):
        if target:
            preview = takedown.preview(hub, user, target, spare)
            return show(hub, user, "takedown_preview", form, preview=preview, has_log=bool(hub.database.file))
    return _list_page(hub, user, form)


@get(_ROUTE + "/{takedown_id:str}", sync_to_thread=True)
def takedown_page(hub: TheHub, user: SignedIn, takedown_id: FromPath[str]) -> Answer:
    with hub.read() as db:
        row = takedown.find(db, user, takedown_id)
    return show(hub, user, "takedown", row=row, out_of_reach=json.loads(row.out_of_reach))


def _list_page(hub: Hub, user: User, form: Form) -> Answer:
    with hub.read() as db:
        return show(hub, user, "takedowns", form, rows=takedown.listed(db, user))


HANDLERS = [takedowns_page, preview_or_confirm, takedown_page]
