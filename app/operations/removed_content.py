"""Ridding a backup of what was taken down since its last run. Nothing else ever leaves a backup."""

from contextlib import suppress

from sqlmodel import select

from app.operations.backup_folder import BackupFolder
from app.operations.tables import RemovedContent
from app.preservation.vault.storage import ocfl_id, shelves
from app.repository import reclaim
from app.repository.damage import BLOB
from app.store.hub import Hub
from connectors.ocfl import Damaged
from connectors.ocfl.layout import object_path


def drop_from(hub: Hub, backup: BackupFolder) -> None:
    """Remove the blobs, and the former states of rewritten objects. The run then copies those as they are now."""
    with hub.read() as db:
        removed = db.all(select(RemovedContent))
        held = (each.subject for each in removed if each.kind == BLOB and backup.blobs.backend.stat(each.subject))
        blobs = {each for each in held if not reclaim.is_referenced(db, each)}
    for sha256 in blobs:
        backup.blobs.backend.delete(sha256)
    for urn in {ocfl_id(each.subject) for each in removed if each.kind != BLOB}:
        with suppress(Damaged):  # the copying reports it
            kept, now = backup.vault.root.inventory(urn), shelves(hub).root.inventory(urn)
            if kept and now and any(now.versions.get(name) != version for name, version in kept.versions.items()):
                backup.vault.root.storage.remove(object_path(urn))
