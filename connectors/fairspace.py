"""Reading a Fairspace server through the calls that its own manual gives. Nothing here changes it."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlencode

import httpx
import msgspec

from connectors import rdf, webdav
from connectors.errors import RemoteError
from connectors.http import Outbound, limited_body, require_success
from connectors.retry import Patience
from connectors.webdav import Item, Names

T = TypeVar("T")

FS = rdf.Namespace("https://fairspace.nl/ontology#")
_MAX_DOCUMENT_BYTES = 2**30
_SILENT_SECONDS = 600
_PAGE = 10_000
_ALLPROP = b"<propfind><allprop /></propfind>"
_SHOW_DELETED = {"Show-Deleted": "on"}
_VERSIONS = """SELECT ?file ?md5 ?date ?by WHERE {{
    ?file fs:belongsTo {directory} ; fs:versions/rdf:rest*/rdf:first ?version .
    ?version fs:md5 ?md5 ; fs:dateModified ?date . OPTIONAL {{ ?version fs:modifiedBy ?by }}
}}"""
_ENTITIES = """SELECT DISTINCT ?entity WHERE {{
    ?entity ?predicate [] .
    FILTER (isIRI(?entity) && STR(?entity) > {after} && !STRSTARTS(STR(?entity), {tree}))
}} ORDER BY STR(?entity) LIMIT {limit}"""


class Person(msgspec.Struct, rename="camel"):
    iri: str
    id: str
    username: str | None = None
    name: str | None = None
    email: str | None = None
    is_admin: bool = False
    can_view_public_metadata: bool = False
    can_view_public_data: bool = False
    can_add_shared_metadata: bool = False
    can_query_metadata: bool = False
    disabled: bool = False


class Workspace(msgspec.Struct):
    iri: str
    code: str | None = None
    # What older versions call the code.
    name: str | None = None
    title: str | None = None


class Stamp(NamedTuple):
    """What only SPARQL tells of a file's version."""

    md5: str
    date: str
    author: str | None


class _Bindings(msgspec.Struct):
    bindings: list[dict[str, dict[str, Any]]]


class _Results(msgspec.Struct):
    results: _Bindings


class Fairspace:
    def __init__(self, outbound: Outbound, url: str, authorization: str, patience: Patience) -> None:
        self.url = url.rstrip("/")
        self._outbound, self._patience = outbound, patience
        self._credentials = {"Authorization": authorization}
        self._tree = f"{self.url}/api/webdav"

    def current_user(self) -> Person:
        return self._json("/api/users/current", Person)

    def users(self) -> list[Person]:
        return self._json("/api/users/", list[Person])

    def workspaces(self) -> list[Workspace]:
        return self._json("/api/workspaces/", list[Workspace])

    def members(self, workspace_iri: str) -> dict[str, str]:
        return self._json(f"/api/workspaces/users/?{urlencode({'workspace': workspace_iri})}", dict[str, str])

    def children(self, names: Names) -> list[Item]:
        """Deleted ones too."""
        listed = self._propfind(webdav.url_below(self._tree, names, directory=True), {"Depth": "1"})
        return [each for each in listed if each.names and each.names[:-1] == names]

    def version(self, file: Item, number: int) -> Item:
        if number == file.number("version"):
            return file
        listed = self._propfind(webdav.url_below(self._tree, file.names), {"Depth": "0", "Version": str(number)})
        if len(listed) != 1:
            raise RemoteError(f"The server does not describe version {number}.")
        return listed[0]

    def download(self, file: Item, number: int, consume: Callable[[Iterator[bytes]], T]) -> T:
        """`consume` is called anew for each attempt."""

        def attempt() -> T:
            url, headers = webdav.url_below(self._tree, file.names), {**_SHOW_DELETED, "Version": str(number)}
            with self._outbound.stream(
                "GET", url, headers=headers, credentials=self._credentials, timeout=_SILENT_SECONDS
            ) as response:
                return consume(limited_body(require_success(response), max_bytes=2**62))

        return self._patience.call(attempt)

    def describe(self, subject_iri: str) -> list[rdf.Triple]:
        url = f"{self.url}/api/metadata/?{urlencode({'subject': subject_iri})}"
        return rdf.parse(self._request("GET", url, {"Accept": rdf.TURTLE}).content, rdf.TURTLE)

    def stamps(self, directory_iri: str) -> dict[str, list[Stamp]]:
        """By IRI, the versions of the files in one directory, in no order. It needs `canQueryMetadata`."""
        found: dict[str, list[Stamp]] = {}
        for row in self._select(_VERSIONS.format(directory=_iri(directory_iri))):
            found.setdefault(row["file"], []).append(Stamp(row["md5"].lower(), row["date"], row.get("by")))
        return found

    def subjects(self, tree_iri: str) -> Iterator[str]:
        """Every IRI outside the file tree that has metadata. It needs `canQueryMetadata`."""
        after = ""
        while rows := self._select(_ENTITIES.format(after=rdf.Literal(after), tree=rdf.Literal(tree_iri), limit=_PAGE)):
            yield from (row["entity"] for row in rows)
            after = rows[-1]["entity"]

    def _select(self, query: str) -> list[dict[str, str]]:
        headers = {"Content-Type": "application/sparql-query", "Accept": "application/json"}
        text = f"PREFIX fs: <{FS.iri}> PREFIX rdf: <{rdf.RDF.iri}> {query}"
        results = _decoded(self._request("POST", f"{self.url}/api/rdf/query", headers, text.encode()), _Results)
        return [{name: str(term.get("value")) for name, term in row.items()} for row in results.results.bindings]

    def _propfind(self, url: str, headers: Mapping[str, str]) -> list[Item]:
        return webdav.items(self._request("PROPFIND", url, {**_SHOW_DELETED, **headers}, _ALLPROP).content, self._tree)

    def _json(self, path: str, kind: type[T]) -> T:
        return _decoded(self._request("GET", self.url + path, {"Accept": "application/json"}), kind)

    def _request(self, method: str, url: str, headers: Mapping[str, str], body: bytes | None = None) -> httpx.Response:
        options: dict[str, Any] = {"headers": headers, "credentials": self._credentials, "content": body}
        options |= {"max_bytes": _MAX_DOCUMENT_BYTES, "timeout": _SILENT_SECONDS, "seconds": 3600}
        return self._patience.call(lambda: require_success(self._outbound.request(method, url, **options)))


def grants(collection: Item) -> dict[str, str]:
    """Levels by the IRI of a user or workspace."""
    joined = ",".join(collection.properties.get(name, "") for name in ("userPermissions", "workspacePermissions"))
    return {iri: level for iri, _, level in (each.strip().rpartition(" ") for each in joined.split(",")) if iri}


def _iri(text: str) -> rdf.NamedNode:
    try:
        return rdf.NamedNode(text)
    except ValueError as error:
        raise RemoteError(f"The server gave {text!r} as an IRI: {error}") from error


def _decoded(response: httpx.Response, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(response.content, type=kind, strict=False)
    except msgspec.DecodeError as error:
        raise RemoteError(f"{response.url.copy_with(query=None)} does not answer as Fairspace does: {error}") from error
