"""The side panel about one item, and a file's preview."""

from typing import Any
from urllib.parse import urlsplit

from litestar import Response

from app.errors import NotFound
from app.repository import access, files, paths, shares
from app.repository.rule import Access
from app.store.transaction import Reader
from app.web.pages import people, previews, rendering
from app.web.pages.collections.context import Item
from app.web.pages.posted import Form

LISTED_VERSIONS = 20


def variables(db: Reader, item: Item, *, all_versions: bool = False) -> dict[str, Any]:
    entry, rights = item.entry, item.rights
    history = files.history(db, item.user, entry.path, show_deleted=True) if entry.is_file else []
    history = history if all_versions else history[:LISTED_VERSIONS]
    authors = {entry.created_by, entry.deleted_by, *(each.created_by for each in history)}
    readable = rights.can_read and not entry.deleted_at
    links = shares.visible(db, item.user, entry.path) if rights.can_manage else []
    return {
        **item.variables(db),
        "readable": readable,
        "has_preview": readable and previews.kind_of(entry.name, entry.content_type, entry.size),
        "history": history,
        "names": {each: people.name_of(db, each) for each in authors},
        "share_links": [each.link for each in links if each.entry.id == entry.id],
        "link_days": _link_days(db.hub.settings.share_link_max_days),
    }


def show(db: Reader, item: Item, query: Form) -> Response[bytes]:
    return rendering.page(db.hub, "collections/panel.html", **variables(db, item, all_versions=query.checked("all")))


def preview(db: Reader, item: Item, query: Form) -> Response[bytes]:
    entry, hub = item.entry, db.hub
    access.require_level(item.rights, Access.READ)
    if not entry.sha256 or entry.deleted_at:
        raise NotFound(f"There is no file at /{entry.path}.")
    shown = previews.read(
        hub, entry.sha256, entry.size or 0, previews.kind_of(entry.name, entry.content_type, entry.size)
    )
    if shown.kind and shown.kind not in previews.PLAYED:
        hub.audit.record("FS_READ", item.user, path=f"/{entry.path}", version=entry.version, success=True)
    top, _, path = entry.path.partition("/")

    def locate(other: str, as_picture: bool) -> str:
        if not as_picture:
            return urlsplit(hub.url(f"/collections/{paths.encoded(f'{top}/{other}')}")).path
        version = f"?version={entry.version}" if other == path else ""
        return urlsplit(hub.url()).path + f"{paths.WEBDAV_ROOT}/{paths.encoded(f'{top}/{other}')}{version}"

    return rendering.page(hub, "parts/preview.html", **previews.variables(shown, path, locate) | {"name": entry.name})


def _link_days(longest: float) -> list[float]:
    return [days for days in (1, 7, 30, 90, 365) if days <= longest] or [longest]
