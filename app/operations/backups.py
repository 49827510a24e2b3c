"""Bringing a backup up to date while the hub is being written to."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from app.errors import Conflict, DomainError
from app.operations import contents, pg_programs, removed_content, vault_copies
from app.operations.backup_folder import BackupFolder, Manifest
from app.operations.contents import Tally
from app.preservation.vault.storage import shelves
from app.store import keys
from app.store.database import driver_of
from app.store.hub import Hub
from app.store.log import copying, position, snapshots
from app.store.migrations import REVISIONS
from app.store.opening import require_current
from app.store.transaction import Reader
from connectors import __version__

log = logging.getLogger(__name__)


def back_up(hub: Hub, folder: Path) -> tuple[Manifest, Tally]:
    """Bring the backup in `folder` up to date.

    The database is copied at one moment, and the backup then holds all that it referred to at that moment.

    Blobs are copied before that moment, since one may be purged right after it; and again after it, for the newest,
    which are too young to be swept. The vault only grows, so it comes last.
    """
    require_current(hub.database)
    backup, tally = BackupFolder(folder), Tally()
    with _sole_run(hub, backup):
        previous = backup.manifest()
        with hub.read() as db:
            _require_same_history(db, backup, previous)
        removed_content.drop_from(hub, backup)
        log.info("Copying new blobs")
        contents.copy_blobs((each.sha256 for each in hub.blobs.backend.scan()), hub.blobs, backup.blobs, tally)
        vault_copies.copy_drafts(shelves(hub), backup.vault, tally)
        log.info("Copying the database")
        with hub.read() as db:
            manifest = _copy_database(db, backup, previous)
            vault_copies.copy_drafts(shelves(hub), backup.vault, tally)
            failed = contents.copy_blobs(contents.referenced(db), hub.blobs, backup.blobs, tally)
            tally.problems += (contents.describe(db, *each) for each in failed.items())
            archived = vault_copies.heads(db)
        log.info("Copying new versions of the vault")
        vault_copies.copy_vault(shelves(hub), backup.vault, tally, archived)
        _copy_audit_log(hub.audit.folder, backup.path / "audit")
        backup.commit(manifest)
        _tidy(hub, backup, manifest)
    return manifest, tally


@contextmanager
def _sole_run(hub: Hub, backup: BackupFolder) -> Iterator[None]:
    if backup.path.resolve().is_relative_to(hub.settings.data.resolve()):
        raise DomainError("A backup inside the data folder would be lost with it. Choose another place.")
    backup.path.mkdir(mode=0o700, parents=True, exist_ok=True)
    names = {each.name for each in backup.path.iterdir()} - {"lost+found"}
    if (names and not names & {"backup.json", "blobs", backup.lock_file.name}) or "fairhaven.sqlite" in names:
        raise DomainError(f"{backup.path} holds other files. Choose an empty folder, or an earlier backup.")
    if not names:
        with suppress(OSError):  # not every mounted file system has modes
            backup.path.chmod(0o700)
    try:
        held = FileLock(backup.lock_file).acquire(timeout=0)
    except Timeout as error:
        raise Conflict(f"Another backup is being written to {backup.path}.") from error
    with held:
        yield


def _require_same_history(db: Reader, backup: BackupFolder, previous: Manifest | None) -> None:
    if previous and previous.hub != keys.identity(db):
        raise Conflict(f"{backup.path} is the backup of another hub. Choose another folder.")
    stands = position.read(driver_of(db.connection)) if db.on_sqlite else None
    if previous and previous.position and stands and stands.sequence < previous.position.sequence:
        raise Conflict(f"{backup.path} is newer than this database, which may be an old copy. Choose another folder.")


def _copy_database(db: Reader, backup: BackupFolder, previous: Manifest | None) -> Manifest:
    identity = keys.identity(db)  # the first read, which fixes the snapshot
    taken_at, reached, dump = datetime.now(UTC), None, None
    if db.on_sqlite:
        copying.cut_back(backup.log, previous.position if previous else None)
        reached = copying.extend(backup.log, db.hub.database.log, driver_of(db.connection))
    else:
        dump = f"database-{taken_at:%Y%m%dT%H%M%S.%f}.pgdump"
        pg_programs.dump(db, backup.path / dump)
    return Manifest(
        hub=identity, release=__version__, schema=REVISIONS[-1], taken_at=taken_at, position=reached, dump=dump
    )


def _copy_audit_log(source: Path, target: Path) -> None:
    target.mkdir(exist_ok=True)
    for file in source.glob("audit*.log"):
        with suppress(FileNotFoundError):  # rolled meanwhile
            if not (copy := target / file.name).exists() or copy.stat().st_mtime != file.stat().st_mtime:
                shutil.copy2(file, copy)


def _tidy(hub: Hub, backup: BackupFolder, manifest: Manifest) -> None:
    for dump in backup.path.glob("database-*.pgdump"):
        if dump.name != manifest.dump:
            dump.unlink()
    if manifest.position:
        snapshots.drop_older_than(backup.log, timedelta(days=hub.settings.transaction_log_days))
    for leftover in (*backup.blobs.staging.iterdir(), *backup.path.glob("vault-work/*.part")):
        leftover.unlink()
