"""Making a collection of an archived version again."""

from collections.abc import Callable

from app.accounts.user import User
from app.errors import DomainError, Forbidden
from app.preservation.vault import objects
from app.preservation.vault.shelves import storage_errors
from app.preservation.vault.stored import StoredVersion
from app.repository import collections, files, lookup, paths, quotas, workspaces
from app.store.hub import Hub
from connectors.bags.names import portable, stored_names

Progress = Callable[[int, int], None]  # bytes done, of all


def restore(
    hub: Hub,
    user: User,
    object_id: str,
    workspace_iri: str,
    *,
    name: str | None = None,
    number: int | None = None,
    progress: Progress = lambda *_: None,
) -> tuple[str, int]:
    """Returns the new collection's name and its number of files. It appears whole or not at all, and restricted."""
    lookup.require_writing_credential(user)
    archived = objects.find(hub, user, object_id, number)
    version = archived.version
    name = collections.checked_name(name or _name_from(version.record.dataset.title or archived.row.id))
    with storage_errors():
        targets = _targets(version, name)
    total, done = sum(version.sizes[path] for path in targets), 0
    with hub.read() as db:
        workspace = workspaces.by_iri(db, workspace_iri)
        if not workspaces.can_collaborate(db, user, workspace.id):
            raise Forbidden(f"Only the people of {workspace.code} may restore a collection there.")
        collections.require_free_name(db, name)
        quotas.require_fits(total, quotas.room_in(db, workspace.id))
    blobs = {}
    with storage_errors():
        for path, target in targets.items():
            blobs[target] = hub.blobs.put(version.chunks(path))
            progress(done := done + version.sizes[path], total)
    with hub.write(user) as tx:
        collections.create(tx, user, name, workspaces.by_iri(tx, workspace_iri))
        for target, blob in blobs.items():
            files.write(tx, user, target, blob)
        tx.audit("VAULT_RESTORE", object=archived.row.id, version=version.number, path=f"/{name}")
    return name, len(blobs)


def _name_from(title: str) -> str:
    return portable(" ".join(title.replace("/", " ").split()))[: paths.MAX_COLLECTION_NAME]


def _targets(version: StoredVersion, collection: str) -> dict[str, str]:
    """Each file gets the name that it had before it was bagged, where a collection can hold that name."""
    wanted = {path: _fitting(original) or portable(path[5:]) for path, original in version.dataset_files.items()}
    names = stored_names(list(wanted.values()), lambda each: "/".join(map(str.strip, each.split("/"))), fold=str)
    return {path: paths.from_names([collection, *each.split("/")]) for path, each in zip(wanted, names, strict=True)}


def _fitting(name: str) -> str | None:
    try:
        return paths.from_names(name.split("/"))
    except DomainError:
        return None
