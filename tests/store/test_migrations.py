import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlmodel import SQLModel

from app.errors import ConfigurationError
from app.store.migrations import migrate
from app.web.application import doors


def test_migrations_build_what_the_models_declare(site):
    doors()  # imports every feature, and so every model

    def modelled(name, kind, _):
        # Full-text indexes differ per database, so only the migrations declare them.
        return kind not in ("table", "index", "column") or "fulltext" not in name

    with site.read() as db:
        context = MigrationContext.configure(db.connection, opts={"include_name": modelled})
        assert compare_metadata(context, SQLModel.metadata) == []


def test_database_of_a_newer_release_is_refused(site):
    with site.write(None) as tx:
        tx.connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")

    with pytest.raises(ConfigurationError, match="newer"):
        migrate(site.database)
