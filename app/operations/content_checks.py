"""Whether the blobs and the vault hold what the database says. Nothing is changed; a fixity audit repairs."""

from functools import partial

from sqlalchemy import select

from app.operations import contents, vault_copies
from app.operations.contents import Tally
from app.preservation.vault.storage import shelves
from app.repository import reclaim
from app.repository.tables import FileVersion
from app.store.columns import table_of
from app.store.hub import Hub
from connectors.ocfl import Damaged, Inventory, StorageRoot
from connectors.ocfl.audit import problem_with
from connectors.ocfl.inventory import INVENTORY, SIDECAR, by_path
from connectors.ocfl.layout import object_path
from connectors.ocfl.root import DECLARATION
from connectors.ocfl.storage import chunks_of

_versions = table_of(FileVersion)


def check_blobs(hub: Hub, *, quick: bool) -> Tally:
    """Compare every blob with the database: its size, and unless `quick` its SHA-256."""
    tally = Tally()
    for sha256, (size, problem) in contents.in_parallel(partial(_examine, hub, quick), contents.referenced_now(hub)):
        tally.count(size)
        if problem:
            with hub.read() as db:
                # It may have been purged since it was listed.
                if reclaim.is_referenced(db, sha256):
                    tally.problems.append(contents.describe(db, sha256, problem))
    return tally


def check_vault(hub: Hub, *, quick: bool) -> Tally:
    """Compare every archived object with its inventory and with the database's index."""
    tally, root = Tally(), shelves(hub).root
    with hub.read() as db:
        heads = vault_copies.heads(db)
    for object_id in sorted({*heads, *root.object_ids()}):
        try:
            inventory = root.inventory(object_id)
        except Damaged as error:
            tally.problems.append(f"The archived object {error}")
            continue
        stored, indexed = inventory.number if inventory else 0, heads.get(object_id, 0)
        if stored < indexed:
            tally.problems.append(f"Version {indexed} of the archived object {object_id} is missing.")
        elif stored > indexed:
            tally.notes.append(
                f"Version {stored} of {object_id} is not indexed yet; `fairhaven vault reindex` adds it."
            )
        if inventory:
            faults = _faults_of(root, inventory, tally, quick)
            tally.problems += (f"In the archived object {object_id}, {path!r} is {fault}." for path, fault in faults)
    return tally


def _examine(hub: Hub, quick: bool, sha256: str) -> tuple[int, str | None]:
    if not (stored := hub.blobs.backend.stat(sha256)):
        return 0, "missing"
    with hub.read() as db:
        other_size = select(_versions.c.size).where(_versions.c.sha256 == sha256, _versions.c.size != stored.size)
        if (expected := db.scalar(other_size.limit(1))) is not None:
            return stored.size, f"{stored.size} bytes long instead of {expected}"
    return stored.size, None if quick else contents.problem_of(hub.blobs, sha256)


def _faults_of(root: StorageRoot, inventory: Inventory, tally: Tally, quick: bool) -> list[tuple[str, str]]:
    folder, digests = object_path(inventory.id), by_path(inventory.manifest)
    present = set(root.storage.files(folder))
    faults = [(path, "missing") for path in sorted(digests.keys() - present)]
    tally.files += len(digests)

    def examine(path: str) -> str | None:
        return problem_with(partial(chunks_of, root.storage, f"{folder}/{path}"), digests[path])

    if not quick:
        found = contents.in_parallel(examine, sorted(digests.keys() & present))
        faults += [(path, problem) for path, problem in found if problem]
    damaged = [name for name in inventory.versions if not root.vouched_inventory(f"{folder}/{name}")]
    faults += [(f"{name}/{INVENTORY}", "missing or corrupt") for name in damaged]
    if not root.vouched_inventory(folder) or DECLARATION not in present:
        tally.notes.append(f"{inventory.id} is whole but not tidied up; `fairhaven vault audit` does that.")
    # A later version's folder is a deposit that is arriving, or one that a crash cut short.
    own = {f"{version}/{name}" for version in inventory.versions for name in (INVENTORY, SIDECAR)}
    strays = (path for path in sorted(present - digests.keys() - own) if path.partition("/")[0] in inventory.versions)
    return faults + [(path, "unexpected") for path in strays]
