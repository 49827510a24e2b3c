"""Backups on a schedule, and a record of how each backup ended, whoever started it."""

import logging
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from sqlmodel import col, select

from app.accounts.user import User, require_admin
from app.errors import ConfigurationError, Conflict, DomainError
from app.operations import backups
from app.operations.backup_folder import Manifest
from app.operations.contents import Tally
from app.operations.tables import BackupRun
from app.store import jobs, schedules
from app.store.database import driver_of
from app.store.hub import Hub
from app.store.log import position
from app.store.opening import require_current
from app.store.transaction import Reader, Transaction

# Of backups that the command makes, whose schedule the hub cannot know.
OLDEST_BY_COMMAND = timedelta(days=8)
_MAX_ERROR = 1000

log = logging.getLogger(__name__)


class BackUp(jobs.Task, frozen=True): ...


class Status(NamedTuple):
    ended_at: datetime | None = None
    error: str | None = None
    good_as_of: datetime | None = None
    is_overdue: bool = False


def back_up(hub: Hub, folder: Path) -> tuple[Manifest, Tally]:
    """Make or update a backup, and note how that ended."""
    require_current(hub.database)
    try:
        manifest, tally = backups.back_up(hub, folder)
    except Exception as error:
        _note(hub, folder, str(error) or type(error).__name__)
        raise
    lacks = f"It lacks what is damaged in the hub: {'; '.join(tally.problems[:3])}" if tally.problems else None
    _note(hub, folder, lacks, None if lacks else manifest.taken_at)
    return manifest, tally


def status(db: Reader) -> Status:
    """Tell how the backups stand: those to BACKUP_FOLDER, or without that setting those of the command."""
    settings = db.hub.settings
    runs = [each for each in known(db) if not settings.backup_folder or each.folder == _name(settings.backup_folder)]
    if not runs:
        return Status()
    last = max(runs, key=lambda each: each.ended_at or each.since)
    good = max((each.good_as_of for each in runs if each.good_as_of), default=None)
    if cron := _schedule(db.hub):
        # One time may be missed, or its run may still be going on.
        due: datetime | None = schedules.next_time(cron, schedules.next_time(cron, good or last.since))
    else:
        due = good and good + OLDEST_BY_COMMAND
    return Status(last.ended_at, last.error, good, due is not None and due < db.now)


def known(db: Reader) -> list[BackupRun]:
    """List every folder that a backup was meant for."""
    return db.all(select(BackupRun).order_by(col(BackupRun.folder)))


def start(tx: Transaction, user: User) -> None:
    """Back up to BACKUP_FOLDER now, in the background."""
    require_admin(user)
    if not tx.hub.settings.backup_folder:
        raise Conflict("There is no folder to back up to. Set BACKUP_FOLDER.")
    jobs.enqueue(tx, BackUp(), once=True)
    tx.audit("BACKUP_START")


def run(hub: Hub, _: BackUp) -> None:
    try:
        if folder := hub.settings.backup_folder:
            back_up(hub, folder)
    except (DomainError, OSError) as error:
        # It is noted, and shows as a failed backup. A failed job would say the same again.
        log.error("The backup failed: %s", error)


def schedule(hub: Hub) -> None:
    """Put the schedule in line with the settings. This is a start-up step."""
    with hub.write(None) as tx:
        try:
            schedules.put(tx, "backup", _schedule(hub), BackUp())
        except DomainError as error:
            raise ConfigurationError(f"BACKUP_SCHEDULE: {error}") from error
        if hub.settings.backup_folder:
            _row(tx, hub.settings.backup_folder)


def _schedule(hub: Hub) -> str | None:
    cron = hub.settings.backup_schedule
    return cron if hub.settings.backup_folder and cron.strip().lower() != "never" else None


def _name(folder: Path) -> str:
    return str(folder.resolve())


def _row(tx: Transaction, folder: Path) -> BackupRun:
    return tx.get(BackupRun, _name(folder)) or tx.add(BackupRun(folder=_name(folder), since=tx.now))


def _note(hub: Hub, folder: Path, error: str | None, good_as_of: datetime | None = None) -> None:
    try:
        with hub.write(None) as tx:
            if not _is_behind_its_log(tx):
                row = _row(tx, folder)
                row.ended_at, row.error, row.good_as_of = (
                    tx.now,
                    error and error[:_MAX_ERROR],
                    good_as_of or row.good_as_of,
                )
    except Exception:
        log.exception("How the backup ended could not be noted")


def _is_behind_its_log(tx: Transaction) -> bool:
    """The command does not recover the database first, and a write to an old copy would cut the log short."""
    stands = position.read(driver_of(tx.connection)) if tx.on_sqlite else None
    return stands is not None and stands.sequence < tx.hub.database.log.highest_sequence()
