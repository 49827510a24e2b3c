"""Making the database ready at a start: restored if it is gone, level with its log, and on this release's schema."""

import logging
import sqlite3
import time
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock
from sqlalchemy import exc

from app.errors import ConfigurationError
from app.store.database import Database, driver_of
from app.store.log import position, replay, snapshots
from app.store.log.files import LogDamaged, LogFolder, Position
from app.store.migrations import REVISIONS, known_revision, migrate
from connectors import disk

# A larger database is not read through at every start; `fairhaven check` does that.
CHECKED_AT_START_BYTES = 32 * 1024 * 1024

_EMPTY = "it is empty, but its transaction log is not"

log = logging.getLogger(__name__)


def prepare(database: Database) -> None:
    """Make the database ready to serve: restore it if it is gone, replay what it lacks, and migrate it."""
    if not (file := database.file):
        return migrate(database)
    with FileLock(file.with_suffix(".start-lock")):
        if not file.exists() and (database.log.snapshots() or database.log.segments()):
            log.warning("%s is gone. Restoring it from the transaction log.", file)
            with database.alone():
                restore(file, database.log)
        try:
            whole = _level_with_log(database, file)
        except (sqlite3.DatabaseError, exc.DatabaseError) as error:
            raise _damaged(file, getattr(error, "orig", error)) from error
        migrate(database)
        with database.writing(logged=False) as connection:
            if not whole or position.unbroken_since(driver_of(connection)) is None:
                position.begin_anew(driver_of(connection), database.log)
        return snapshots.take_if_needed(database)


class Restored(NamedTuple):
    reached: datetime
    # Whether commits may have followed that the new database lacks.
    went_back: bool
    set_aside: Path | None


def restore(
    file: Path, folder: LogFolder, until: datetime | None = None, copy: tuple[LogFolder, int] | None = None
) -> Restored:
    """Replace the database by one rebuilt from its log, or from a `copy` up to that commit. Nobody may have it open."""
    rebuilt = file.with_suffix(".rebuilt")
    for leftover in _with_side_files(rebuilt):
        leftover.unlink()
    source, last = copy or (folder, None)
    reached = replay.rebuild(source, rebuilt, until, last)
    if went_back := bool(until or copy) or _sequence_of(file) > _sequence_of(rebuilt):
        # What followed stays in the log, as the history of those later moments. Some of it may survive in a backup
        # only, so the new history takes its numbers from the clock, which no hub's commits keep up with.
        with closing(sqlite3.connect(rebuilt, isolation_level=None)) as connection:
            position.begin_anew(connection, folder, above=time.time_ns() // 1_000_000)
    aside = _set_aside(file)
    rebuilt.rename(file)
    disk.sync(file.parent)
    return Restored(reached, went_back, aside)


def require_current(database: Database) -> None:
    """Refuse a database that is not on this release's schema, without creating, restoring or migrating it."""
    if require_filled(database) != REVISIONS[-1]:
        raise ConfigurationError("The database is of an earlier release. Use that, or start `fairhaven serve` first.")


def require_filled(database: Database) -> str:
    """Refuse a database that is missing, damaged or empty. Gives its revision."""
    if database.file and not database.file.exists():
        raise ConfigurationError(f"There is no database {database.file}. Check --data, or run `fairhaven restore`.")
    try:
        with database.reading() as connection:
            revision = known_revision(connection)
    except (sqlite3.DatabaseError, exc.DatabaseError) as error:
        if not database.file:
            raise
        raise _damaged(database.file, getattr(error, "orig", error)) from error
    if not revision:
        raise ConfigurationError("The database holds no hub. Check --data and DATABASE_URL.")
    return revision


def _sequence_of(file: Path) -> int:
    """Read without changing a byte of it. 0 if it is gone or too damaged to tell."""
    address = f"{file.absolute().as_uri()}?mode=ro"
    if not Path(f"{file}-wal").exists():
        address += "&immutable=1"
    with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(address, uri=True)) as connection:
        return stands.sequence if (stands := position.read(connection)) else 0
    return 0


def _level_with_log(database: Database, file: Path) -> bool:
    """Apply what the log has beyond the database, and say whether the log holds all that the database does."""
    folder = database.log
    if file.exists() and file.stat().st_size == 0 and folder.snapshots():
        raise _damaged(file, _EMPTY)
    if file.exists() and file.stat().st_size <= CHECKED_AT_START_BYTES:
        with database.reading() as connection:
            if (verdict := connection.exec_driver_sql("PRAGMA quick_check(1)").scalar()) != "ok":
                raise _damaged(file, verdict)
    with database.writing(logged=False) as connection:
        driver = driver_of(connection)
        stands = position.read(driver) if known_revision(connection) else None
        if stands is None and folder.snapshots():
            raise _damaged(file, _EMPTY)
        if stands and max((snapshot.sequence for snapshot in folder.snapshots()), default=0) > stands.sequence:
            raise _damaged(file, "it is older than its transaction log")
        if stands is None or not _reaches(folder, stands):
            return False
        try:
            replay.roll_forward(driver, folder)
        except LogDamaged as error:
            log.error("%s The database is used as it is, and gets a new snapshot.", error)
            return False
    return True


def _reaches(folder: LogFolder, stands: Position) -> bool:
    """A power cut can take entries from the log that the database has; none of them was acknowledged."""
    try:
        return stands.end == 0 or any(entry.position == stands for entry in folder.entries_in(stands.segment))
    except LogDamaged:
        return False


def _damaged(file: Path, cause: object) -> ConfigurationError:
    return ConfigurationError(
        f"The database {file} cannot be used: {cause}. It was left as it is. "
        "`fairhaven restore` sets it aside and rebuilds it from the transaction log."
    )


def _with_side_files(file: Path) -> list[Path]:
    return [path for suffix in ("-wal", "-shm", "") if (path := Path(f"{file}{suffix}")).exists()]


def _set_aside(file: Path) -> Path | None:
    if not (present := _with_side_files(file)):
        return None
    folder = file.parent / f"set-aside-{datetime.now(UTC):%Y%m%dT%H%M%S.%f}"
    folder.mkdir()
    for path in present:
        path.rename(folder / path.name)
    return folder
