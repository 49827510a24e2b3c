"""Writers to different catalogs on PostgreSQL. One is held open while another runs from start to end."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

from app.catalog import records, saving, side_by_side, urls
from app.catalog.record import Layer, Origin, State
from app.oai import payloads
from app.store import scopes
from connectors.dataset import Dataset, Text
from tests.support import fdp, oai
from tests.support.harvesting import Harvester, counts, page, record, scripted
from tests.support.hubs import ok, wait_for


@pytest.fixture
def catalogs(on_postgres):
    return [fdp.write(on_postgres.admin, "catalog", f"{on_postgres.url}/fdp") for _ in range(2)]


def open_in(site, catalog):
    return site.hub.write(None, side_by_side.scope_of(site.hub, urls.id_in(site.hub, catalog)))


def add(tx, catalog):
    parent, described = records.get(tx, urls.id_in(tx.hub, catalog)), Dataset(titles=[Text("Slow")])
    return saving.create(tx, Layer.DATASET, parent, described, origin=Origin.WRITTEN, state=State.PUBLISHED)


def meanwhile(work):
    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(work).result(30)
    finally:
        pool.shutdown(wait=False)


def test_a_record_that_commits_later_gets_its_own_number_and_no_earlier_datestamp(on_postgres, catalogs):
    site = on_postgres
    with site.hub.read() as db:
        revision = records.root(db).revision

    with open_in(site, catalogs[0]) as tx:
        slow = add(tx, catalogs[0])
        wait_for(lambda: int(datetime.now(UTC).timestamp()) > slow.datestamp, "the next second")
        quick = meanwhile(lambda: fdp.write(site.admin, "dataset", catalogs[1]))
        seen = oai.ask(site, "ListIdentifiers", metadataPrefix="oai_dc")

    with site.hub.read() as db:
        first, second = (records.get(db, each) for each in (urls.id_in(site.hub, quick), slow.id))
        assert records.root(db).revision == revision + 3
    assert first.number != second.number and first.datestamp <= second.datestamp
    assert not any(slow.id in each for each in seen.identifiers)
    for since in (seen.text("o:responseDate"), max(seen.texts("//o:datestamp"))):
        later = oai.ask(site, "ListIdentifiers", metadataPrefix="oai_dc", from_=since)
        assert any(slow.id in each for each in later.identifiers)


def test_a_record_that_moves_to_another_catalog_is_written_alone(on_postgres, catalogs):
    admin, tried = on_postgres.admin, []
    dataset = fdp.write(admin, "dataset", catalogs[0])

    def elsewhere(tx):
        tried.append(tx.scope.is_parallel)
        add(tx, catalogs[1])

    on_postgres.hub.write_in(scopes.catalog(urls.id_in(on_postgres.hub, catalogs[0])), None, elsewhere)
    ok(admin.put(dataset, content=fdp.document("dataset", catalogs[1]), headers=fdp.TURTLE))

    assert tried == [True, False]
    assert [len(fdp.children(admin, each)) for each in catalogs] == [0, 2]


@pytest.mark.parametrize("keeps_to_its_scope", [True, False])
def test_a_harvest_stores_its_pages_beside_others_or_else_again_alone(
    on_postgres, catalogs, served, monkeypatch, keeps_to_its_scope
):
    server, were_parallel, add_payloads = served(scripted(page(record("a"), record("b")))), [], payloads.add

    def watched(tx, rows):
        if rows:
            were_parallel.append(tx.scope.is_parallel)
            keeps_to_its_scope or tx.leave_scope("a test")
        add_payloads(tx, rows)

    monkeypatch.setattr(payloads, "add", watched)
    with Harvester(on_postgres.data, database_url=on_postgres.settings.database_url) as harvester:
        run = harvester.run(harvester.add(f"{server.url}/oai"))

    assert (counts(run), were_parallel) == (
        ("succeeded", {"added": 2}),
        [True] if keeps_to_its_scope else [True, False],
    )
