"""Crawling FAIR Data Points and DCAT catalogs."""

import pytest

from connectors import rdf
from tests.support.harvesting import counts
from tests.support.loopback import Reply

PREFIXES = """
@prefix dcat: <http://www.w3.org/ns/dcat#> . @prefix dct: <http://purl.org/dc/terms/> .
@prefix ldp: <http://www.w3.org/ns/ldp#> . @prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix fdp: <https://w3id.org/fdp/fdp-o#> . @prefix old: <http://rdf.biosemantics.org/ontologies/fdp-o#> .
@prefix r3d: <http://www.re3data.org/schema/3-0#> . @prefix hydra: <http://www.w3.org/ns/hydra/core#> .
"""
FILE = "https://files.example.org/counts.csv"


def container(relation, *members):
    listed = ", ".join(f"<{each}>" for each in members)
    start = "<#members> a ldp:DirectContainer; ldp:membershipResource <>"
    return f"{start}; ldp:hasMemberRelation {relation}; ldp:contains {listed} ."


def dataset(title, more=""):
    return f'<> a dcat:Dataset; dct:title "{title}"; dct:creator [ foaf:name "Example Researcher" ] {more} .'


def version_1_2():
    return {
        "/": "<> a fdp:FAIRDataPoint; fdp:metadataIdentifier <#id> ." + container("fdp:metadataCatalog", "/catalog"),
        "/catalog": "<> a dcat:Catalog; fdp:metadataIdentifier <#id>; dct:isPartOf </> ."
        + '</a> dct:title "Outdated"; dct:description "A mention" .'
        + container("dcat:dataset", "/a", "/b"),
        "/a": dataset("A", "; fdp:metadataIdentifier <#id>") + container("dcat:distribution", "/a/csv"),
        "/a/csv": f"<> a dcat:Distribution; dcat:downloadURL <{FILE}>; dct:isPartOf </a> .",
        "/b": dataset("B"),
    }


def version_2016():
    return version_1_2() | {
        "/": "<> a r3d:Repository; old:metadataIdentifier <#id>; r3d:dataCatalog </catalog> .",
        "/catalog": "<> a dcat:Catalog; old:metadataIdentifier <#id>; dcat:dataset </a>, </b> .",
        "/a": dataset("A", "; dcat:distribution </a/csv>"),
    }


def plain_catalog():
    first = f"""<> a dcat:Catalog; dcat:dataset <#a>; hydra:next </page2> .
        <#a> a dcat:Dataset; dct:title "A"; dcat:distribution [ dcat:downloadURL <{FILE}> ] ."""
    return {"/": first, "/page2": '</> dcat:dataset [ a dcat:Dataset; dct:title "B"; dct:identifier "b" ] .'}


@pytest.fixture
def publish(harvester, served):
    """`publish(documents)` gives a source that serves them, and its server. They may be changed afterwards."""

    def as_source(documents, media_type=rdf.TURTLE, label=None, **fields):
        def answer(request):
            document = documents.get(request.path, Reply("Not here", 404))
            if isinstance(document, Reply):
                return document
            triples = rdf.parse((PREFIXES + document).encode(), rdf.TURTLE, base=server.url + request.path)
            return Reply(rdf.serialize(triples, media_type), headers={"Content-Type": label or media_type})

        server = served(answer)
        return harvester.add(f"{server.url}/", "fdp", **fields), server

    return as_source


@pytest.mark.parametrize("documents", [version_1_2, version_2016, plain_catalog])
@pytest.mark.parametrize(
    "syntax", [(rdf.TURTLE, None), (rdf.JSON_LD, "application/json"), (rdf.RDF_XML, "application/octet-stream")]
)
def test_each_kind_of_catalog_is_harvested_with_links_to_its_files(harvester, publish, documents, syntax):
    source, _ = publish(documents(), *syntax)

    assert counts(harvester.run(source)) == ("succeeded", {"added": 2})

    held = {each.dataset.title: each.dataset for each in harvester.records(source).values()}
    assert (sorted(held), held["A"].distributions[0].download_url) == (["A", "B"], FILE)
    assert counts(harvester.run(source)) == ("succeeded", {"unchanged": 2})
    assert counts(harvester.run(source, "remap")) == ("succeeded", {"unchanged": 2})
    assert (
        len(harvester.ask("ListRecords", metadataPrefix="datacite", set=f"source:{source.id}").all("//p:baseURL")) == 2
    )


