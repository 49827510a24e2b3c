from typing import Any

import msgspec
from litestar import Response, Router, delete, get, patch, post
from litestar.params import FromPath, JSONBody
from msgspec import UNSET, UnsetType

from app.preservation import archives
from app.preservation.archives import Destination
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class ArchiveFields(Body):
    name: str | UnsetType = UNSET
    protocol: str | UnsetType = UNSET
    dialect: str | UnsetType = UNSET
    url: str | UnsetType = UNSET
    username: str | UnsetType | None = UNSET
    password: str | UnsetType | None = UNSET
    bag_profile: str | UnsetType | None = UNSET
    options: dict[str, str | int | bool | None] | UnsetType = UNSET

    def given(self) -> dict[str, Any]:
        fields = {name: value for name, value in msgspec.structs.asdict(self).items() if value is not UNSET}
        if self.options:
            fields["options"] = {name: _as_text(value) for name, value in self.options.items()}
        return fields | {name: fields[name] or "" for name in ("username", "password") if name in fields}


class ArchiveBody(Body):
    id: str
    name: str
    protocol: str
    dialect: str
    url: str
    username: str | None
    has_login: bool
    bag_profile: str
    options: dict[str, str]


def _as_text(value: str | int | None) -> str | None:
    return str(value).lower() if isinstance(value, int) else value


def _archive_body(shown: Destination) -> ArchiveBody:
    archive = shown.archive
    return ArchiveBody(
        id=shown.id,
        name=shown.name,
        protocol=archive.protocol,
        dialect=archive.dialect,
        url=archive.url,
        username=shown.shown_username,
        has_login=bool(archive.username or archive.password),
        bag_profile=shown.bag_profile,
        options=shown.shown_options,
    )


@get("/", sync_to_thread=True)
def list_archives(hub: TheHub, user: SignedIn) -> list[ArchiveBody]:
    with hub.read() as db:
        return list(map(_archive_body, archives.list_all(db, user)))


@post("/", sync_to_thread=True)
def register_archive(hub: TheHub, user: SignedIn, data: JSONBody[ArchiveFields]) -> Response[ArchiveBody]:
    with hub.write(user) as tx:
        body = _archive_body(archives.register(tx, user, data.given()))
    return Response(body, headers={"Location": hub.url(f"/api/archives/{body.id}")})


@get("/{archive:str}", sync_to_thread=True)
def show_archive(hub: TheHub, user: SignedIn, archive: FromPath[str]) -> ArchiveBody:
    """By id or by name."""
    with hub.read() as db:
        return _archive_body(archives.find(db, user, archive))


@patch("/{archive:str}", sync_to_thread=True)
def change_archive(hub: TheHub, user: SignedIn, archive: FromPath[str], data: JSONBody[ArchiveFields]) -> ArchiveBody:
    with hub.write(user) as tx:
        return _archive_body(archives.change(tx, user, archive, data.given()))


@delete("/{archive:str}", sync_to_thread=True)
def remove_archive(hub: TheHub, user: SignedIn, archive: FromPath[str]) -> None:
    with hub.write(user) as tx:
        archives.remove(tx, user, archive)


@post("/{archive:str}/check", sync_to_thread=True, status_code=200)
def check_archive(hub: TheHub, user: SignedIn, archive: FromPath[str]) -> dict[str, dict[str, str]]:
    """Sign in to the archive and list its collections. 502 says why that failed."""
    return {"collections": archives.check(hub, user, archive)}


router = Router(
    "/api/archives",
    route_handlers=[list_archives, register_archive, show_archive, change_archive, remove_archive, check_archive],
    tags=["Preservation"],
)
