"""The import job. The collection is made only when every chosen file has arrived and been checked."""

import json
import shutil
import time
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

from app.accounts import users
from app.accounts.user import User
from app.catalog import file_metadata
from app.errors import DomainError, Forbidden, StorageFull, TooLarge
from app.exchange.imports import collection_metadata, imports, landing_page, own_description
from app.exchange.imports.imports import ACTIVE, DiscardDownloads, ImportDataset, Status
from app.exchange.imports.tables import DatasetImport
from app.repository import collections, files, paths, quotas, tree, workspaces
from app.repository.batches import Arrival
from app.store import jobs
from app.store.blobs import CHUNK_BYTES, reporting_full_disk
from app.store.hub import Hub
from app.store.transaction import Reader, Transaction
from connectors.bags.names import portable, stored_names, unused_folder
from connectors.signposting import contents
from connectors.signposting.items import Saved, download
from connectors.signposting.parsing import FoundLink
from connectors.signposting.visit import Visit

# A longer transaction would hold up every other writer.
_FILES_AT_ONCE = 500
_REPORT_SECONDS = 1


class _Cancelled(Exception): ...


def run(hub: Hub, task: ImportDataset) -> None:
    try:
        _Run(hub, task.import_id).carry_out()
    except (_Cancelled, FileNotFoundError):
        # Cancelling takes the folder of downloads away at any moment.
        with hub.read() as db:
            if (row := db.get(DatasetImport, task.import_id)) and row.status in ACTIVE:
                raise
        discard(hub, DiscardDownloads(task.import_id))


def give_up(tx: Transaction, task: ImportDataset, reason: str) -> None:
    if (row := tx.get(DatasetImport, task.import_id)) and row.status in ACTIVE:
        partly = ["The collection holds only a part of the files."] if row.collection_id else []
        imports.end(tx, row, Status.FAILED, reason, *partly)


def discard(hub: Hub, task: DiscardDownloads) -> None:
    shutil.rmtree(_folder(hub, task.import_id), ignore_errors=True)


def _folder(hub: Hub, import_id: str) -> Path:
    return hub.settings.data / "imports" / import_id


