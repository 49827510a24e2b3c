"""A catalog with more records than one transaction rewrites."""

import pytest

from app.catalog import cascade, harvested, records
from app.search import query
from app.store.worker import Worker
from connectors.dataset import Dataset, Text


@pytest.fixture
def held(source, monkeypatch):
    monkeypatch.setattr(cascade, "BATCH", 2)
    source("other", Dataset(titles=[Text("Other tide")]))
    return source("a", *(Dataset(titles=[Text(f"Tide {number}")]) for number in range(5)))


def found(site):
    with site.read() as db:
        result = query.run(db, query.Search("tide"))
    assert sum(each.datasets for each in result.facets["source"]) == result.total
    return result.total


def now(site, held):
    with site.read() as db:
        return [records.get(db, each.id) for each in held]


def test_it_hides_at_once_and_shows_in_batches(site, source, held):
    source("a", private=True)
    assert found(site) == 1
    assert all(new.is_tombstone and new.revision > old.revision for old, new in zip(held, now(site, held), strict=True))

    source("a")
    assert found(site) == 3
    Worker(site).run_due()
    assert found(site) == 6


def test_hiding_again_overtakes_the_showing(site, source, held):
    for private in (True, False, True):
        source("a", private=private)

    Worker(site).run_due()

    assert found(site) == 1


def test_a_dropped_source_is_hidden_at_once_and_then_erased(site, held):
    with site.write(None) as tx:
        harvested.drop_catalog(tx, "a")
    assert found(site) == 1

    Worker(site).run_due()

    assert {(each.state, each.description, each.is_tombstone) for each in now(site, held)} == {
        ("withdrawn", "{}", True)
    }
    with site.read() as db:
        assert records.get(db, "a").state == "withdrawn"
