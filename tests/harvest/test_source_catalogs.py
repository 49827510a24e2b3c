"""What a source's catalogs say of themselves is served with the source's catalog here."""

import pytest

from app.catalog import records
from connectors.rdf import DCAT, DCT, FOAF, RDF
from tests.support.data_points import EX, answering, layer, served_as
from tests.support.harvesting import counts
from tests.support.loopback import Reply


@pytest.fixture
def documents():
    return {
        "/": layer("dcat:Catalog", "Top", dcat_catalog="/north /south"),
        "/north": layer("dcat:Catalog", "North", "; ex:desk _:b . _:b foaf:name 'North desk'", dcat_dataset="/a"),
        "/south": layer("dcat:Catalog", "South", "; ex:desk _:b . _:b foaf:name 'South desk'", dcat_dataset="/b"),
        "/a": layer("dcat:Dataset", "A"),
        "/b": layer("dcat:Dataset", "B"),
    }


def stored(harvester, source):
    with harvester.hub.read() as db:
        return records.get(db, source.id)


def origins(harvester, source):
    return {each.label: each for each in served_as(harvester, stored(harvester, source)).all(DCT.source)}


def test_each_catalog_keeps_its_statements_under_its_own_iri(harvester, served, documents):
    server = served(answering(documents))
    source = harvester.add(f"{server.url}/", "fdp")

    harvester.run(source)

    ours, theirs = served_as(harvester, stored(harvester, source)), origins(harvester, source)
    assert ours.texts(DCT.title) == [source.name]
    assert [each.term for each in ours.graph.instances(DCAT.Catalog)] == [ours.term]
    assert sorted(theirs) == ["North", "South", "Top"]
    for name in ("North", "South"):
        assert theirs[name].iri == f"{server.url}/{name.lower()}"
        assert [each.texts(FOAF.name) for each in theirs[name].all(EX.desk)] == [[f"{name} desk"]]
        assert (theirs[name].texts(DCT.type), theirs[name].all(RDF.type, DCAT.dataset)) == ([DCAT.Catalog.value], [])


def test_they_follow_the_source_and_outlast_its_outage(harvester, served, documents):
    source = harvester.add(served(answering(documents)).url + "/", "fdp")
    harvester.run(source)
    before = stored(harvester, source)
    assert counts(harvester.run(source)) == ("succeeded", {"unchanged": 2})
    assert stored(harvester, source) == before

    documents["/north"], documents["/south"] = Reply(status=503), layer("dcat:Catalog", "Deep south", dcat_dataset="/b")
    harvester.run(source)
    assert sorted(origins(harvester, source)) == ["Deep south", "North", "Top"]

    documents["/north"] = Reply(status=404)
    harvester.run(source)
    assert sorted(origins(harvester, source)) == ["Deep south", "Top"]

    harvester.change(source, protocol="oai-pmh")
    assert not origins(harvester, source)


def test_a_key_in_the_address_and_statements_about_this_hub_are_not_served(harvester, served):
    root = harvester.hub.url("/fdp")
    text = f"""<> a dcat:Catalog; dct:title "C"; dct:relation <{root}>; dcat:dataset <#a>; dcat:record [ ex:n 1 ] .
        <{root}> dct:title "Taken over" . <#a> a dcat:Dataset; dct:title "A" ."""
    source = harvester.add(served(answering({"/": text})).url + "/?key=hush", "fdp")

    harvester.run(source)

    said = " ".join(map(str, served_as(harvester, stored(harvester, source)).graph))
    assert list(origins(harvester, source)) == ["C"]
    assert not [each for each in ("hush", "Taken over", EX.n.value) if each in said]
