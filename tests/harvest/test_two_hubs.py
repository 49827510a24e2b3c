"""A hub harvests a repository; independent clients and a second hub harvest that hub."""

import subprocess

import pytest
from sickle import Sickle

from tests.support import oai
from tests.support.hubs import ok
from tests.support.loopback import serve
from tests.support.outside import tool

COUNT = 25


@pytest.fixture(scope="module")
def first(start_hub):
    hub = start_hub(oai_page_size=10, oai_repository_identifier="first.example.org")
    repository = oai.Repository(COUNT + 1)
    with serve(repository.answer) as server:
        source = oai.add_source(hub, f"{server.url}/oai", repositoryId="re3data:r3d100000001", name="Example Archive")
        assert oai.harvest(hub, source)["added"] == COUNT + 1
        repository.delete(COUNT)
        assert oai.harvest(hub, source)["deleted"] == 1
    return hub


@pytest.mark.parametrize("prefix", ["oai_dc", "datacite", "oai_datacite"])
@pytest.mark.parametrize("method", ["GET", "POST"])
def test_sickle_harvests_it_whole(first, prefix, method):
    records = list(Sickle(f"{first.url}/oai", http_method=method).ListRecords(metadataPrefix=prefix))

    titles = {each.metadata["title"][0] for each in records if not each.deleted}
    assert titles == {f"Survey {number}" for number in range(COUNT)}
    assert sum(each.deleted for each in records) == 1
    assert len(oai.pages(first, "ListRecords", metadataPrefix=prefix)) == 3


def test_debians_client_harvests_it_whole(first):
    command = [tool("oai_pmh"), "-X", "ListRecords", "--metadataPrefix", "datacite", f"{first.url}/oai"]

    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout

    assert output.count("\f") == COUNT + 1
    assert output.count("status: deleted") == 1


def test_a_second_hub_serves_the_records_on_with_their_whole_past(first, hub):
    source = oai.add_source(hub, f"{first.url}/oai")

    run = oai.harvest(hub, source)

    assert (run["status"], run["added"], run["expected"]) == ("succeeded", COUNT, COUNT + 1)
    page = oai.ask(hub, "ListRecords", metadataPrefix="oai_datacite", set=f"source:{source['id']}")
    assert len(page.identifiers) == COUNT
    assert page.text("//p:provenance/p:originDescription/p:baseURL") == f"{first.url}/oai"
    assert page.text("//p:originDescription/p:originDescription/p:repositoryName") == "Example Archive"
    record_id = page.identifiers[0].rpartition(":")[2]
    assert page.text("//k:title") in ok(hub.anonymous.get(f"/fdp/dataset/{record_id}")).text

    back = oai.harvest(first, oai.add_source(first, f"{hub.url}/oai", set=f"source:{source['id']}"))

    assert (back["status"], back["added"], back["skipped"]) == ("succeeded", 0, COUNT)
    ok(hub.admin.delete(f"/api/harvest/sources/{source['id']}"), 204)
