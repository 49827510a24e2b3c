"""A hub harvests a repository; independent clients and a second hub harvest that hub."""

import re
import subprocess

import pytest
from sickle import Sickle

from tests.support import oai
from tests.support.hubs import ok
from tests.support.loopback import serve
from tests.support.outside import tool
from tests.support.publishing import publish

COUNT = 25
OAI = oai.NAMESPACES["o"]
SECONDS = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ"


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


@pytest.mark.parametrize("prefix", oai.PREFIXES)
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


def test_the_official_validators_run(first):
    base_url, dublin_core = f"{first.url}/oai", {"metadataPrefix": "oai_dc"}
    identity = oai.ask(first, "Identify")
    assert re.search(
        f'<OAI-PMH xmlns="{OAI}"[^>]* xsi:schemaLocation="{OAI} {OAI}OAI-PMH.xsd">', identity.content.decode()
    )
    assert identity.texts("//o:baseURL | o:request") == [base_url, base_url]
    assert re.fullmatch(r"\w[\w\-.]+@[a-zA-Z0-9\-.]+\.[a-z]{2,}", identity.text("//o:adminEmail"))
    assert all(re.fullmatch(SECONDS, each) for each in identity.texts("//o:earliestDatestamp | o:responseDate"))
    assert identity.content.count(f'<oai-identifier xmlns="{OAI}oai-identifier"'.encode()) == 1
    assert identity.texts("//o:description/*/*")[:3] == ["oai", "first.example.org", ":"]

    specs = oai.ask(first, "ListSets").texts("//o:setSpec")
    lists = ((spec, oai.ask(first, "ListIdentifiers", set=spec, **dublin_core)) for spec in specs)
    spec, headers = next(each for each in lists if not each[1].error)
    identifier = headers.text("//o:header[not(@status)]/o:identifier")
    assert oai.ask(first, "ListMetadataFormats", identifier=identifier).texts("//o:metadataPrefix") == oai.PREFIXES
    record = oai.ask(first, "GetRecord", identifier=identifier, **dublin_core)
    assert any(f"{each}:".startswith(f"{spec}:") for each in record.texts("//o:setSpec"))
    stamp = record.text("//o:header/o:datestamp")
    assert re.fullmatch(SECONDS, stamp)

    dated = oai.pages(first, "ListRecords", from_=stamp, until=stamp, **dublin_core)
    assert any(identifier in each.identifiers for each in dated)
    assert all(text for each in dated for text in each.texts("//*[local-name() = 'identifier']"))
    year_before = str(int(identity.text("//o:earliestDatestamp")[:4]) - 1) + "-01-01"
    assert oai.ask(first, "ListRecords", until=year_before, **dublin_core).error == "noRecordsMatch"

    for form in ({"verb": "Identify"}, {"verb": "GetRecord", "identifier": identifier, **dublin_core}):
        assert oai.Response(ok(first.anonymous.post("/oai", data=form), 200).content).all(f"o:{form['verb']}")
    start = oai.ask(first, "ListRecords", **dublin_core)
    assert start.texts("//o:resumptionToken/@cursor") == ["0"]
    assert oai.ask(first, "ListRecords", resumptionToken=start.token).error is None


@pytest.mark.parametrize(
    ("query", "code"),
    [
        *((query, "badVerb") for query in ("", "junk", "verb=junk", "verb=Identify&verb=Identify", "%ff=%&;")),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        ("verb=GetRecord&identifier=oai:a.b:1", "badArgument"),
        ("verb=GetRecord&identifier=invalid%22id&metadataPrefix=oai_dc", "badArgument"),
        ("verb=GetRecord&identifier=oai:first.example.org:root&metadataPrefix=oai_dc", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=oai:a.b:1", "idDoesNotExist"),
        ("verb=Identify&extra=1", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=ListIdentifiers&until=junk", "badArgument"),
        ("verb=ListIdentifiers&from=junk", "badArgument"),
        ("verb=ListRecords&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=%00%3C%C3%A9", "badResumptionToken"),
        ("verb=ListIdentifiers&resumptionToken=junk&until=2000-02-05", "badArgument"),
        ("verb=ListRecords&metadataPrefix=marc", "cannotDisseminateFormat"),
        *(
            (f"verb=ListRecords&metadataPrefix=oai_dc&{rest}", "badArgument")
            for rest in (
                "from=junk",
                "until=junk",
                "from=2002-02-30",
                "from=2003-01-01&until=2002-01-01",
                "from=2002-02-05&until=2002-02-06T05:35:00Z",
                "resumptionToken=junk&until=1990-01-10",
                "metadataPrefix=oai_dc",
                "set=a%20b",
                "set=",
            )
        ),
        ("verb=ListRecords&metadataPrefix=oai_dc&set=unknown", "noRecordsMatch"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=9999-12-31&until=9999-12-31", "noRecordsMatch"),
    ],
)
def test_errors_have_status_200_and_echo_only_what_is_valid(first, query, code):
    for answer in (first.anonymous.get(f"/oai?{query}"), first.anonymous.post("/oai/", content=query)):
        response = oai.Response(ok(answer, 200).content)

        assert (response.error, answer.headers["content-type"]) == (code, "text/xml; charset=utf-8")
        assert bool(response.all("o:request/@*")) == (code not in ("badVerb", "badArgument"))


def test_head_is_answered(first):
    assert ok(first.anonymous.head("/oai?verb=Identify"), 200).headers["content-type"].startswith("text/xml")


def test_a_publication_is_served_until_it_is_withdrawn(hub, user, workspace):
    published = publish(user, workspace)
    identifier = f"oai:fairhaven.local:{published.id}"

    def served(prefix):
        return oai.ask(hub, "GetRecord", identifier=identifier, metadataPrefix=prefix)

    assert all(published.title.encode() in served(prefix).content for prefix in oai.PREFIXES)
    assert served("datacite").texts("//k:identifier | //@resourceTypeGeneral") == [published.iri, "Dataset"]
    ok(user.patch(published.api, json={"title": "A better title"}))
    assert served("datacite").text("//k:title") == "A better title"
    sets = served("oai_dc").texts("//o:setSpec")

    ok(user.delete(published.api))

    tombstone = served("oai_dc")
    assert (tombstone.text("//@status"), tombstone.texts("//o:setSpec")) == ("deleted", sets)
    assert not tombstone.all("//o:metadata | //o:about")
    assert identifier in oai.ask(hub, "ListIdentifiers", metadataPrefix="oai_dc", set=sets[0]).identifiers


def test_another_hubs_data_point_is_harvested(first, hub, user, workspace):
    published = publish(user, workspace)
    source = oai.add_source(first, published.catalog, "fdp", private=True)

    assert oai.harvest(first, source)["added"] == 1

    copy = re.search(r"/fdp/dataset/[\w-]+", ok(first.admin.get(source["catalog"])).text)[0]
    documents = {*re.findall(r"/fdp/distribution/[\w-]+", ok(first.admin.get(copy)).text)}
    assert any(published.url("files/counts.csv") in ok(first.admin.get(each)).text for each in documents)
    ok(user.delete(published.api))
    assert oai.harvest(first, source)["deleted"] == 1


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
