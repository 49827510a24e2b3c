"""Putting a stopped hub back: from its transaction log, or from a backup."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from sqlalchemy import inspect

from app.errors import Conflict, DomainError
from app.operations import content_checks, contents, pg_programs, post_restore, vault_copies
from app.operations.backup_folder import BackupFolder, Manifest
from app.operations.contents import Tally
from app.preservation.vault.storage import shelves
from app.store import opening, stored_secrets
from app.store.blobs import write_whole
from app.store.encryption import KEY_FILE
from app.store.hub import Hub
from app.store.migrations import REVISIONS
from app.store.opening import Restored

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    database: Restored
    contents: Tally


def restore(hub: Hub, until: datetime | None = None, source: Path | None = None) -> Outcome:
    """Put the hub back from its log, or from the backup in `source`.

    `hub` is assembled but not opened. Nothing is overwritten, except content that fails its checksum.
    """
    if until and until > datetime.now(UTC):
        raise DomainError(f"{until.isoformat()} is still to come. Check the time zone, or leave out --until.")
    backup = BackupFolder(source) if source else None
    manifest = _usable_manifest(hub, backup, until) if backup else None
    if backup:
        _require_own_log(hub)
    with hub.database.alone():
        with _marked_as_rewound(hub) as was_marked:
            restored = _from_backup(hub, backup, manifest, until) if backup and manifest else _from_log(hub, until)
        if not restored.went_back and not was_marked:
            post_restore.marker(hub).unlink()
        return Outcome(restored, _bring_in_line(hub, backup))


def follow_external_restore(hub: Hub, source: Path | None = None) -> Tally:
    """Bring blobs and jobs in line with a database that other tools have put back.

    PostgreSQL's point-in-time recovery is such a tool.
    """
    backup = BackupFolder(source) if source else None
    if backup:
        _finished_manifest(backup)
    with hub.database.alone():
        opening.require_filled(hub.database)
        with _marked_as_rewound(hub):
            pass
        return _bring_in_line(hub, backup)


@contextmanager
def _marked_as_rewound(hub: Hub) -> Iterator[bool]:
    marker = post_restore.marker(hub)
    was_marked = marker.exists()
    write_whole(marker, [])
    try:
        yield was_marked
    except DomainError:
        if not was_marked:
            marker.unlink()
        raise


def _finished_manifest(backup: BackupFolder) -> Manifest:
    if not (manifest := backup.manifest()):
        raise DomainError(f"{backup.path} holds no finished backup.")
    return manifest


def _usable_manifest(hub: Hub, backup: BackupFolder, until: datetime | None) -> Manifest:
    manifest = _finished_manifest(backup)
    if manifest.schema not in REVISIONS:
        raise DomainError(f"This backup was made by Fairhaven {manifest.release}. Upgrade to restore it.")
    if manifest.dump and hub.database.file:
        raise DomainError("This is a backup of PostgreSQL. Set DATABASE_URL to an empty database there.")
    if not manifest.dump and not hub.database.file:
        raise DomainError("This is a backup of SQLite. Restore it without DATABASE_URL, then use `migrate-store`.")
    if manifest.dump and until:
        raise DomainError(f"A backup of PostgreSQL holds one moment only, {manifest.taken_at.isoformat()}.")
    return manifest


def _require_own_log(hub: Hub) -> None:
    """A trial restore with the real hub's settings would begin a new history in the real hub's log."""
    file, folder = hub.database.file, hub.database.log
    elsewhere = not folder.path.resolve().is_relative_to(hub.settings.data.resolve())
    if file and not file.exists() and elsewhere and folder.snapshots():
        raise Conflict(
            f"{folder.path} is the transaction log of a hub that is not in {hub.settings.data}. To try a backup, leave "
            "TRANSACTION_LOG, BLOB_URL and VAULT_URL unset. If that hub is lost, move its log away first."
        )


def _from_log(hub: Hub, until: datetime | None) -> Restored:
    if not hub.database.file:
        raise DomainError(
            "A hub on PostgreSQL keeps no transaction log of its own. Give a backup with --from, or use PostgreSQL's "
            "point-in-time recovery and then --external."
        )
    return opening.restore(hub.database.file, hub.database.log, until)


def _from_backup(hub: Hub, backup: BackupFolder, manifest: Manifest, until: datetime | None) -> Restored:
    database = hub.database
    if database.file:
        assert manifest.position
        return opening.restore(database.file, database.log, until, (backup.log, manifest.position.sequence))
    with database.reading() as connection:
        if inspect(connection).get_table_names():
            raise Conflict("The database holds tables, and is never overwritten. Set DATABASE_URL to an empty one.")
    pg_programs.load(database.url, backup.path / str(manifest.dump))
    return Restored(manifest.taken_at, went_back=True, set_aside=None)


def _bring_in_line(hub: Hub, backup: BackupFolder | None) -> Tally:
    tally = Tally()
    opening.prepare(hub.database)
    with hub.read() as db:
        archived = vault_copies.heads(db)
    if backup:
        log.info("Copying the blobs and the vault")
        failed = contents.copy_blobs(contents.referenced_now(hub), backup.blobs, hub.blobs, tally, rehash=True)
        vault_copies.copy_vault(backup.vault, shelves(hub), tally, archived, rehash=True)
        vault_copies.copy_drafts(backup.vault, shelves(hub), tally)
    else:
        failed = {}
        tally.problems += content_checks.check_blobs(hub, quick=True).problems
        vault_copies.compare(shelves(hub), archived, tally)
    with hub.read() as db:
        tally.problems += (contents.describe(db, *each) for each in failed.items())
    if lost := stored_secrets.replace_lost_key(hub):
        tally.notes.append(
            f"The key of the stored secrets is not here. Put back {KEY_FILE} or SECRET_KEY, "
            f"or enter again: {'; '.join(lost)}."
        )
    for step in hub.on_start:
        step(hub)
    return tally
