"""Copying one vault into another. The source is only read, and may be taking deposits meanwhile."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial

from sqlalchemy import select

from app.operations.contents import Tally, in_parallel
from app.preservation.vault.storage import Shelves, ocfl_id
from app.preservation.vault.tables import VaultObject
from app.store.columns import table_of
from app.store.transaction import Reader
from connectors.ocfl import Damaged, Inventory, StorageRoot
from connectors.ocfl.audit import problem_with
from connectors.ocfl.inventory import INVENTORY, SIDECAR, by_path, sidecar_for
from connectors.ocfl.layout import object_path
from connectors.ocfl.root import DECLARATION, DECLARATION_TEXT, verified
from connectors.ocfl.storage import chunks_of, read_if_present


def heads(db: Reader) -> dict[str, int]:
    """Give the newest version of each archived object that the database knows of, by OCFL id."""
    objects = table_of(VaultObject)
    return {ocfl_id(row.id): row.head for row in db.execute(select(objects.c.id, objects.c.head))}


def copy_vault(
    source: Shelves, target: Shelves, tally: Tally, expected: Mapping[str, int] | None = None, *, rehash: bool = False
) -> None:
    """Add the versions that the target lacks, and name those of the `expected` heads that it then still lacks.

    With `rehash`, also read all that the target has, and replace what is damaged.
    """
    expected = expected or {}
    target.root.initialise()
    for object_id in sorted({*source.root.object_ids(), *expected}):
        try:
            _copy_object(object_id, source.root, target.root, tally, rehash)
            if object_id in expected and _lack(target.root, object_id, expected[object_id]):
                # The target may have lost a file of what it had.
                _copy_object(object_id, source.root, target.root, tally, rehash=True)
                compare(target, {object_id: expected[object_id]}, tally)
        except Damaged as error:
            tally.problems.append(f"The archived object {object_id} was not copied whole. {error}")


def compare(vault: Shelves, expected: Mapping[str, int], tally: Tally) -> None:
    """Name each of the `expected` heads that the vault does not hold with all its files. No content is read."""
    tally.problems += filter(None, (_lack(vault.root, *each) for each in expected.items()))


def _lack(root: StorageRoot, object_id: str, head: int) -> str | None:
    try:
        inventory = root.inventory(object_id)
    except Damaged as error:
        return f"The archived object {error}"
    if not inventory or inventory.number < head:
        return f"Version {head} of the archived object {object_id} is missing."
    if missing := sorted(by_path(inventory.manifest).keys() - set(root.storage.files(object_path(object_id)))):
        return f"The archived object {object_id} lacks {', '.join(map(repr, missing[:20]))}."
    return None


def copy_drafts(source: Shelves, target: Shelves, tally: Tally) -> None:
    """Copy the parts of deposits in progress. They never change, and go when their deposit is completed."""
    present = set(target.drafts.files(target.drafts_prefix))
    for path in set(source.drafts.files(source.drafts_prefix)) - present:
        with suppress(FileNotFoundError):
            sizes: list[int] = []
            content = _measured(chunks_of(source.drafts, f"{source.drafts_prefix}/{path}"), sizes)
            target.drafts.put(f"{target.drafts_prefix}/{path}", content)
            tally.count(sum(sizes))


def _copy_object(object_id: str, source: StorageRoot, target: StorageRoot, tally: Tally, rehash: bool) -> None:
    """Content goes first and the inventory last, so that the target never names what it does not hold."""
    path = object_path(object_id)
    sidecar = read_if_present(source.storage, f"{path}/{SIDECAR}")
    if not rehash and sidecar and sidecar == read_if_present(target.storage, f"{path}/{SIDECAR}"):
        return
    if not (inventory := source.inventory(object_id)):
        return
    held = None
    with suppress(Damaged):
        held = target.inventory(object_id)
    if held and any(inventory.versions.get(name, version) != version for name, version in held.versions.items()):
        raise Damaged("The two vaults hold different histories of it.")
    _copy_content(inventory, source, target, tally, rehash)
    for number in range(1, inventory.number + 1):
        if not (content := target.vouched_inventory(f"{path}/v{number}")):
            if not (content := source.vouched_inventory(f"{path}/v{number}")):
                raise Damaged(f"The inventory of version {number} is damaged.")
            _put_inventory(target, f"{path}/v{number}", content)
    target.storage.put(f"{path}/{DECLARATION}", [DECLARATION_TEXT])
    if content and not (held and held.number > inventory.number):
        _put_inventory(target, path, content)


def _copy_content(inventory: Inventory, source: StorageRoot, target: StorageRoot, tally: Tally, rehash: bool) -> None:
    folder, digests = object_path(inventory.id), by_path(inventory.manifest)
    present = set(target.storage.files(folder))

    def copy(path: str) -> int | str | None:
        key = f"{folder}/{path}"
        fault_in_target = partial(problem_with, partial(chunks_of, target.storage, key), digests[path])
        if path in present and not (rehash and fault_in_target()):
            return None
        sizes: list[int] = []
        try:
            target.storage.put(key, _measured(verified(chunks_of(source.storage, key), digests[path], key), sizes))
        except (Damaged, OSError):
            if problem := problem_with(partial(chunks_of, source.storage, key), digests[path]):
                return problem
            raise
        return (rehash and fault_in_target()) or sum(sizes)

    faults = []
    for path, outcome in in_parallel(copy, digests):
        if isinstance(outcome, str):
            faults.append(f"{path!r} is {outcome}.")
        elif outcome is not None:
            tally.count(outcome)
    if faults:
        raise Damaged(" ".join(faults[:20]))


def _put_inventory(root: StorageRoot, folder: str, content: bytes) -> None:
    root.storage.put(f"{folder}/{INVENTORY}", [content])
    root.storage.put(f"{folder}/{SIDECAR}", [sidecar_for(content)])


def _measured(chunks: Iterable[bytes], sizes: list[int]) -> Iterator[bytes]:
    for chunk in chunks:
        sizes.append(len(chunk))
        yield chunk
