import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from sqlalchemy import delete, update

from app.catalog import harvested
from app.errors import Unavailable
from app.metadata.search import fulltext, indexer
from app.oai import payloads
from app.search import facets, schema
from app.store import derived
from app.store.worker import Worker
from connectors.dataset import Dataset, Subject, Text
from tests.operations import releases
from tests.support import oai
from tests.support.hubs import ok
from tests.support.in_process import InProcessHub
from tests.support.stepped import SteppedHub


def restart(hub, *kinds):
    for kind in kinds:
        derived.register(hub, kind)
    derived.notice_versions(hub)
    return Worker(hub).run_due()


def test_a_kind_is_rebuilt_when_it_is_new_or_of_another_version(site):
    built = []
    toy = derived.Derived("toy", 1, built.append)

    assert restart(site) == 0
    assert (restart(site, toy), restart(site), built) == (1, 0, [site])
    assert (restart(site, replace(toy, version=2)), restart(site), built) == (1, 0, [site, site])


def test_a_failing_rebuild_spares_the_others_and_stays_due(site):
    def fail(_):
        raise Unavailable("The store is away.")

    built = []
    restart(site, derived.Derived("failing", 1, fail), derived.Derived("toy", 1, built.append))

    with site.read() as db:
        assert ([each.name for each in derived.outdated(db)], built) == (["failing"], [site])


def test_a_rebuild_that_is_asked_for_during_one_stays_due_until_it_is_done_itself(site):
    built = []

    def build(hub):
        built.append(hub)
        if len(built) == 2:
            raise Unavailable("The store is away.")
        with pytest.raises(Unavailable):
            derived.rebuild_all(hub)

    restart(site, derived.Derived("toy", 1, build))

    with site.read() as db:
        assert ([each.name for each in derived.outdated(db)], len(built)) == (["toy"], 2)


@pytest.fixture
def stepped(tmp_path):
    hub = SteppedHub(tmp_path)
    with hub.hub:
        yield hub


def test_reindexing_mends_the_search_the_fragments_and_the_payloads(stepped, monkeypatch):
    hub, get = stepped.hub, stepped.anonymous.get
    tide = Dataset(titles=[Text("Tide gauges")], keywords=[Subject("coast")])
    with hub.write(None) as tx:
        harvested.put_catalog(tx, "a", Dataset(titles=[Text("Source")]), private=False)
        harvested.save(tx, "a", [harvested.Harvested("tide", tide)])

    def answers():
        return (
            ok(get("/api/datasets?q=tide")).json()["facets"]["keyword"],
            "Tide gauges" in ok(get("/fdp/fragments", params={"predicate": "http://purl.org/dc/terms/title"})).text,
            oai.ask(stepped, "ListRecords", metadataPrefix="oai_dc").texts("//*[local-name() = 'title']"),
        )

    def stamps():
        with hub.read() as db:
            return {derived.stamp(db, name) + name for name in derived.registered(hub)}

    right, before = answers(), stamps()
    with hub.write(None) as tx:
        tx.execute(update(payloads.stored).values(content=b"<metadata/>"))
    with closing(sqlite3.connect(stepped.data / "cache/fragments/metadata.sqlite")) as file, file:
        file.execute("DELETE FROM triple")
    monkeypatch.setitem(facets._VALUES, "keyword", lambda *_: ["renamed"])

    ok(stepped.admin.post("/api/maintenance/reindex"), 204)
    stepped.run()

    assert right[1:] == (True, ["Tide gauges"])
    assert answers() == ([{"value": "renamed", "label": "renamed", "count": 1}], *right[1:])
    assert not before & stamps()


def test_a_new_version_reaches_the_data_of_release_0_1_0(tmp_path, monkeypatch):
    releases.unpack(releases.RELEASES / "0.1.0", tmp_path)
    monkeypatch.setitem(facets._VALUES, "keyword", lambda *_: ["renamed"])
    monkeypatch.setattr(schema, "VERSION", schema.VERSION + 1)
    monkeypatch.setattr(indexer, "VERSION", indexer.VERSION + 1)
    old = InProcessHub(tmp_path, database_url=None)
    with old.hub as hub:
        with hub.write(None) as tx:
            tx.execute(delete(fulltext.index))

        Worker(hub).run_due()

        found = ok(old.anonymous.get("/api/datasets")).json()
        assert found["facets"]["keyword"] == [{"value": "renamed", "label": "renamed", "count": found["total"]}]
        with hub.read() as db:
            assert db.execute(fulltext.index.select()).all()
            assert derived.outdated(db) == []
