"""The list of collections, and making one."""

from typing import Any, NamedTuple
from urllib.parse import urlencode

from litestar import Response, get, post
from litestar.params import FromQuery
from pyoxigraph import Literal, NamedNode, Triple

from app.accounts.user import User
from app.metadata import annotations, changes, documents
from app.metadata.change import Method
from app.metadata.terms import COMMENT
from app.repository import collections, listing, paths, workspaces
from app.repository.listing import Ownership
from app.repository.rule import Rights
from app.repository.tree import Entry
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import flash, people, rendering
from app.web.pages.collections.context import route_of
from app.web.pages.paging import Pager
from app.web.pages.posted import Form, Posted
from app.web.paging import PageNumber

PAGE_SIZE = 50


class Row(NamedTuple):
    entry: Entry
    rights: Rights
    ownership: Ownership
    description: str | None
    creator: str | None


@get("/collections", sync_to_thread=True)
def list_collections(
    hub: TheHub,
    user: SignedIn,
    q: FromQuery[str] = "",
    workspace: FromQuery[str] = "",
    deleted: FromQuery[str] = "",
    new: FromQuery[str] = "",
    page: PageNumber = 1,
) -> Response[bytes]:
    filters = Form(q=q, workspace=workspace, deleted=deleted)
    return _page(hub, user, filters, Form(owner=workspace), page, creating=bool(new))


@post("/collections", sync_to_thread=True)
def create_collection(hub: TheHub, user: SignedIn, form: Posted) -> Response[Any]:
    with form.blame("name"), hub.write(user) as tx:
        name = collections.checked_name(form.text("name"))
        collections.create(tx, user, name, workspaces.by_iri(tx, form.text("owner")))
        _describe(tx, user, name, form.text("description"))
    if form.errors:
        return _page(hub, user, Form(), form, 1, creating=True)
    return flash.redirect(hub, route_of(name), "The collection is ready. Drop files on it, or use Upload.")


def _describe(tx: Transaction, user: User, name: str, description: str) -> None:
    if description:
        said = Triple(NamedNode(paths.iri(tx.hub, name)), NamedNode(COMMENT), Literal(description))
        changes.apply(tx, user, Method.PATCH, documents.from_triples([said]))


def rows(db: Reader, user: User, filters: Form, page: int) -> tuple[list[Row], Pager]:
    listed = listing.collections(db, user, show_deleted=filters.checked("deleted"))
    owners = listing.ownerships(db, [each.entry.id for each in listed])
    text, workspace = filters.text("q").casefold(), filters.text("workspace")
    listed = [
        each
        for each in sorted(listed, key=lambda each: each.entry.name.casefold())
        if text in each.entry.name.casefold() and workspace in ("", owners[each.entry.id].workspace_id)
    ]
    pager = Pager(page, len(listed), PAGE_SIZE, lambda to: "?" + urlencode({**filters.values, "page": to}, doseq=True))
    described = annotations.descriptions(db, [each.entry.id for each in pager.of(listed)])
    return [
        Row(entry, rights, owners[entry.id], described.get(entry.id), people.name_of(db, entry.created_by))
        for entry, rights in pager.of(listed)
    ], pager


def _page(hub: Hub, user: User, filters: Form, form: Form, page: int, *, creating: bool) -> Response[bytes]:
    with hub.read() as db:
        shown, pager = rows(db, user, filters, page)
        visible = workspaces.visible(db, user)
        own = [each for each in visible if workspaces.can_collaborate(db, user, each.id)]
    return rendering.page(
        hub,
        "collections/overview.html",
        status=form.status,
        user=user,
        rows=shown,
        pager=pager,
        filters=filters,
        form=form,
        creating=creating,
        workspaces={each.id: each.code for each in visible},
        own_workspaces={each.id: each.code for each in own},
    )


HANDLERS = [list_collections, create_collection]
