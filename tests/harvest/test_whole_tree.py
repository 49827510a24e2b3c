"""A crawl follows every container, names what it leaves, and loses no more than is faulty."""

import json

import pytest

from connectors import rdf
from connectors.formats.dcat.vocabulary import ADMS
from connectors.rdf import DCAT, DCT
from tests.support.data_points import EX, answering, layer, served_as
from tests.support.harvesting import counts
from tests.support.loopback import Reply

RDF_XML = """<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:dcat="http://www.w3.org/ns/dcat#"
    xmlns:dct="http://purl.org/dc/terms/" xml:lang="en"><dcat:Catalog rdf:about="">
    <dcat:dataset><dcat:Dataset rdf:about="#one"><dct:title>One</dct:title></dcat:Dataset></dcat:dataset>
    <dcat:dataset><dcat:Dataset rdf:about="#two"><dct:title>Two</dct:title>
    <dcat:keyword xml:lang="{tag}">H2O</dcat:keyword><dct:relation rdf:resource="{iri}"/>
    </dcat:Dataset></dcat:dataset></dcat:Catalog></rdf:RDF>"""
TURTLE = """<> a dcat:Catalog; dcat:dataset <#one>, <#two> . <#one> a dcat:Dataset; dct:title "One" . # it's <fine
    <#two> a dcat:Dataset; dct:title "Two"; dcat:keyword "H2O"@{tag}; dct:relation <{iri}> ."""


@pytest.fixture
def site(harvester, served):
    def add(documents, path="/"):
        server = served(answering(documents))
        return harvester.add(server.url + path, "fdp"), server

    return add


def dataset(title, more="", **members):
    return layer("dcat:Dataset", title, more, **members)


def test_series_and_a_sites_own_types_are_walked_through(harvester, site):
    documents = {
        "/": layer("dcat:Catalog", "C", dcat_dataset="/series", dct_hasPart="/bank", dcat_service="/service"),
        "/series": layer("dcat:DatasetSeries", "Series", dct_hasPart="/a"),
        "/bank": layer("ex:Biobank", "Bank", "; dct:publisher [ foaf:name 'Bankers' ]", ex_collection="/shelf"),
        "/shelf": layer("ex:Shelf", "Shelf", ex_holds="/b /cohort"),
        "/cohort": layer("ex:Cohort", "Cohort", "; dcat:distribution [ dcat:downloadURL ex:file ]"),
        "/service": layer("dcat:DataService", "Service"),
        "/a": dataset("A"),
        "/b": dataset("B"),
    }
    source, server = site(documents)

    run = harvester.run(source)

    assert counts(run) == ("succeeded", {"added": 4, "skipped": 3})
    assert harvester.titles(source) == ["A", "B", "Cohort", "Series"]
    assert harvester.records(source)[f"{server.url}/b"].dataset.publisher.name == "Bankers"
    assert f"Skipped 1 of the type {EX.Biobank.value}, which is no dataset: {server.url}/bank." in run.warnings
    assert sorted(each.path for each in server.requests) == sorted(documents)


def test_a_datasets_series_is_a_record_and_its_other_members_are_its_parts(harvester, site):
    documents = {
        "/": layer("dcat:Catalog", "C", dcat_dataset="/a /b"),
        "/a": dataset("A", dcat_inSeries="/series", adms_sample="/sample"),
        "/b": dataset("B", dcat_inSeries="/series"),
        "/series": layer("dcat:DatasetSeries", "Series"),
        "/sample": layer("dcat:Distribution", "Sample", "; dcat:accessURL ex:sample", ex_table="/table"),
        "/table": layer("ex:Table", "Columns", ex_of="/sample"),
    }
    source, server = site(documents)

    assert counts(harvester.run(source)) == ("succeeded", {"added": 3})

    node = served_as(harvester, held := harvester.records(source)[f"{server.url}/a"])
    [sample] = node.all(ADMS.sample)
    assert EX.sample.value in [each.identifier.value for each in held.dataset.related]
    assert (sample.text(DCAT.accessURL), sample.all(EX.table)[0].label) == (EX.sample.value, "Columns")
    assert (node.texts(DCAT.inSeries), node.all(DCAT.distribution)) == ([f"{server.url}/series"], [])
    assert counts(harvester.run(source)) == ("succeeded", {"unchanged": 3})


