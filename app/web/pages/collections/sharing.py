"""The Sharing tab: who has access to a collection, and its share links."""

from typing import Any

from litestar import Response

from app.repository import collections, shares, workspaces
from app.repository.rule import Access
from app.repository.tables import Workspace
from app.store.transaction import Reader, Transaction
from app.web.pages import people, rendering
from app.web.pages.collections import context
from app.web.pages.collections.context import Item
from app.web.pages.posted import Form

_LEVELS = [level for level in Access if level]


def page(db: Reader, item: Item, form: Form) -> Response[bytes]:
    variables = _of_managers(db, item) if item.rights.can_manage else {}
    suggested = Form(person_level=Access.READ, workspace_level=Access.READ, workspace=item.ownership.workspace_id)
    form.values = suggested.values | form.values
    return rendering.page(
        db.hub, "collections/sharing.html", status=form.status, **item.variables(db), **variables, form=form
    )


def _of_managers(db: Reader, item: Item) -> dict[str, Any]:
    ownership, everyone = item.ownership, people.by_id(db)
    roles = {each: workspaces.role_of(db, each, ownership.workspace_id) for each in ownership.user_grants}
    teams = filter(None, (db.get(Workspace, each) for each in ownership.workspace_grants))
    grants = [
        *(
            (each.id, each.code, "Workspace", ownership.workspace_grants[each.id], each.id == ownership.workspace_id)
            for each in teams
        ),
        *(
            (each, everyone[each].name, everyone[each].username, level, bool(roles[each]))
            for each, level in ownership.user_grants.items()
        ),
    ]
    return {
        "grants": grants,
        "levels": _LEVELS,
        "level_options": {level: level.label for level in _LEVELS},
        "people": everyone.values(),
        "workspaces": {each.id: each.code for each in workspaces.visible(db, item.user)},
        "shares": shares.visible(db, item.user, item.entry.path),
    }


def change(tx: Transaction, item: Item, form: Form) -> Response[Any]:
    action = form.one_of("action", ("person", "workspace", "grant", "revoke"))
    if action == "revoke":
        shares.revoke(tx, item.user, form.text("link"))
        return context.back_to(tx, item, "sharing", "The link no longer works.")
    principal = people.typed(tx, form.text("person")).id if action == "person" else form.text(action)
    level = form.one_of(f"{action}_level", Access)
    collections.set_permission(tx, item.user, item.entry.path, principal, level)
    message = f"They now have {level.label} access." if level else "Their access has been removed."
    return context.back_to(tx, item, "sharing", message)
