from datetime import datetime
from typing import Any

import msgspec
from litestar import Router, delete, get, post
from litestar.params import FromPath, JSONBody

from app.exchange.imports import imports
from app.exchange.imports.tables import DatasetImport
from app.repository import paths, workspaces
from app.store.transaction import Reader
from app.web.api.bodies import Body
from app.web.dependencies import SignedIn, TheHub


class Source(Body):
    """`url` is a landing page or a DOI."""

    url: str


class NewImport(Source):
    """`workspace` is an IRI. `name` defaults to the dataset's title, and `files`, which holds URLs, to all."""

    workspace: str
    name: str | None = None
    files: list[str] | None = None


class FileBody(Body):
    url: str
    name: str
    size: int | None
    media_type: str | None


class PreviewBody(Body):
    name: str
    dataset: dict[str, Any]
    files: list[FileBody]
    notes: list[str]


class ImportBody(Body):
    id: str
    url: str
    workspace: str
    status: str
    collection: str | None
    files_total: int
    files_done: int
    bytes_done: int
    notes: list[str]
    date_created: datetime
    date_finished: datetime | None


def _import_body(db: Reader, row: DatasetImport) -> ImportBody:
    name = imports.collection_name(db, row)
    return ImportBody(
        id=row.id,
        url=row.url,
        workspace=workspaces.iri(db.hub, row.workspace_id),
        status=row.status,
        collection=name and paths.iri(db.hub, name),
        files_total=row.files_total,
        files_done=row.files_done,
        bytes_done=row.bytes_done,
        notes=row.notes.splitlines(),
        date_created=row.created_at,
        date_finished=row.finished_at,
    )


@post("/preview", status_code=200, sync_to_thread=True)
def preview_import(hub: TheHub, user: SignedIn, data: JSONBody[Source]) -> PreviewBody:
    """What the landing page offers. Nothing is stored."""
    offer = imports.preview(hub, user, data.url)
    files = [FileBody(*each) for each in offer.files]
    return PreviewBody(offer.name, msgspec.to_builtins(offer.dataset), files, offer.description.notes)


@post("/", status_code=202, sync_to_thread=True)
def start_import(hub: TheHub, user: SignedIn, data: JSONBody[NewImport]) -> ImportBody:
    with hub.write(user) as tx:
        return _import_body(tx, imports.start(tx, user, data.url, data.workspace, data.name, data.files))


@get("/", sync_to_thread=True)
def list_imports(hub: TheHub, user: SignedIn) -> list[ImportBody]:
    """Your own, newest first."""
    with hub.read() as db:
        return [_import_body(db, each) for each in imports.list_own(db, user)]


@get("/{import_id:str}", sync_to_thread=True)
def read_import(hub: TheHub, user: SignedIn, import_id: FromPath[str]) -> ImportBody:
    with hub.read() as db:
        return _import_body(db, imports.find(db, user, import_id))


@delete("/{import_id:str}", sync_to_thread=True)
def cancel_import(hub: TheHub, user: SignedIn, import_id: FromPath[str]) -> None:
    with hub.write(user) as tx:
        imports.cancel(tx, user, import_id)


_handlers: list[Any] = [preview_import, start_import, list_imports, read_import, cancel_import]
router = Router("/api/imports", route_handlers=_handlers, tags=["Imports"])
