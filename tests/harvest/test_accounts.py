"""A run says which values it did not use, a record offers its original, and corrected readers reach stored records."""

import re

from sqlalchemy import update

from app.catalog.records import table
from app.harvest import mapping, reader_version, unused_values
from app.store import derived
from app.store.tables import DerivedVersion
from connectors.errors import FormatError
from tests.support import oai
from tests.support.harvesting import Harvester, dublin_core, page, record, scripted
from tests.support.hubs import ADMIN_PASSWORD, fairhaven, ok, unique

SHELF = '<x:shelf xmlns:x="urn:x" room="4">B 17</x:shelf>'
LONG_AGO = 1_500_000_000


def test_a_run_sums_up_the_unused_values_and_a_records_page_offers_its_original(hub, served):
    sent = [record(n, metadata=dublin_core(f"Survey {n}", SHELF if n else "")) for n in range(4)]
    source = oai.add_source(hub, served(scripted(page(*sent))).url)

    run = oai.harvest(hub, source)

    assert (run["status"], run["sampled"]) == ("succeeded", 4)
    assert run["unused"] == [{"path": "x:shelf", "records": 3, "example": "B 17"}]
    listed = oai.ask(hub, "ListRecords", metadataPrefix="oai_dc", set=f"source:{source['id']}")
    record_id = listed.texts("//o:header/o:identifier")[-1].rpartition(":")[2]
    landing = ok(hub.anonymous.get(f"/fdp/dataset/{record_id}", headers={"Accept": "text/html"}))
    original = ok(hub.anonymous.get(f"/datasets/{record_id}/original"))
    assert f"/datasets/{record_id}/original" in landing.text and SHELF in original.text
    assert original.headers["content-disposition"].startswith("attachment")

    ok(hub.admin.patch(f"/api/harvest/sources/{source['id']}", json={"private": True}))

    assert hub.anonymous.get(f"/datasets/{record_id}/original").status_code == 410


def test_the_command_prints_the_unused_values_and_a_private_sources_originals_stay_private(hub, user, served):
    name, server = unique("Shelves "), served(scripted(page(record("a", metadata=dublin_core("Survey", SHELF)))))

    done = fairhaven("harvest", "add", name, server.url, "--private", "--run", url=hub.url, password=ADMIN_PASSWORD)

    assert done.stdout.splitlines()[1:] == [f"{name}: succeeded. 1 added.", "  x:shelf: 1 of 1 records, not used"]
    source_id = re.search(r"\((.+)\)", done.stdout)[1]
    catalog = ok(hub.admin.get(f"/fdp/catalog/{source_id}", headers={"Accept": "text/turtle"})).text
    original = f"/datasets/{re.search('dataset/([0-9a-f-]{36})', catalog)[1]}/original"
    assert SHELF in ok(hub.admin.get(original)).text
    assert "public" not in hub.admin.get(original).headers.get("cache-control", "")
    for stranger in (hub.anonymous, user):
        answer = stranger.get(original)
        assert answer.status_code in (401, 403, 404) and "Survey" not in answer.text


def test_the_sample_is_bounded_and_reaches_the_end_of_a_long_list(harvester, served, monkeypatch):
    monkeypatch.setattr(unused_values, "SPACING", 4)
    sent = [record(n, metadata=dublin_core(f"Survey {n}", SHELF if n > 150 else "")) for n in range(200)]

    run = harvester.run(harvester.add(served(scripted(page(*sent))).url))

    assert (run.added, 20 < run.sampled < 30) == (200, True)
    assert [each.path for each in unused_values.of(run)] == ["x:shelf"]


def test_after_an_upgrade_only_the_records_that_read_differently_change(tmp_path, served, monkeypatch):
    raised = "&lt;p&gt;10&lt;sup&gt;6&lt;/sup&gt;&lt;/p&gt;"
    server = served(scripted(page(record("plain"), record("raised", raised), record("refused"))))
    correct = mapping.from_payload

    def faulty(context, payload, identifier):
        if identifier.endswith("refused"):
            raise FormatError("Not readable yet.")
        dataset = correct(context, payload, identifier)
        dataset.titles[0].text = dataset.titles[0].text.replace("⁶", "6")
        return dataset

    with Harvester(tmp_path) as before, monkeypatch.context() as patch:
        patch.setattr(mapping, "from_payload", faulty)
        before.run(source := before.add(server.url))
        assert before.titles(source) == ["106", "plain"]
        with before.hub.write(None) as tx:
            tx.execute(update(table).where(table.c.datestamp.is_not(None)).values(datestamp=LONG_AGO))
            tx.execute(
                update(DerivedVersion).where(DerivedVersion.version == reader_version.current()).values(version=7)
            )
    asked = len(server.requests)

    with Harvester(tmp_path) as after:
        after.work()
        moved = {each.dataset.title: each.datestamp > LONG_AGO for each in after.records(source).values()}
        with after.hub.read() as db:
            assert derived.outdated(db) == []

    assert (moved, len(server.requests)) == ({"10⁶": True, "plain": False, "refused": True}, asked)