class _Run:
    def __init__(self, hub: Hub, import_id: str) -> None:
        self._hub, self._id, self._reported = hub, import_id, time.monotonic()
        with hub.write(None) as tx:
            self._asked = self._row(tx)
            self._asked.status = Status.RUNNING.value
            self._room = None if self._asked.collection_id else quotas.room_in(tx, self._workspace_id(tx))

    def carry_out(self) -> None:
        hub, settings = self._hub, self._hub.settings
        visit = Visit(
            hub.outbound, self._asked.url, max_files=settings.import_max_files, max_bytes=settings.import_max_size
        )
        offer = landing_page.look(visit)
        items = offer.items(json.loads(self._asked.chosen or "null"))
        self._require_room([offer.description.size_of(each.href) or 0 for each in items])
        with hub.write(None) as tx:
            self._row(tx).files_total = len(items)
        with reporting_full_disk():
            saved = download(
                visit, items, offer.description.files, _folder(hub, self._id), self._report, offer.description.facts
            )
        own_description.complete(offer.description, saved)
        arrivals = self._stored(offer, items, saved)
        for start in range(0, len(arrivals), _FILES_AT_ONCE):
            user, name = self._write(offer, arrivals[start : start + _FILES_AT_ONCE])
        notes = collection_metadata.describe(hub, user, name, offer.dataset)
        placed = [(each.name, f"{name}/{arrival.path}") for each, arrival in zip(saved, arrivals, strict=False)]
        notes += self._add_contents(offer, user, name, placed)
        with hub.write(user) as tx:
            row = self._row(tx)
            row.files_done, row.bytes_done = len(saved), sum(each.size for each in saved)
            imports.end(tx, row, Status.SUCCEEDED, *offer.description.notes, *notes)
            tx.audit("IMPORT_DONE", url=row.url, path=f"/{name}")

    def _add_contents(
        self, offer: landing_page.Found, user: User, name: str, placed: list[tuple[str, str]]
    ) -> list[str]:
        """Make the empty folders, and record what the source says of files and folders. Returns notes."""
        if not (document := offer.description.contents):
            return []
        notes = []
        for folder in [] if self._asked.chosen else offer.empty_folders():
            try:
                with self._hub.write(user) as tx:
                    files.make_directory(tx, user, path := f"{name}/{_fit_for_the_tree(folder)}", parents=True)
                placed.append((folder, path))
            except DomainError as error:
                notes.append(f"The empty folder {folder} was not made. {error}")
        targets = file_metadata.with_folders(placed)
        return [*notes[:20], *file_metadata.apply(self._hub, user, contents.read(document.content), targets)]

    def _report(self, files_done: int, bytes_done: int) -> None:
        if self._hub.stopping.is_set():
            raise jobs.Later
        self._require_quota(bytes_done)
        if time.monotonic() - self._reported > _REPORT_SECONDS:
            with self._hub.write(None) as tx:
                row = self._row(tx)
                row.files_done, row.bytes_done = files_done, bytes_done
            self._reported = time.monotonic()

    def _require_room(self, sizes: list[int]) -> None:
        files.require_size(self._hub, max(sizes))
        self._require_quota(sum(sizes))

    def _require_quota(self, size: int) -> None:
        try:
            quotas.require_fits(size, self._room)
        except StorageFull as error:
            # Unlike a full disk, a quota is not worth waiting for.
            raise TooLarge(str(error)) from error

    def _stored(self, offer: landing_page.Found, items: list[FoundLink], saved: list[Saved]) -> list[Arrival]:
        """With paths that start inside the collection."""
        names = stored_names([each.name for each in saved], clean=_fit_for_the_tree)
        folder = unused_folder(landing_page.PROVENANCE, names)
        documents = offer.provenance(list(zip(items, saved, names, strict=True)), self._asked.created_at)
        self._require_room([*(each.size for each in saved), *map(len, documents.values())])
        blobs = self._hub.blobs
        return [
            *(Arrival(name, blobs.put(_chunks(x.path)), x.media_type) for name, x in zip(names, saved, strict=True)),
            *(Arrival(f"{folder}/{name}", blobs.put([content])) for name, content in documents.items()),
        ]

    def _write(self, offer: landing_page.Found, arrivals: list[Arrival]) -> tuple[User, str]:
        with self._hub.read() as db:
            user = self._user(db)
        with self._hub.write(user) as tx:
            row = self._row(tx)
            if row.collection_id is None:
                row.name = row.name or _free_name(tx, offer.name)
                workspace = workspaces.by_iri(tx, workspaces.iri(self._hub, row.workspace_id))
                row.collection_id = collections.create(tx, user, row.name, workspace)
            if not (name := imports.collection_name(tx, row)):
                raise DomainError("The collection was deleted while it was being filled.")
            for each in arrivals:
                path = paths.from_text(f"{name}/{each.path}")
                # After a crash the job starts again, and must not add a second version.
                if not tree.find(tx, path):
                    files.write(tx, user, path, each.blob, each.content_type)
        return user, name

    def _row(self, db: Reader) -> DatasetImport:
        row = db.get(DatasetImport, self._id)
        if row is None or row.status not in ACTIVE:
            raise _Cancelled
        return row

    def _workspace_id(self, db: Reader) -> str:
        return workspaces.by_iri(db, workspaces.iri(self._hub, self._asked.workspace_id)).id

    def _user(self, db: Reader) -> User:
        user = users.find(db, self._asked.user_id)
        if user is None or user.disabled:
            raise Forbidden("The account that asked for this import is disabled.")
        return user


def _fit_for_the_tree(name: str) -> str:
    """A collection takes more names than a bag does, so only those that it refuses are changed."""
    try:
        return paths.from_text(name)
    except DomainError:
        return "/".join(each.strip() or "_" for each in portable(name).split("/"))


def _free_name(db: Reader, wanted: str) -> str:
    candidates = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    return next(each for each in candidates if not tree.find(db, each))


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, CHUNK_BYTES), b"")
