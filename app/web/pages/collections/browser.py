"""The Files tab: a directory's listing, the choice of a destination, and a selection as a ZIP."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlencode

from litestar import Response

from app.errors import NotFound
from app.repository import access, directory_pages, paths, tree
from app.repository import listing as collection_listing
from app.repository.directory_pages import View
from app.repository.rule import Access
from app.repository.tree import Entry
from app.store.hub import Hub
from app.store.transaction import Reader
from app.web import downloads
from app.web.pages import rendering
from app.web.pages.collections import context, panel
from app.web.pages.collections.context import Item
from app.web.pages.posted import Form
from connectors.folders import left_out


@dataclass(frozen=True)
class Links:
    """Query strings for the listings that are one step from this one."""

    view: View

    def to(self, **changes: Any) -> str:
        view = replace(self.view, **({"page": 1} | changes))
        stated = {
            "sort": view.sort != "name" and view.sort,
            "desc": int(view.descending),
            "q": view.containing,
            "deleted": int(view.show_deleted),
            "page": view.page > 1 and view.page,
        }
        return "?" + urlencode({name: value for name, value in stated.items() if value})


def page(db: Reader, item: Item, query: Form) -> Response[bytes]:
    """A file's address opens its folder, with the file selected."""
    variables = _listing(db, item, query)
    beside = rendering.render(db.hub, "collections/panel.html", **panel.variables(db, item)).decode()
    return rendering.page(db.hub, "collections/browser.html", **variables, panel=beside, left_out=left_out.as_json())


def listing(db: Reader, item: Item, query: Form) -> Response[bytes]:
    return rendering.page(db.hub, "collections/listing.html", **_listing(db, item, query))


def _listing(db: Reader, item: Item, query: Form) -> dict[str, Any]:
    directory = context.locate(db, item.user, paths.split(item.entry.path)[0]) if item.entry.is_file else item
    view = _view(query, show_deleted=query.checked("deleted") or bool(item.entry.deleted_at))
    return {
        **directory.variables(db),
        "view": view,
        "links": Links(view),
        "listed": directory_pages.page(db, item.user, directory.entry.path, view),
        "selected": item.entry if item.entry.is_file else None,
        "above": paths.ancestors(directory.entry.path),
        "writable": item.rights.can_write and not directory.entry.deleted_at,
    }


def folders(db: Reader, item: Item, query: Form) -> Response[bytes]:
    """`top` lists the collections that the user may write in, in place of the item's folders."""
    at_top, view = query.checked("top"), _view(query)
    if at_top:
        writable = [each.entry for each in collection_listing.collections(db, item.user) if each.rights.can_write]
        listed = directory_pages.Page(writable, False, len(writable))
    else:
        listed = directory_pages.page(db, item.user, item.entry.path, view, only_directories=True)
    above = paths.ancestors(item.entry.path)
    variables: dict[str, Any] = {"at_top": at_top, "listed": listed, "above": above, "view": view}
    return rendering.page(db.hub, "collections/folders.html", **item.variables(db), **variables)


def download(db: Reader, item: Item, query: Form) -> Response[Any]:
    """By id, since a hundred names would make too long an address."""
    access.require_level(item.rights, Access.READ)
    ids = [int(each) for each in query.text("ids").split(",") if each.isascii() and each.isdigit() and len(each) < 18]
    chosen = [
        each for each in tree.get_many(db, ids).values() if each.parent_id == item.entry.id and not each.deleted_at
    ]
    if not chosen or len(chosen) != len(set(ids)):
        raise NotFound("Some of the selection is no longer in this folder. Reload the page and select again.")
    return downloads.zip_download(db.hub, f"{item.entry.name}.zip", _members(db.hub, item, chosen))


def _members(hub: Hub, item: Item, chosen: list[Entry]) -> Iterator[downloads.Member]:
    for each in chosen:
        hub.audit.record("FS_READ", item.user, path=f"/{each.path}", version=each.version or None, success=True)
        yield downloads.Member(each.name, each.last_modified, each.sha256, each.size or 0, each.content_type)
        if not each.is_file:
            yield from downloads.members_below(hub, each.id, f"{each.name}/")


def _view(query: Form, *, show_deleted: bool = False) -> View:
    sort, number = query.text("sort") or "name", query.whole_number("page") or 1
    return View(sort, query.checked("desc"), query.text("q"), show_deleted, number)