def test_series_may_nest_deeper_than_the_stack(harvester, site):
    depth = 45
    documents = {f"/{n}": layer("dcat:DatasetSeries", n, dct_hasPart=f"/{(n + 1) % depth}") for n in range(depth)}

    assert counts(harvester.run(site(documents, "/0")[0])) == ("succeeded", {"added": depth})


def test_blank_nodes_of_two_documents_stay_apart(harvester, site):
    documents = {
        "/": dataset("A", '; dct:creator _:b0 . _:b0 foaf:name "Author"', dcat_distribution="/file"),
        "/file": '<> dcat:downloadURL ex:file; dct:rights _:b0 . _:b0 foaf:name "Terms" .',
    }
    harvester.run(source := site(documents)[0])

    [held] = (each.dataset for each in harvester.records(source).values())

    assert (held.creators[0].name, held.distributions[0].rights[0].name) == ("Author", "Terms")


def in_syntax(syntax, tag, iri):
    if syntax == rdf.TURTLE:
        return TURTLE.format(tag=tag, iri=iri)
    if syntax == rdf.RDF_XML:
        return Reply(RDF_XML.format(tag=tag, iri=iri), headers={"Content-Type": syntax})
    two = {"dct:title": "Two", "keyword": {"@value": "H2O", "@language": tag}, "dct:relation": {"@id": iri}}
    listed = [{"@id": "#one", "@type": "Dataset", "dct:title": "One"}, {"@id": "#two", "@type": "Dataset", **two}]
    catalog = {"@context": {"@vocab": DCAT.iri, "dct": DCT.iri}, "@id": "", "@type": "Catalog", "dataset": listed}
    return Reply(json.dumps(catalog), headers={"Content-Type": syntax})


@pytest.mark.parametrize("syntax", [rdf.TURTLE, rdf.RDF_XML, rdf.JSON_LD])
@pytest.mark.parametrize(
    ("tag", "language", "iri", "mended"),
    [
        ("en_GB", "en-GB", "https://example.org/a b[1]%#c#d", ["https://example.org/a%20b%5B1%5D%25#c%23d"]),
        ("", None, "https://example.org/a\\b", ["https://example.org/a%5Cb"]),
        ("muchtoolongatag", None, "https://example.org:port/", []),
    ],
)
def test_a_bad_iri_or_language_tag_costs_that_value_only(harvester, site, syntax, tag, language, iri, mended):
    source, server = site({"/": in_syntax(syntax, tag, iri)})

    run = harvester.run(source)

    two = harvester.records(source)[f"{server.url}/#two"].dataset
    assert counts(run) == ("succeeded", {"added": 2, "repaired": 1})
    assert ([(each.text, each.lang) for each in two.keywords], [each.identifier.value for each in two.related]) == (
        [("H2O", language)],
        mended,
    )
    assert "The IRI <https://example.org" in run.warnings


def test_an_empty_language_is_valid_rdf_xml():
    document = RDF_XML.format(tag="", iri="https://example.org/").encode()
    values = {str(each.object) for each in rdf.parse(document, rdf.RDF_XML, base="https://example.org/")}
    assert {'"H2O"', '"Two"@en'} <= values


def two_catalogs():
    return {
        "/": layer("fdp:FAIRDataPoint", "Root", fdp_metadataCatalog="/first /second"),
        "/first": layer("dcat:Catalog", "First", dcat_dataset="/kept /gone"),
        "/second": layer("dcat:Catalog", "Second", dcat_dataset="/other"),
    } | {f"/{name}": dataset(name) for name in ("kept", "gone", "other")}


