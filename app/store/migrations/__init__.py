"""Bringing a database to this release's schema. Files in `versions/` are named `<revision>_<subject>.py`."""

import logging
from pathlib import Path

from sqlalchemy import Connection, inspect

from app.errors import ConfigurationError
from app.store.database import Database

_FOLDER = Path(__file__).parent
REVISIONS = sorted(path.name.partition("_")[0] for path in (_FOLDER / "versions").glob("[0-9]*.py"))

log = logging.getLogger(__name__)


def known_revision(connection: Connection) -> str | None:
    """The database's revision, or None for an empty one. One from a newer release is refused."""
    if not inspect(connection).has_table("alembic_version"):
        return None
    current: str | None = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if current and current not in REVISIONS:
        raise ConfigurationError(
            f"The database (schema {current}) was written by a newer Fairhaven. Upgrade; nothing was changed."
        )
    return current


def migrate(database: Database, target: str = REVISIONS[-1]) -> None:
    """Run the pending migrations, as one transaction under the write lock: of several starting nodes, one does."""
    with database.writing(logged=False, patient=True) as connection:
        upgrade(connection, target)


def upgrade(connection: Connection, target: str = REVISIONS[-1]) -> None:
    if (current := known_revision(connection)) == target:
        return
    # Imported here because it costs every start a third of a second.
    from alembic import command, config

    if current:
        log.info("Migrating the database from schema %s to %s", current, target)
    setup = config.Config(attributes={"connection": connection})
    setup.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    command.upgrade(setup, target)
