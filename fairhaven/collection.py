"""A collection on a running hub, over WebDAV."""

import secrets
from collections.abc import Iterable
from typing import Any, Self
from urllib.parse import quote, unquote

from connectors import xml
from fairhaven.connection import Connection
from fairhaven.errors import Error
from fairhaven.local_files import name_on_hub

# Where an admin's collections go when no workspace is named.
DEFAULT_WORKSPACE = "Research data"

_PROPFIND = (
    '<d:propfind xmlns:d="DAV:" xmlns:fs="https://fairspace.nl/ontology#"><d:prop><d:displayname/><d:iscollection/>'
    "<fs:iri/><fs:sha256/><fs:status/><fs:comment/><fs:canManage/></d:prop></d:propfind>"
)


class RemoteCollection:
    def __init__(self, hub: Connection, name: str) -> None:
        self.hub, self.name = hub, name
        self.route = f"/api/webdav/{quote(name, safe='')}"
        self._properties: dict[str, str] = {}

    @classmethod
    def at(cls, hub: Connection, iri: str) -> Self:
        return cls(hub, unquote(iri.rstrip("/").rpartition("/")[2])).look()

    @property
    def exists(self) -> bool:
        return bool(self._properties)

    @property
    def iri(self) -> str:
        return self._properties["iri"]

    @property
    def writable(self) -> bool:
        return self._properties.get("status", "Active") == "Active"

    @property
    def description(self) -> str | None:
        return self._properties.get("comment")

    def look(self) -> Self:
        """Ask the hub how the collection stands. One that the user does not manage is refused."""
        found = self.hub.request("PROPFIND", self.route, headers={"Depth": "0"}, allow=(403, 404))
        if found.status_code == 404:
            return self
        if found.status_code != 403:
            self._properties = self._list("", depth=0)[0]
        if self._properties.get("canManage") != "TRUE":
            raise Error(f"The collection {self.name} is someone else's. Name another with --collection.")
        return self

    def create(self, workspace: str) -> None:
        """Make the collection in the workspace with this code, and that too if it is missing."""
        listed = self.hub.json("GET", "/api/workspaces/")
        found = next((each for each in listed if each["code"] == workspace), None)
        found = found or self.hub.json("PUT", "/api/workspaces/", json={"code": workspace})
        self.hub.request("MKCOL", self.route, headers={"Owner": found["iri"]})
        self.look()

    def publication(self) -> dict[str, Any] | None:
        if not self.exists:
            return None
        return next(iter(self.hub.json("GET", "/api/publications/", params={"collection": self.iri})), None)

    def checksums(self, directory: str = "") -> dict[str, str | None]:
        """Return the SHA-256 of every file in the collection, by path."""
        found: dict[str, str | None] = {}
        for item in self._list(directory, depth=1)[1:] if self.exists else ():
            path = directory + item["displayname"]
            is_folder = item["iscollection"] == "TRUE"
            found.update(self.checksums(f"{path}/") if is_folder else {name_on_hub(path): item.get("sha256")})
        return found

    def put(self, path: str, content: bytes | Iterable[bytes], headers: dict[str, str]) -> str | None:
        """Upload one file, and return the `Repr-Digest` of what the hub has stored."""
        answer = self.hub.request("PUT", f"{self.route}/{quote(path)}", content=content, headers=headers)
        digest: str | None = answer.headers.get("repr-digest")
        return digest

    def put_many(self, files: Iterable[tuple[str, bytes, dict[str, str]]]) -> None:
        """Upload paths with their content and headers in one request, all or none."""
        boundary = secrets.token_hex(24)
        pieces = [f'--{boundary}\r\nContent-Disposition: form-data; name="action"\r\n\r\nupload_files'.encode()]
        for path, content, headers in files:
            disposition = f'Content-Disposition: form-data; name="{quote(path)}"; filename="file"'
            lines = "", f"--{boundary}", disposition, *(f"{name}: {value}" for name, value in headers.items()), "", ""
            pieces += "\r\n".join(lines).encode(), content
        body = b"".join([*pieces, f"\r\n--{boundary}--\r\n".encode()])
        form = {"Content-Type": f"multipart/form-data; boundary={boundary}"}
        self.hub.request("POST", self.route, content=body, headers=form)

    def delete(self, path: str) -> None:
        self.hub.request("DELETE", f"{self.route}/{quote(path)}")

    def copy(self, path: str, destination: str) -> None:
        """Copy a file on the hub, which sends no bytes."""
        names = destination.split("/")
        for depth in range(1, len(names)):
            self.hub.request("MKCOL", f"{self.route}/{quote('/'.join(names[:depth]))}", allow=(405,))
        headers = {"Destination": f"{self.iri}/{quote(destination)}"}
        self.hub.request("COPY", f"{self.route}/{quote(path)}", headers=headers)

    def describe(self, description: str | None, keywords: Iterable[str]) -> None:
        from connectors import rdf

        subject = rdf.NamedNode(self.iri)
        triples = [rdf.Triple(subject, rdf.DCAT.keyword, rdf.Literal(keyword)) for keyword in keywords]
        if description:
            triples.append(rdf.Triple(subject, rdf.RDFS.comment, rdf.Literal(description)))
        if triples and self.writable:
            document = rdf.serialize(triples, rdf.TURTLE)
            self.hub.request("PATCH", "/api/metadata/", content=document, headers={"Content-Type": rdf.TURTLE})

    def _list(self, directory: str, *, depth: int) -> list[dict[str, str]]:
        url = f"{self.route}/{quote(directory)}"
        answer = self.hub.request("PROPFIND", url, content=_PROPFIND, headers={"Depth": str(depth)})
        return [
            {str(each.tag).rpartition("}")[2]: each.text for each in item.iterfind(".//{DAV:}prop/*") if each.text}
            for item in xml.parse(answer.content)
        ]


def workspace_for(hub: Connection, code: str | None) -> str:
    """Return the code of the workspace that a new collection goes into."""
    if hub.json("GET", "/api/users/current")["isAdmin"]:
        return code or DEFAULT_WORKSPACE
    own: list[str] = [each["code"] for each in hub.json("GET", "/api/workspaces/") if each["canCollaborate"]]
    if code in own or (code is None and len(own) == 1):
        return code or own[0]
    if not own:
        raise Error("You are in no workspace yet. Ask an administrator to add you to one.")
    raise Error(f"Choose one of your workspaces with --workspace: {', '.join(own)}.")
