"""Making a collection of an archived version again."""

import logging
from collections.abc import Callable

from pyoxigraph import Literal, NamedNode, Triple

from app.accounts.user import User
from app.errors import DomainError, Forbidden, about
from app.metadata import changes, documents
from app.metadata.change import Method
from app.metadata.terms import COMMENT, KEYWORD
from app.preservation.vault import objects
from app.preservation.vault.storage import storage_errors
from app.preservation.vault.stored import StoredVersion
from app.repository import collections, files, paths, quotas, workspaces
from app.store.hub import Hub, require_writing_credential
from connectors.bags.names import portable, stored_names
from connectors.dataset import Dataset

Progress = Callable[[int, int], None]  # bytes done, of all
_FILES_AT_ONCE = 1000  # a longer transaction would hold up every other writer

log = logging.getLogger(__name__)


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
    """Make a new collection from an archived version.

    Returns the new collection's name and its number of files. It is made once all content has been verified.
    """
    require_writing_credential(user)
    archived = objects.find(hub, user, object_id, number)
    version = archived.version
    with about("name"):
        name = collections.checked_name(name or _name_from(version.record.dataset.title or archived.row.id))
    with storage_errors():
        targets = _targets(version, name)
    total, done = sum(version.sizes[path] for path in targets), 0
    with hub.read() as db:
        workspace = workspaces.by_iri(db, workspace_iri)
        if not workspaces.can_collaborate(db, user, workspace.id):
            raise Forbidden(f"Only the people of {workspace.code} may restore a collection there.")
        with about("name"):
            collections.require_free_name(db, name)
        quotas.require_fits(total, quotas.room_in(db, workspace.id))
    files.require_size(hub, max((version.sizes[path] for path in targets), default=0))
    arrivals = []
    with storage_errors():
        for path, target in targets.items():
            arrivals.append((target, hub.blobs.put(version.chunks(path))))
            progress(done := done + version.sizes[path], total)
    for start in range(0, len(arrivals) or 1, _FILES_AT_ONCE):
        with hub.write(user) as tx:
            if not start:
                collections.create(tx, user, name, workspaces.by_iri(tx, workspace_iri))
                tx.audit("VAULT_RESTORE", object=archived.row.id, version=version.number, path=f"/{name}")
            for target, blob in arrivals[start : start + _FILES_AT_ONCE]:
                files.write(tx, user, target, blob)
    _describe(hub, user, name, version.record.dataset)
    return name, len(arrivals)


def _describe(hub: Hub, user: User, name: str, dataset: Dataset) -> None:
    subject = NamedNode(paths.iri(hub, name))
    texts = [(COMMENT, dataset.description), *((KEYWORD, each.text) for each in dataset.keywords)]
    if triples := [Triple(subject, NamedNode(predicate), Literal(text)) for predicate, text in texts if text]:
        try:
            with hub.write(user) as tx:
                changes.apply(tx, user, Method.PATCH, documents.from_triples(triples))
        except DomainError as error:
            # The site's model may ask for more than a bag holds, and the files are what matters.
            log.warning("The restored collection %s is left without its description: %s", name, error)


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
