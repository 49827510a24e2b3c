"""What clients ask in order to learn how this site is set up."""

from typing import Any

from litestar import Response, Router, get, post
from litestar.params import FromPath, JSONBody
from litestar.types import Scope
from msgspec import field

from app.exchange.federation import site, storages
from app.store.hub import Hub
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub
from app.web.remotes.callers import caller_of

# An SVG may hold a script, which must not run when the icon is opened as a page.
_ICON_HEADERS = {
    "content-security-policy": "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:",
    "x-content-type-options": "nosniff",
    "cache-control": "private, max-age=3600",
}
_UNITS = (("TB", 2**40), ("GB", 2**30), ("MB", 2**20), ("KB", 2**10), ("B", 1))


class ConfigBody(Body):
    max_file_size: str
    max_file_size_bytes: int


class ServiceBody(Body):
    name: str
    url: str
    icon_path: str | None


class StorageBody(Body):
    name: str
    label: str
    path: str
    search_path: str | None
    root_directory_iri: str


class SourceBody(Body):
    name: str
    label: str
    path: str | None
    icon_path: str | None


class StorageQuery(Body):
    query: str
    parent_iri: str | None = field(default=None, name="parentIRI")


@get("/features", sync_to_thread=False)
def list_features(hub: TheHub, user: SignedIn) -> list[str]:
    return list(hub.settings.features)


@get("/config", sync_to_thread=False)
def read_config(hub: TheHub, user: SignedIn) -> ConfigBody:
    size = int(hub.settings.max_file_size)
    # Fairspace's units are powers of 1024.
    unit, factor = next(each for each in _UNITS if size % each[1] == 0)
    return ConfigBody(f"{size // factor}{unit}", size)


@get("/status", sync_to_thread=False)
def read_status(user: SignedIn) -> Response[bytes]:
    """Empty. It tells a client that its credentials still hold."""
    return Response(b"", media_type="text/plain")


@get("/services", sync_to_thread=False)
def list_services(hub: TheHub, user: SignedIn) -> list[ServiceBody]:
    """The client fills in `${username}`."""
    return [ServiceBody(each.name, each.url, site.icon_path(each.icon_name)) for each in hub.settings.services]


@get("/icons/{name:str}", sync_to_thread=True)
def read_icon(hub: TheHub, user: SignedIn, name: FromPath[str]) -> Response[bytes]:
    return _icon(hub, name)


@get("/iconsvg/{name:str}", sync_to_thread=True)
def read_icon_by_older_name(hub: TheHub, user: SignedIn, name: FromPath[str]) -> Response[bytes]:
    return _icon(hub, name)


@get("/storages", sync_to_thread=False)
def list_storages(hub: TheHub, user: SignedIn) -> list[StorageBody]:
    """Each `path` is a read-only WebDAV tree."""
    return [
        StorageBody(
            each.name,
            each.label,
            storages.proxy_path(each),
            each.search_url and f"/api/storages/{each.name}/search",
            each.root_directory_iri,
        )
        for each in hub.settings.storages
    ]


@post("/storages/{name:str}/search/files", status_code=200, sync_to_thread=True)
def search_storage(
    hub: TheHub, user: SignedIn, scope: Scope, name: FromPath[str], data: JSONBody[StorageQuery]
) -> storages.Hits:
    return storages.search(hub, caller_of(hub, scope, user), site.storage(hub, name), data.query, data.parent_iri)


@get("/metadata-sources", sync_to_thread=False)
def list_metadata_sources(hub: TheHub, user: SignedIn) -> list[SourceBody]:
    """Below each `path` are that server's `views`, `vocabulary` and `metadata`. This hub's own entry has none."""
    return [
        SourceBody(x.name, x.label, x.url and f"/api/metadata-sources/{x.name}", site.icon_path(x.icon_name))
        for x in hub.settings.metadata_sources
    ]


def _icon(hub: Hub, name: str) -> Response[bytes]:
    return Response(site.icon(hub, name), media_type="image/svg+xml", headers=_ICON_HEADERS)


_handlers: list[Any] = [list_features, read_config, read_status, list_services, read_icon, read_icon_by_older_name]
_handlers += [list_storages, search_storage, list_metadata_sources]
router = Router("/api", route_handlers=_handlers, tags=["Configuration"])
