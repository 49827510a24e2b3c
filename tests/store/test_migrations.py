from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlmodel import SQLModel

from app.errors import ConfigurationError
from app.settings import Settings
from app.store.database import Database
from app.store.migrations import REVISIONS, known_revision, migrate
from app.web.application import route_modules
from tests.support import postgres


def test_migrations_build_what_the_models_declare(site):
    route_modules()  # imports every feature, and so every model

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


def test_a_starting_node_outwaits_a_migration_longer_than_a_write_would(tmp_path):
    settings = Settings(data=tmp_path, database_url=postgres.new_database(), write_wait_seconds=0.05)
    with closing(Database(settings)) as first, closing(Database(settings)) as second, ThreadPoolExecutor(1) as pool:
        with first.writing(logged=False):
            starting = pool.submit(migrate, second, REVISIONS[0])
            wait([starting], timeout=1)
        starting.result()

        with second.reading() as connection:
            assert known_revision(connection) == REVISIONS[0]
