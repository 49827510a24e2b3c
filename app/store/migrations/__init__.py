"""Bringing a database to this release's schema. Files in `versions/` are named `<revision>_<subject>.py`."""

from pathlib import Path

from sqlalchemy import Connection, inspect

from app.errors import ConfigurationError
from app.store.database import Database

_FOLDER = Path(__file__).parent
REVISIONS = sorted(path.name.partition("_")[0] for path in (_FOLDER / "versions").glob("[0-9]*.py"))


def current_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def migrate(database: Database, target: str = REVISIONS[-1]) -> None:
    """All pending steps are one transaction under the write lock, so of several starting nodes one runs them."""
    with database.writing() as connection:
        current = current_revision(connection)
        if current == target:
            return
        if current and current not in REVISIONS:
            raise ConfigurationError(
                f"The database (schema {current}) was written by a newer Fairhaven. Upgrade; nothing was changed."
            )
        # Imported here because it costs every start a third of a second.
        from alembic import command, config

        setup = config.Config(attributes={"connection": connection})
        setup.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
        command.upgrade(setup, target)
