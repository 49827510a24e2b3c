"""`fairhaven import-fdp`, from a stand-in for the reference implementation."""

import pytest
from rdflib import DCTERMS, FOAF, URIRef

from app.accounts import superadmin
from app.assembly import open_hub
from app.errors import DomainError
from app.exchange.fdp_import.run import move_in
from app.exchange.fdp_import.source import Source
from app.settings import Settings
from connectors.http import Outbound
from connectors.retry import Patience
from tests.support.fdp import DCAT, TURTLE, children, read, values
from tests.support.hubs import ok
from tests.support.loopback import serve
from tests.support.profiles import SCHEMAS, SEA, SHACL, by_name
from tests.support.services.fair_data_point import DATASET, KEY, PERSISTENT, ReferenceFdp, Stored


def shape(target, more=""):
    return f"{SHACL} sea:Of{target.partition(':')[2]} a sh:NodeShape ; sh:targetClass {target} {more} ."


def old_site():
    site = ReferenceFdp()
    permit = "; sh:property [ sh:path sea:permit ; sh:minCount 1 ]"
    site.release("Dataset", shape("dcat:Dataset"), key=DATASET)
    site.release("Dataset", shape("dcat:Dataset", permit), "1.1.0", key=DATASET, published=True)
    site.draft("Cruise", shape("sea:Cruise"))
    site.add_type("Station", "station", [site.release("Station", shape("sea:Station"))])
    site.add_type("Dataset Series", "datasetseries", [site.release("DatasetSeries", shape("dcat:DatasetSeries"))])
    site.add_child("catalog", "station", str(SEA.station))
    site.add_child("catalog", "datasetseries", str(SEA.series))
    site.records[""].said += ' ; dct:publisher <#publisher> . <#publisher> foaf:name "Old Institute"'
    publisher = f'dct:publisher <{PERSISTENT}#publisher> . <{PERSISTENT}#publisher> foaf:name "Old Institute"'
    trawl = f"sea:permit ex:p ; dcat:inSeries <{PERSISTENT}/datasetseries/years> ; sea:at [ sea:depth 12 ]"
    site.records |= {
        "/catalog/coast": Stored("", f'a dcat:Catalog ; dct:title "Coast" ; {publisher}'),
        "/dataset/trawl": Stored("/catalog/coast", f'a dcat:Dataset ; dct:title "Trawl"@en, "Sleep"@nl ; {trawl}'),
        "/dataset/early": Stored("/catalog/coast", 'a dcat:Dataset ; dct:title "From before the permits"'),
        "/dataset/plan": Stored("/catalog/coast", 'a dcat:Dataset ; dct:title "Plan" ; sea:permit ex:p', "DRAFT"),
        "/datasetseries/years": Stored("/catalog/coast", 'a dcat:DatasetSeries ; dct:title "Years"'),
        "/station/pier": Stored("/catalog/coast", 'a sea:Station ; dct:title "Pier"'),
    }
    return site


@pytest.fixture(scope="module")
def old():
    with serve(site := old_site()) as server:
        site.url = server.url
        yield site


@pytest.fixture(scope="module")
def hub(start_hub):
    return start_hub()


@pytest.fixture(scope="module")
def first(hub, old):
    return hub.run("import-fdp", old.url)


@pytest.fixture(scope="module")
def again(hub, old, first):
    """Run the import in this process, which spares the start of a command."""
    settings = Settings(data=hub.data, port=hub.port, database_url=hub.settings.get("database_url"))
    with open_hub(settings) as site, Outbound(["127.0.0.1"]) as outbound:
        with site.read() as db:
            admin = superadmin.find(db)
        yield lambda token=KEY, **how: move_in(site, admin, Source(outbound, old.url, token, Patience()), str, **how)


def test_without_a_token_it_copies_what_is_public_and_names_the_rest(hub, first):
    [missed] = first.stdout.splitlines()
    assert first.returncode == 1 and missed.startswith(f"{PERSISTENT}/dataset/plan\tIt is a draft."), first.stderr
    for each in (
        "dataset/early is copied, and must be mended",
        "/fdp/dataset-series/ here",
        "dct:accessRights is not stated as it was",
        "members and settings",
    ):
        assert each in " ".join(first.stderr.split())
    below = {each.removeprefix(f"{hub.url}/fdp/") for each in children(hub.anonymous, f"{hub.url}/fdp/catalog/coast")}
    assert below == {"dataset/trawl", "dataset/early", "dataset-series/years", "station/pier"}


