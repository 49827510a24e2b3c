"""The read-only browser of an external storage."""

import re
from typing import Any
from urllib.parse import quote, unquote, urlencode

from litestar import Response, get
from litestar.params import FromPath, FromQuery
from litestar.types import Scope

from app.accounts.user import User
from app.exchange.federation import site, storages
from app.settings.federation import Storage
from app.store.hub import Hub
from app.web.dependencies import SignedIn, TheHub
from app.web.pages import rendering
from app.web.pages.paging import Pager
from app.web.paging import PageNumber
from app.web.remotes.callers import caller_of
from connectors.webdav import Item, Names

_PAGE_SIZE = 200
# Shown in words of their own, or only of use to programs.
_NOT_LISTED = {"displayname", "name", "iscollection", "isreadonly", "getetag", "getcreated", "creationdate", "iri"}
_NOT_LISTED |= {"getlastmodified", "getcontentlength", "getcontenttype", "comment", "metadataLinks", "metadataEntities"}
_NOT_LISTED |= {"availableStatuses", "availableAccessModes", "createdBy"}


@get("/external-storages/{name:str}", sync_to_thread=True)
def browse_storage(
    hub: TheHub, user: SignedIn, scope: Scope, name: FromPath[str], q: FromQuery[str] = "", page: PageNumber = 1
) -> Response[bytes]:
    return _browse(hub, user, scope, name, q, page)


@get("/external-storages/{name:str}/{below:path}", sync_to_thread=True)
def browse_in_storage(
    hub: TheHub, user: SignedIn, scope: Scope, name: FromPath[str], q: FromQuery[str] = "", page: PageNumber = 1
) -> Response[bytes]:
    return _browse(hub, user, scope, name, q, page)


def _browse(hub: Hub, user: User, scope: Scope, name: str, query: str, page: int) -> Response[bytes]:
    """A file's address shows its directory, with the file in the side panel."""
    storage, caller = site.storage(hub, name), caller_of(hub, scope, user)
    names = tuple(unquote(each) for each in scope["raw_path"].partition(b"?")[0].split(b"/") if each)[2:]
    selected, children = storages.listing(hub, caller, storage, names)
    directory = selected
    if not selected.is_directory:
        directory, children = storages.listing(hub, caller, storage, names[:-1])
        page = next((at // _PAGE_SIZE + 1 for at, each in enumerate(children) if each.names == names), page)
    hits = None
    if query := query.strip():
        found = storages.search(hub, caller, storage, query, directory.properties.get("iri")).results
        hits = [(each, storages.names_of(storage, each.id)) for each in found]
    here = _route(storage, directory.names)
    return rendering.page(
        hub,
        "federation/storage.html",
        user=user,
        storage=storage,
        route=lambda names: _route(storage, names),
        download=lambda item: f"{storages.proxy_path(storage)}/{quote(item.path)}",
        directory=directory,
        selected=selected,
        children=children,
        pager=Pager(page, len(children), _PAGE_SIZE, lambda at: f"{hub.url(here)}?{urlencode({'page': at})}"),
        query=query,
        hits=hits,
        linked=_linked(selected),
        others={key: text for key, text in selected.properties.items() if key not in _NOT_LISTED and not _is_flag(key)},
    )


def _route(storage: Storage, names: Names) -> str:
    return "/".join([f"/external-storages/{storage.name}", *(quote(each, safe="") for each in names)])


def _linked(item: Item) -> list[str]:
    joined = item.properties.get("metadataLinks") or item.properties.get("metadataEntities", "")
    return [each for each in re.split(r",\s*(?=[A-Za-z][\w+.-]*:)", joined) if each]


def _is_flag(key: str) -> bool:
    """What the caller could do at the remote itself. Here they can only read."""
    return re.fullmatch("can[A-Z].*", key) is not None


HANDLERS: list[Any] = [browse_storage, browse_in_storage]