@pytest.mark.parametrize(
    ("status", "outcome"),
    [(401, ("succeeded", "skipped")), (403, ("succeeded", "skipped")), (500, ("partial", "failed"))],
)
def test_a_child_that_was_never_readable_holds_back_no_removal(harvester, site, status, outcome):
    source, server = site(documents := two_catalogs() | {"/second": Reply("No", status)})
    harvester.run(source)
    documents["/first"] = layer("dcat:Catalog", "First", dcat_dataset="/kept")

    run = harvester.run(source)

    assert counts(run) == (outcome[0], {"unchanged": 1, "deleted": 1, outcome[1]: 1})
    assert f"{server.url}/second" in run.warnings + str(harvester.failures(run))


@pytest.mark.parametrize(("status", "left"), [(403, ["kept", "other"]), (500, ["gone", "kept", "other"])])
def test_a_catalog_that_closes_shelters_its_own_records_and_one_that_is_down_all(harvester, site, status, left):
    source, _ = site(documents := two_catalogs())
    harvester.run(source)
    documents |= {"/second": Reply("No", status), "/first": layer("dcat:Catalog", "First", dcat_dataset="/kept")}

    statuses = [harvester.run(source).status for _ in range(2)]

    assert (statuses, harvester.titles(source)) == (["partial"] * 2, left)


def test_a_series_that_is_down_keeps_its_members(harvester, site):
    documents = {"/": layer("dcat:Catalog", "C", dcat_dataset="/s"), "/a": dataset("A")}
    source, _ = site(documents := documents | {"/s": layer("dcat:DatasetSeries", "S", dct_hasPart="/a")})
    harvester.run(source)
    documents["/s"] = Reply("Oops", 500)

    assert (harvester.run(source).status, harvester.titles(source)) == ("partial", ["A", "S"])


def test_a_page_that_cannot_be_read_removes_nothing(harvester, site):
    first = "<> a dcat:Catalog; hydra:next </{}> ."
    documents = {"/": first.format("two"), "/two": '</> dcat:dataset [ a dcat:Dataset; dct:title "B" ] .'}
    source, _ = site(documents)
    harvester.run(source)
    documents |= {"/": first.format("new-cursor"), "/new-cursor": Reply("Expired", 403)}

    assert (harvester.run(source).status, harvester.titles(source)) == ("partial", ["B"])


def test_a_key_in_the_sources_address_is_shown_nowhere(harvester, site):
    source, _ = site({"/": TURTLE.format(tag="en", iri="#one")}, "/?key=secret")
    harvester.run(source)

    for held in harvester.records(source).values():
        assert (
            "secret"
            not in f"{held.source} {held.description} {held.provenance} {list(served_as(harvester, held).graph)}"
        )


def test_a_key_stays_hidden_behind_a_redirect_and_on_the_next_page(harvester, served):
    def answer(request):
        if request.path == "/catalog":
            return Reply("", 302, headers={"Location": "/catalog.ttl?key=secret"})
        number = request.query.get("page", "1")
        text = f"""<> a dcat:Catalog; dcat:dataset <#a{number}>; hydra:next <?page=2&key=secret> .
            <#a{number}> a dcat:Dataset; dct:title "A"; dct:relation <https://example.org/b?lang=en#c> ."""
        return answering({request.path: text})(request)

    server = served(answer)
    harvester.run(source := harvester.add(f"{server.url}/catalog?key=secret", "fdp"))

    held = harvester.records(source).values()
    pages = {each.dataset.landing_page.removeprefix(server.url) for each in held}
    assert pages == {"/catalog.ttl#a1", "/catalog.ttl?page=2#a2"}
    for each in held:
        shown = f"{each.source} {each.description} {each.provenance} {list(served_as(harvester, each).graph)}"
        assert "secret" not in shown and "b?lang=en#c" in each.source