def test_records_keep_their_ids_dates_and_statements_under_our_addresses(hub, first):
    trawl, years, coast = (
        f"{hub.url}/fdp/{each}" for each in ("dataset/trawl", "dataset-series/years", "catalog/coast")
    )
    graph = read(hub.anonymous, trawl)

    assert sorted(values(graph, trawl, DCTERMS.title)) == ["Sleep", "Trawl"]
    assert values(graph, trawl, SEA.at / SEA.depth) == ["12"]
    assert "No restriction" in values(graph, trawl, DCTERMS.rights / DCTERMS.description)
    assert values(graph, trawl, URIRef("https://w3id.org/fdp/fdp-o#metadataIssued"))[0].startswith(
        "2021-03-04T04:06:07"
    )
    assert values(read(hub.anonymous, years), years, DCAT.seriesMember) == [trawl]
    assert values(read(hub.anonymous, coast), coast, DCTERMS.publisher / FOAF.name) == ["Old Institute"]
    for each in (trawl, coast, f"{hub.url}/fdp"):
        assert PERSISTENT not in hub.anonymous.get(each).text
    assert "The old site" in hub.anonymous.get("/fdp").text


def test_a_token_adds_drafts_and_earlier_versions_and_a_further_run_nothing(hub, again):
    with pytest.raises(DomainError, match="does not accept this token"):
        again("another")
    assert again().problems == []

    ok(hub.anonymous.get("/fdp/dataset/plan"), 403)
    assert ok(hub.admin.get("/fdp/dataset/plan/meta")).json()["state"]["current"] == "DRAFT"
    listed = by_name(hub.admin, f"{SCHEMAS}?drafts=true")
    assert listed["Dataset"]["versions"] == ["0.1.0", "1.0.0", "1.1.0"] and listed["Cruise"]["draft"]
    assert [each["version"] for each in hub.anonymous.get(f"{SCHEMAS}/public").json()] == ["1.1.0"]
    assert again().summary == "Records unchanged: 7"


def test_changes_at_the_source_come_and_changes_here_stay(hub, old, again):
    again()
    pier = ok(hub.admin.get("/fdp/station/pier")).text
    ok(hub.admin.put("/fdp/station/pier", content=pier.replace('"Pier"', '"Our pier"'), headers=TURTLE))
    ok(hub.admin.delete("/fdp/dataset/plan"))
    assert again().problems == []
    for key in ("/station/pier", "/dataset/plan", "/datasetseries/years"):
        old.records[key].said += ' ; dct:description "Anew"'
    del old.records["/dataset/early"]

    assert sorted(why[:19] for _, why in again().problems) == ["It was changed here", "It was deleted here"]
    assert "Anew" in hub.anonymous.get("/fdp/dataset-series/years").text
    assert "Our pier" in hub.anonymous.get("/fdp/station/pier").text

    assert f"{PERSISTENT}/dataset/early is no longer at the source. Its copy stays here." in again(overwrite=True).notes
    for each in ("station/pier", "dataset/plan"):
        assert "Anew" in ok(hub.admin.get(f"/fdp/{each}")).text


def test_what_the_hub_refuses_is_named_and_stops_nothing_else(hub, old, again):
    slow = old.release("Slow", shape("sea:Slow", r'; sh:property [ sh:path sea:p ; sh:pattern "(a+)+$" ]'))
    old.add_type("Buoy", "buoy", [old.release("Buoy", shape("sea:Buoy"), extends=[slow])])
    old.add_child("catalog", "catalog", str(DCTERMS.hasPart))
    old.add_child("catalog", "buoy", str(SEA.buoy))
    old.records["/catalog/inner"] = Stored("/catalog/coast", 'a dcat:Catalog ; dct:title "Inner"')
    old.records["/buoy/red"] = Stored("/catalog/coast", 'a sea:Buoy ; dct:title "Red"')

    missed = [what for what, _ in again().problems]

    schemas = ["The schema Slow 1.0.0", "The schema Buoy 1.0.0", "A schema of the type Buoy"]
    assert missed == [*schemas, "A place below the type Catalog", f"{PERSISTENT}/catalog/inner"]
    ok(hub.anonymous.get("/fdp/buoy/red"))
