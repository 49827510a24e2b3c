"""Describing many files at once, with a table."""

from typing import Any

from litestar import Response, get, post
from litestar.params import FromQuery

from app.accounts.user import User
from app.metadata import model
from app.metadata.sheets import upload
from app.metadata.terms import FS
from app.repository import lookup, paths
from app.repository.rule import Access
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, rendering
from app.web.pages.posted import Form, Posted


@get("/metadata/upload", sync_to_thread=True)
def show_table_form(hub: TheHub, user: SignedIn, directory: FromQuery[str]) -> Response[bytes]:
    return _page(hub, user, paths.from_text(directory), Form())


@post("/metadata/upload", sync_to_thread=True, request_max_body_size=upload.MAX_BYTES)
def take_table(hub: TheHub, user: SignedIn, form: Posted, directory: FromQuery[str]) -> Response[Any]:
    target = paths.from_text(directory)
    if table := form.uploads.get("table"):
        with form.blame("table"):
            upload.upload(hub, user, target, table.content)
            return flash.redirect(
                hub, f"/collections/{paths.encoded(target)}", f"The metadata in {table.name} is saved."
            )
    form.errors.setdefault("table", "Choose a CSV or .xlsx file.")
    return _page(hub, user, target, form)


def _page(hub: Hub, user: User, target: str, form: Form) -> Response[bytes]:
    with hub.read() as db:
        lookup.locate(db, user, target, Access.WRITE)
    properties = model.of(hub).properties(FS + kind for kind in ("File", "Directory", "Collection"))
    trail = [(paths.split(each)[1], paths.encoded(each)) for each in (*paths.ancestors(target), target)]
    columns = {each.name: each for each in properties if each.editable}
    return rendering.page(
        hub, "metadata/upload.html", status=form.status, user=user, form=form, trail=trail, columns=columns
    )


HANDLERS = [show_table_form, take_table]
