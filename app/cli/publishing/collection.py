"""A collection on a running hub, over WebDAV."""

from collections.abc import Iterable, Sequence
from urllib.parse import quote

import click

from app.cli.remote import Remote
from connectors import rdf, xml

# Where an admin's collections go when no workspace is named.
DEFAULT_WORKSPACE = "Research data"

_PROPFIND = (
    '<d:propfind xmlns:d="DAV:" xmlns:fs="https://fairspace.nl/ontology#"><d:prop><d:displayname/><d:iscollection/>'
    "<fs:iri/><fs:sha256/><fs:status/><fs:accessMode/><fs:canManage/></d:prop></d:propfind>"
)


class RemoteCollection:
    def __init__(self, remote: Remote, name: str) -> None:
        self.remote = remote
        self.name = name
        self._url = f"/api/webdav/{quote(name, safe='')}"
        self._properties: dict[str, str] = {}

    @property
    def iri(self) -> str:
        return self._properties["iri"]

    @property
    def writable(self) -> bool:
        return self._properties["status"] == "Active"

    def create_if_missing(self, workspace: str | None) -> None:
        found = self.remote.request("PROPFIND", self._url, headers={"Depth": "0"}, allow=(403, 404))
        if found.status_code == 404:
            self.remote.request("MKCOL", self._url, headers={"Owner": self._workspace_iri(workspace)})
        if found.status_code != 403:
            self._properties = self._list("", depth=0)[0]
        if self._properties.get("canManage") != "TRUE":
            raise click.ClickException(f"The collection {self.name} is someone else's. Name another with --collection.")

    def checksums(self, directory: str = "") -> dict[str, str | None]:
        """The SHA-256 of every file in the collection, by path."""
        found: dict[str, str | None] = {}
        for item in self._list(directory, depth=1)[1:]:
            path = directory + item["displayname"]
            found.update(self.checksums(f"{path}/") if item["iscollection"] == "TRUE" else {path: item.get("sha256")})
        return found

    def put(self, path: str, chunks: Iterable[bytes], headers: dict[str, str]) -> None:
        self.remote.request("PUT", f"{self._url}/{quote(path)}", content=chunks, headers=headers)

    def describe(self, description: str | None, keywords: Sequence[str]) -> None:
        subject = rdf.NamedNode(self.iri)
        triples = [rdf.Triple(subject, rdf.DCAT.keyword, rdf.Literal(keyword)) for keyword in keywords]
        if description:
            triples.append(rdf.Triple(subject, rdf.RDFS.comment, rdf.Literal(description)))
        if triples and self.writable:
            document = rdf.serialize(triples, rdf.TURTLE)
            self.remote.request("PATCH", "/api/metadata/", content=document, headers={"Content-Type": rdf.TURTLE})

    def _list(self, directory: str, *, depth: int) -> list[dict[str, str]]:
        url = f"{self._url}/{quote(directory)}"
        answer = self.remote.request("PROPFIND", url, content=_PROPFIND, headers={"Depth": str(depth)})
        return [
            {str(each.tag).rpartition("}")[2]: each.text for each in item.iterfind(".//{DAV:}prop/*") if each.text}
            for item in xml.parse(answer.content)
        ]

    def _workspace_iri(self, code: str | None) -> str:
        is_admin = self.remote.request("GET", "/api/users/current").json()["isAdmin"]
        workspaces = self.remote.request("GET", "/api/workspaces/").json()
        own: dict[str, str] = {each["code"]: each["iri"] for each in workspaces if each["canCollaborate"]}
        if is_admin:
            code = code or DEFAULT_WORKSPACE
            return own.get(code) or str(
                self.remote.request("PUT", "/api/workspaces/", json={"code": code}).json()["iri"]
            )
        if code in own or (code is None and len(own) == 1):
            return own[code] if code else next(iter(own.values()))
        if not own:
            raise click.ClickException("You are in no workspace yet. Ask an administrator to add you to one.")
        raise click.ClickException(f"Choose one of your workspaces with --workspace: {', '.join(own)}.")
