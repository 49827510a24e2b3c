"""Keeping the database's list of objects equal to what the storage holds."""

from app.preservation.vault.records import Access
from app.preservation.vault.storage import Shelves, shelves, storage_errors
from app.preservation.vault.stored import StoredVersion
from app.preservation.vault.tables import VaultObject, VaultVersion
from app.repository import damage
from app.store.hub import Hub
from app.store.jobs import Task
from app.store.transaction import Transaction
from connectors.ocfl import Damaged


class IndexVault(Task, frozen=True): ...


def caught_up(hub: Hub, object_id: str) -> tuple[VaultObject, StoredVersion] | None:
    """The object's row and newest version. Versions that the database has missed, by crash or restore, are added."""
    with hub.read() as db:
        row = db.get(VaultObject, object_id)
    newest = shelves(hub).newest(object_id)
    if row and (not newest or newest.number < row.head):
        damage.report(hub, damage.OBJECT, object_id, "missing")
        raise Damaged(f"Version {row.head} of the object {object_id} is missing from the vault.")
    if not newest:
        return None
    for number in range(row.head + 1 if row else 1, newest.number + 1):
        version = version_of(shelves(hub), newest, number)
        with hub.write(None) as tx:
            row = add_version(tx, object_id, version)
    assert row
    # Another process may have added a version in the meantime.
    return (row, newest) if row.head == newest.number else caught_up(hub, object_id)


def version_of(storage: Shelves, newest: StoredVersion, number: int) -> StoredVersion:
    return newest if number == newest.number else storage.version(newest.inventory, number)


def add_version(tx: Transaction, object_id: str, version: StoredVersion) -> VaultObject:
    record, row = version.record, tx.get(VaultObject, object_id)
    if row and row.head >= version.number:
        return row
    row = row or VaultObject(id=object_id, depositor_id=record.depositor_id, head=0, access="", modified_at=tx.now)
    row.head, row.access, row.modified_at = version.number, record.access.value, version.created_at
    row.title = (record.dataset.title or "").replace("\x00", "")[:1000] or None
    row.open_from = (row.open_from or version.number) if record.access is Access.OPEN else None
    tx.add(row)
    tx.add(
        VaultVersion(
            object_id=object_id,
            number=version.number,
            created_at=version.created_at,
            message=version.message,
            idempotency_key=record.idempotency_key,
            file_count=len(record.payload),
            size=sum(record.payload.values()),
        )
    )
    return row


def rebuild(hub: Hub) -> tuple[int, list[str]]:
    """Index every object in the storage. Returns how many there are, and what is wrong with those that cannot be."""
    count, problems = 0, []
    with storage_errors():
        for object_id in shelves(hub).object_ids():
            try:
                count += bool(caught_up(hub, object_id))
            except Damaged as error:
                problems.append(str(error))
    return count, problems
