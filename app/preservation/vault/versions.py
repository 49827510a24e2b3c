"""Adding a version: first to the storage, under the object's lock, and then to the index."""

from collections import ChainMap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from app.accounts import users
from app.accounts.user import User
from app.errors import Forbidden, NotFound
from app.preservation.vault import building, index, ingest
from app.preservation.vault.formats import ListFormats
from app.preservation.vault.objects import id_from
from app.preservation.vault.records import Access, Record
from app.preservation.vault.replica import ReplicateObject
from app.preservation.vault.storage import ocfl_id, shelves, storage_errors
from app.preservation.vault.stored import StoredVersion
from app.preservation.vault.tables import VaultDraft
from app.store import jobs
from app.store.hub import Hub, require_writing_credential
from connectors import ocfl
from connectors.bags.sources import Digests
from connectors.bags.terms import Terms
from connectors.memory import release_freed


@dataclass(frozen=True)
class Locked:
    hub: Hub
    id: str
    newest: StoredVersion | None
    folder: Path  # for the new version's files; it does not exist yet

    def commit(
        self,
        user: User,
        built: building.Built,
        terms: Terms | None,
        message: str,
        *,
        key: str | None = None,
        ends_draft: bool = False,
    ) -> None:
        depositor = self.newest.record.depositor_id if self.newest else user.id
        folders, events = list(built.empty_folders), list(built.events)
        record = Record(depositor, built.access, built.dataset, built.sizes, terms, key, folders, events)
        package = ingest.package_of(self.hub, ocfl_id(self.id), self.newest.number + 1 if self.newest else 1, record)
        own = ingest.write_own_files(package, built, record, self.folder)
        files = ChainMap(own, cast(dict[str, Digests], built.digests))  # only read
        release_freed()
        storage, author = shelves(self.hub), ocfl.User(user.name, users.iri(self.hub, user.id))
        current = self.newest.inventory if self.newest else ocfl.Inventory(id=ocfl_id(self.id))
        inventory = storage.root.commit(current, self.folder, files, message=message, user=author)
        version = storage.just_committed(inventory, record)
        with self.hub.write(user) as tx:
            index.add_version(tx, self.id, version)
            if ends_draft and (draft := tx.get(VaultDraft, self.id)):
                tx.delete(draft)
            tx.audit("VAULT_WRITE", object=self.id, version=version.number, access=built.access)
            jobs.enqueue(tx, ListFormats(self.id), once=True)
            if storage.replicas:
                jobs.enqueue(tx, ReplicateObject(self.id), once=True)


@contextmanager
def locked(hub: Hub, object_id: str) -> Iterator[Locked]:
    storage = shelves(hub)
    with storage_errors(), storage.root.writing(ocfl_id(object_id)), storage.scratch() as scratch:
        found = index.caught_up(hub, object_id)
        yield Locked(hub, object_id, found[1] if found else None, scratch / "version")


def set_access(hub: Hub, user: User, object_id: str, access: Access) -> None:
    """Open, restrict or withdraw an archived object.

    The change is a version with the same files, so that it holds without the database too.
    """
    require_writing_credential(user)
    with locked(hub, id_from(object_id)) as target:
        if not target.newest:
            raise NotFound(f"There is no archived object {object_id}.")
        if not user.is_admin and user.id != target.newest.record.depositor_id:
            raise Forbidden("Only its depositor or an administrator may change who reads an archived object.")
        commit_access(target, user, access)


def commit_access(target: Locked, user: User, access: Access) -> None:
    if (newest := target.newest) and newest.record.access is not access:
        built = building.unchanged(newest, newest.record.dataset, access, f"The object was marked as {access}.")
        target.commit(user, built, newest.record.terms, f"Marked as {access}")
