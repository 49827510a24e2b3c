"""External storages: other WebDAV servers, read through the hub. The remote decides who sees what."""

import json
from collections.abc import Mapping
from contextlib import AbstractContextManager
from urllib.parse import urlencode, urlsplit

import httpx
import msgspec
from lxml import etree

from app.errors import NotFound
from app.exchange.federation import remotes
from app.exchange.federation.credentials import Caller
from app.settings.federation import Storage
from app.store.hub import Hub
from connectors import webdav
from connectors.errors import RemoteError
from connectors.webdav import Item, Names


class Hit(msgspec.Struct):
    id: str
    label: str | None = None
    type: str | None = None
    comment: str | None = None


class Hits(msgspec.Struct):
    results: list[Hit]
    query: str | None = None


def proxy_path(storage: Storage) -> str:
    return f"/api/storages/{storage.name}/webdav"


def request(
    hub: Hub,
    caller: Caller,
    storage: Storage,
    method: str,
    names: Names,
    headers: Mapping[str, str],
    *,
    directory: bool = False,
    version: int | None = None,
    body: bytes | None = None,
) -> AbstractContextManager[httpx.Response]:
    """Send a WebDAV request to an external storage on the caller's behalf."""
    url = webdav.url_below(storage.url, remotes.checked(names), directory=directory or not names)
    url += f"?{urlencode({'version': version})}" if version else ""
    return remotes.ask(hub, caller, storage, method, url, root=storage.url, headers=headers, body=body)


def listing(hub: Hub, caller: Caller, storage: Storage, names: Names) -> tuple[Item, list[Item]]:
    """The item, and what it holds: directories first, then by name."""
    headers = {"Depth": "1", "With-Metadata-Links": "true", "Content-Type": "application/xml"}
    with request(hub, caller, storage, "PROPFIND", names, headers, body=webdav.ALLPROP) as response:
        found = webdav.items(remotes.document(storage, response), storage.url)
    itself = next((each for each in found if each.names == names), None)
    if itself is None:
        raise RemoteError(f"The listing that {storage.label} gave is about another path. Its URL may be set wrongly.")
    children = (each for each in found if each.names and each.names[:-1] == names)
    return itself, sorted(children, key=lambda each: (not each.is_directory, each.name.casefold()))


def through_proxy(hub: Hub, storage: Storage, listed: bytes) -> bytes:
    """The listing with the proxy's addresses. What lies outside the storage cannot be reached, and is left out."""
    proxy = hub.url(proxy_path(storage))
    root = webdav.multistatus(listed)
    for response in root.findall("{DAV:}response"):
        href = response.find("{DAV:}href")
        if href is None or (names := webdav.names_below(storage.url, href.text or "")) is None:
            root.remove(response)
        else:
            href.text = webdav.url_below(urlsplit(proxy).path, names, directory=(href.text or "").endswith("/"))
    for etag in root.iter("{DAV:}getetag"):
        etag.text = (etag.text or "").replace(storage.root_directory_iri.rstrip("/"), proxy)
    return etree.tostring(root, encoding="utf-8", xml_declaration=True)


def search(hub: Hub, caller: Caller, storage: Storage, query: str, parent_iri: str | None = None) -> Hits:
    """Search an external storage through its own search endpoint."""
    if not (url := storage.search_url):
        raise NotFound(f"{storage.label} cannot be searched.")
    body = json.dumps({"query": query, "parentIRI": parent_iri}).encode()
    headers = {"Content-Type": "application/json", "Accept": "application/json"}
    with remotes.ask(hub, caller, storage, "POST", url, root=url, headers=headers, body=body) as response:
        answer = remotes.json_object(storage, response)
    try:
        return Hits(msgspec.convert(answer, Hits).results, query)
    except msgspec.ValidationError as error:
        raise RemoteError(f"The search results of {storage.label} cannot be read: {error}") from error


def names_of(storage: Storage, iri: str) -> Names | None:
    """Where in the storage the thing with this IRI is."""
    return webdav.names_below(storage.root_directory_iri, iri)
