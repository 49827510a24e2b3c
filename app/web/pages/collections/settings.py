"""The Settings tab: a collection's name, status, mode and owner, and its deletion."""

from collections.abc import Callable
from typing import Any

from litestar import Response

from app.catalog.record import State
from app.publishing import publications
from app.repository import collections, removal, transfer, workspaces
from app.repository.rule import Mode, Status
from app.store.transaction import Reader, Transaction
from app.web.pages import flash, rendering
from app.web.pages.collections import context
from app.web.pages.collections.context import Item
from app.web.pages.collections.terms import term
from app.web.pages.posted import Form


def page(db: Reader, item: Item, form: Form) -> Response[bytes]:
    standing, ownership = item.rights.standing, item.ownership
    present = Form(name=item.entry.name, status=standing.status, mode=standing.mode, owner=ownership.workspace_id)
    form.values = present.values | form.values
    owners = {each.id: each.code for each in workspaces.visible(db, item.user)}
    published = publications.owned_by(db, item.user, collection_id=item.entry.id)
    return rendering.page(
        db.hub,
        "collections/settings.html",
        status=form.status,
        **item.variables(db),
        form=form,
        statuses=[(each, *term(each)[:2]) for each in collections.available_statuses(item.rights)],
        modes=[(each, *term(each)[:2]) for each in collections.available_modes(item.rights)],
        owners=owners | {ownership.workspace_id: ownership.workspace_code},
        is_published=any(each.state == State.PUBLISHED for each in published),
    )


def change(tx: Transaction, item: Item, form: Form) -> Response[Any]:
    user, name = item.user, item.entry.path
    action = form.one_of("action", ("name", "delete", "purge", *_CHANGES))
    if action == "name":
        if (new_name := collections.checked_name(form.text("name"))) != name:
            transfer.move(tx, user, name, new_name)
        return flash.redirect(tx.hub, f"{context.route_of(new_name)}?tab=settings", "The name has been saved.")
    if action == "delete":
        removal.delete(tx, user, name)
        return flash.redirect(tx.hub, "/collections", f"Deleted “{name}”. An administrator can bring it back.")
    if action == "purge":
        removal.purge(tx, user, name)
        return flash.redirect(tx.hub, "/collections", f"Purged “{name}”.")
    apply, message = _CHANGES[action]
    apply(tx, item, form)
    return context.back_to(tx, item, "settings", message)


_CHANGES: dict[str, tuple[Callable[[Transaction, Item, Form], None], str]] = {
    "status": (
        lambda tx, item, form: collections.set_status(tx, item.user, item.entry.path, form.one_of("status", Status)),
        "The status has been saved.",
    ),
    "mode": (
        lambda tx, item, form: collections.set_access_mode(tx, item.user, item.entry.path, form.one_of("mode", Mode)),
        "The access mode has been saved.",
    ),
    "owner": (
        lambda tx, item, form: collections.set_owner(tx, item.user, item.entry.path, form.text("owner")),
        "The owner has been saved.",
    ),
    "unpublish": (
        lambda tx, item, _: collections.unpublish(tx, item.user, item.entry.path),
        "The data is no longer published. The metadata still is.",
    ),
    "undelete": (
        lambda tx, item, _: removal.undelete(tx, item.user, item.entry.path),
        "The collection is back, with the status Archived.",
    ),
}
