"""Making a collection of an archived version again."""

import logging
from collections.abc import Callable

from pyoxigraph import Literal, NamedNode, Triple

from app.accounts.user import User
from app.catalog import file_metadata
from app.errors import DomainError, Forbidden, about
from app.metadata import changes, documents
from app.metadata.change import Method
from app.metadata.terms import COMMENT, KEYWORD
from app.preservation.vault import objects
from app.preservation.vault.storage import storage_errors
from app.preservation.vault.stored import StoredVersion
from app.repository import collections, files, paths, quotas, spellings, workspaces
from app.store.hub import Hub, require_writing_credential
from connectors.bags.description import dataset_folders, source_documents
from connectors.bags.layouts.base import MAX_METADATA_BYTES
from connectors.bags.names import portable, some, stored_names
from connectors.dataset import Dataset
from connectors.errors import FormatError
from connectors.signposting import contents as listed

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
    note: Callable[[str], None] = log.warning,
) -> tuple[str, int]:
    """Make a new collection from an archived version.

    Returns the new collection's name and its number of files. It is made once all content has been verified.
    `note` is told of whatever could not come back as it was.
    """
    require_writing_credential(user)
    archived = objects.find(hub, user, object_id, number)
    version = archived.version
    with about("name"):
        name = collections.checked_name(name or _name_from(version.record.dataset.title or archived.row.id))
    with storage_errors():
        folders, contents = dataset_folders(version, version.info), _list_of_contents(version, note)
    targets, folder_targets = _targets(version, folders, name)
    total, done = sum(version.sizes[path] for path in targets), 0
    with hub.read() as db:
        workspace = workspaces.by_iri(db, workspace_iri)
        if not workspaces.can_collaborate(db, user, workspace.id):
            raise Forbidden(f"Only the people of {workspace.code} may restore a collection there.")
        with about("name"):
            collections.require_free_name(db, name)
        quotas.require_fits(total, quotas.room_in(db, workspace.id))
    files.require_size(hub, max((version.sizes[path] for path in targets), default=0))
    arrivals, types = [], file_metadata.media_types(listed.read(contents))
    with storage_errors():
        for path, target in targets.items():
            arrivals.append((target, hub.blobs.put(version.chunks(path)), types.get(version.dataset_files[path])))
            progress(done := done + version.sizes[path], total)
    for start in range(0, max(len(arrivals), len(folders), 1), _FILES_AT_ONCE):
        with hub.write(user) as tx:
            if not start:
                collections.create(tx, user, name, workspaces.by_iri(tx, workspace_iri))
                tx.audit("VAULT_RESTORE", object=archived.row.id, version=version.number, path=f"/{name}")
            for target, blob, media_type in arrivals[start : start + _FILES_AT_ONCE]:
                files.write(tx, user, target, blob, media_type)
            for folder in folders[start : start + _FILES_AT_ONCE]:
                files.make_directory(tx, user, folder_targets[folder], parents=True)
    placed = [*((version.dataset_files[path], target) for path, target in targets.items()), *folder_targets.items()]
    if renamed := [f"{old} as {new.partition('/')[2]}" for old, new in placed if new != f"{name}/{old}"]:
        note(f"A collection cannot hold some of the names. Restored under another: {some(renamed)}.")
    _describe(hub, user, name, version.record.dataset, note)
    for refusal in file_metadata.apply(hub, user, listed.read(contents), file_metadata.with_folders(placed)):
        note(refusal)
    return name, len(arrivals)


def _list_of_contents(version: StoredVersion, note: Callable[[str], None]) -> bytes:
    """Empty where the bag has none that can be read."""
    if not (path := source_documents(version, version.info).get(listed.FILE_NAME)):
        return b""
    try:
        listed.folders_in(content := version.read(path, limit=4 * MAX_METADATA_BYTES))
    except FormatError as error:
        note(f"What is recorded about the files is only in the bag, since {path} cannot be read. {error}")
        return b""
    return content


def _describe(hub: Hub, user: User, name: str, dataset: Dataset, note: Callable[[str], None]) -> None:
    subject = NamedNode(paths.iri(hub, name))
    texts = [(COMMENT, dataset.description), *((KEYWORD, each.text) for each in dataset.keywords)]
    if triples := [Triple(subject, NamedNode(predicate), Literal(text)) for predicate, text in texts if text]:
        try:
            with hub.write(user) as tx:
                changes.apply(tx, user, Method.PATCH, documents.from_triples(triples))
        except DomainError as error:
            # The site's model may ask for more than a bag holds, and the files are what matters.
            note(f"The collection is left without its description, which this site's model refuses. {error}")


def _name_from(title: str) -> str:
    return portable(" ".join(title.replace("/", " ").split()))[: paths.MAX_COLLECTION_NAME]


def _targets(version: StoredVersion, folders: list[str], collection: str) -> tuple[dict[str, str], dict[str, str]]:
    """Each file and empty folder gets the name that it had before it was bagged, where a collection can hold that."""
    wanted = [_fitting(collection, name) or portable(path[5:]) for path, name in version.dataset_files.items()]
    fitted = {each: _fitting(collection, each) or portable(each) for each in folders}
    # A file in each empty folder, so that no real file takes the folder's name.
    names = stored_names([*wanted, *(f"{each}/x" for each in fitted.values())], _stripped, fold=spellings.composed)
    return (
        {
            path: paths.from_text(f"{collection}/{name}")
            for path, name in zip(version.dataset_files, names, strict=False)
        },
        {folder: paths.from_text(f"{collection}/{_stripped(name)}") for folder, name in fitted.items()},
    )


def _stripped(name: str) -> str:
    return "/".join(each.strip(" ") or "_" for each in name.split("/"))


def _fitting(collection: str, name: str) -> str | None:
    try:
        return paths.from_names([collection, *name.split("/")]).partition("/")[2]
    except DomainError:
        return None
