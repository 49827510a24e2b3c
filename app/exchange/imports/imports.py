"""Asking for an import, following it and calling it off."""

import json
from enum import StrEnum

from sqlmodel import col, select

from app.accounts.user import User
from app.errors import AlreadyExists, Conflict, DomainError, Forbidden, NotFound
from app.exchange.imports import landing_page
from app.exchange.imports.tables import DatasetImport
from app.repository import collections, tree, workspaces
from app.repository.tables import Workspace
from app.store import jobs
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.signposting.visit import Visit

MAX_ACTIVE = 10
MAX_LISTED = 200


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


ACTIVE = (Status.QUEUED.value, Status.RUNNING.value)


class ImportDataset(jobs.Task, frozen=True):
    import_id: str


class DiscardDownloads(jobs.Task, frozen=True):
    import_id: str


def destinations(db: Reader, user: User) -> list[Workspace]:
    """List the workspaces that the user may import into."""
    return [each for each in workspaces.visible(db, user) if workspaces.can_collaborate(db, user, each.id)]


def preview(hub: Hub, user: User, url: str) -> landing_page.Found:
    """Read a landing page, and tell what an import would bring."""
    with hub.read() as db:
        if not (user.is_admin or destinations(db, user)):
            raise Forbidden("An import goes into a workspace, and you are in none. Ask to be added to one.")
    return landing_page.look(Visit(hub.outbound, landing_page.landing_page(url)))


def start(
    tx: Transaction, user: User, url: str, workspace_iri: str, name: str | None, chosen: list[str] | None
) -> DatasetImport:
    """Queue the import of a dataset, or of the `chosen` URLs among its files."""
    url, workspace = landing_page.landing_page(url), workspaces.by_iri(tx, workspace_iri)
    if not workspaces.can_collaborate(tx, user, workspace.id):
        raise Forbidden(f"Only the people of {workspace.code} may import a dataset there.")
    if chosen is not None and not chosen:
        raise DomainError("Choose at least one file.")
    if name is not None:
        require_free_name(tx, name := collections.checked_name(name))
    active = select(DatasetImport.id).where(DatasetImport.user_id == user.id, col(DatasetImport.status).in_(ACTIVE))
    if len(tx.all(active)) >= MAX_ACTIVE:
        raise Conflict(f"You have {MAX_ACTIVE} imports under way. Wait for one to end.")
    row = DatasetImport(
        user_id=user.id, url=url, workspace_id=workspace.id, name=name, status=Status.QUEUED.value, created_at=tx.now
    )
    row.chosen = None if chosen is None else json.dumps(chosen)
    jobs.enqueue(tx, ImportDataset(tx.add(row).id))
    tx.audit("IMPORT_START", url=url, workspace=workspace_iri)
    return row


def find(db: Reader, user: User, import_id: str) -> DatasetImport:
    """Look up an import, for the user who asked for it or an administrator."""
    row = db.get(DatasetImport, import_id) if import_id.isprintable() else None
    if row is None or not (row.user_id == user.id or user.is_admin):
        raise NotFound(f"You have no import with the id {import_id}.")
    return row


def list_own(db: Reader, user: User) -> list[DatasetImport]:
    """List the user's imports, newest first."""
    own = select(DatasetImport).where(DatasetImport.user_id == user.id)
    return db.all(own.order_by(col(DatasetImport.created_at).desc()).limit(MAX_LISTED))


def collection_name(db: Reader, row: DatasetImport) -> str | None:
    """Return the present name of the collection that an import made."""
    entry = tree.get(db, row.collection_id) if row.collection_id else None
    return entry.name if entry and not entry.deleted_at else None


def cancel(tx: Transaction, user: User, import_id: str) -> None:
    """Cancel an import that has not begun to fill its collection."""
    row = find(tx, user, import_id)
    if row.status not in ACTIVE or row.collection_id:
        raise Conflict("This import can no longer be cancelled.")
    end(tx, row, Status.CANCELLED)
    tx.audit("IMPORT_CANCEL", url=row.url)


def end(tx: Transaction, row: DatasetImport, status: Status, *notes: str) -> None:
    row.status, row.finished_at, row.notes = status.value, tx.now, "\n".join(notes).replace("\0", "")
    jobs.enqueue(tx, DiscardDownloads(row.id))


def require_free_name(db: Reader, name: str) -> None:
    try:
        collections.require_free_name(db, name)
    except AlreadyExists as error:
        raise Conflict(f"{error} Choose another name.") from error
