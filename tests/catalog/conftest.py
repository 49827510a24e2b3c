import pytest

from app.assembly import assemble
from app.catalog import harvested, records
from app.settings import Settings
from connectors.dataset import Dataset, Text
from tests.support.people import person_fixture

steward = person_fixture("package")
# Signed in, but with no tie to anything of `steward`'s.
stranger = person_fixture("package", canViewPublicData=False)


@pytest.fixture
def team(hub, steward):
    return hub.new_workspace(steward)


@pytest.fixture
def anyone(hub):
    return hub.anonymous


@pytest.fixture
def inside(hub):
    """The shared hub's data, opened in this process."""
    with assemble(Settings(data=hub.data, database_url=hub.settings.get("database_url", ""))) as opened:
        yield opened


@pytest.fixture
def source(site):
    """`source(id, *datasets)` stores them in `site` as harvested from that source, and gives their records."""

    def store(catalog_id, *datasets, private=False):
        page = [harvested.Harvested(each.title, each, source_hash="same") for each in datasets]
        with site.write(None) as tx:
            harvested.put_catalog(tx, catalog_id, Dataset(titles=[Text(f"Source {catalog_id}")]), private=private)
            harvested.save(tx, catalog_id, page)
            stored = records.fetch(tx, records.RECORDS.where(records.table.c.parent_id == catalog_id))
        return [next(each for each in stored if each.source_key == item.key) for item in page]

    return store