def test_cycles_end_and_each_document_is_fetched_once(harvester, publish):
    documents = version_2016()
    documents["/catalog"] += "<> dcat:catalog <>, </other>; dct:hasPart </> ."
    documents["/other"] = "<> a dcat:Catalog; dcat:catalog </catalog>; dcat:dataset </a>; hydra:next </other> ."
    source, server = publish(documents)

    assert counts(harvester.run(source)) == ("succeeded", {"added": 2})
    assert sorted(each.path for each in server.requests) == sorted(documents)


def test_dead_and_broken_links_are_reported_and_cost_nothing_else(harvester, publish):
    documents = version_2016()
    documents["/catalog"] += "<> dcat:dataset </dead>, </broken>, </page>, <mailto:desk@example.org> ."
    documents["/broken"] = Reply("<> a", headers={"Content-Type": "text/turtle"})
    documents["/page"] = Reply("<html></html>", headers={"Content-Type": "text/html"})
    del documents["/a/csv"]
    source, server = publish(documents)

    run = harvester.run(source)

    assert counts(run) == ("partial", {"added": 2, "failed": 4})
    assert "404" in harvester.failures(run)[f"{server.url}/dead"]
    assert "web page" in harvester.failures(run)[f"{server.url}/page"]
    assert "/a/csv" in run.warnings


def test_a_changed_record_is_replaced_and_a_vanished_one_removed(harvester, publish):
    documents = version_2016()
    documents["/a"] += '<> dcat:keyword "old" .'
    source, _ = publish(documents)
    harvester.run(source)
    documents["/a"] = dataset("A, revised", '; dcat:keyword "new"')
    documents["/catalog"] = documents["/catalog"].replace(", </b>", "")

    assert counts(harvester.run(source)) == ("succeeded", {"updated": 1, "deleted": 1})

    [held] = (each.dataset for each in harvester.records(source).values())
    assert (held.title, [each.text for each in held.keywords], held.distributions) == ("A, revised", ["new"], [])


@pytest.mark.parametrize("path", ["/", "/catalog", "/a", "/a/csv"])
def test_an_outage_removes_and_changes_nothing(harvester, publish, path):
    documents = version_1_2()
    source, _ = publish(documents)
    harvester.run(source)
    before = harvester.records(source)
    documents[path] = Reply("Oops", 500)

    run = harvester.run(source)

    assert run.status == ("failed" if path == "/" else "partial")
    assert harvester.records(source) == before


def test_a_dataset_that_is_listed_but_gone_is_removed(harvester, publish):
    documents = version_1_2()
    source, _ = publish(documents)
    harvester.run(source)
    documents["/b"] = Reply("Withdrawn", 410)

    assert counts(harvester.run(source)) == ("partial", {"unchanged": 1, "deleted": 1, "failed": 1})


def test_a_root_that_is_no_catalog_fails_the_run(harvester, publish):
    run = harvester.run(publish({"/": '<> dct:title "A person" .'})[0])

    assert (run.status, "describes no FAIR Data Point" in run.message) == ("failed", True)


def test_a_document_may_spell_its_own_address_differently(harvester, publish):
    documents = version_2016()
    documents["/b"] = dataset("B").replace("<>", "<https://data.example.org/b>")
    documents["/a/csv"] = documents["/a/csv"].replace("<>", "<https://data.example.org/csv>")
    source, server = publish(documents)
    harvester.run(source)
    held = harvester.records(source)
    documents["/b"] = Reply("Oops", 500)

    harvester.run(source)

    assert held[f"{server.url}/a"].dataset.distributions[0].download_url == FILE
    assert harvester.titles(source) == ["A", "B"]


def test_a_site_that_is_down_is_not_waited_for_at_every_link(harvester, publish, served):
    down = served(lambda _: Reply("Oops", 503))
    links = ", ".join(f"<{down.url}/{number}>" for number in range(10))

    run = harvester.run(publish({"/": f"<> a dcat:Catalog; dcat:dataset {links} ."})[0])

    assert (counts(run), len(down.requests)) == (("partial", {"failed": 10}), 3 * 3 + 7)


def test_credentials_stay_with_the_source(harvester, publish):
    _, elsewhere = publish({"/b": dataset("B")})
    documents = {"/": f"<> a dcat:Catalog; dcat:dataset </a>, <{elsewhere.url}/b> .", "/a": dataset("A")}
    source, server = publish(documents, token="secret")

    assert harvester.run(source).added == 2
    assert {each.headers["Authorization"] for each in server.requests} == {"Bearer secret"}
    assert [each.headers["Authorization"] for each in elsewhere.requests] == [None]
