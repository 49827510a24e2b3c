"""A site's own types get all that the built-in ones have."""

import pytest
from rdflib import DCTERMS, RDF, SH, URIRef

from tests.support.fdp import DCAT, LDP, TURTLE, children, document, parsed, read, set_state, values, write
from tests.support.hubs import ok
from tests.support.profiles import SEA, SHACL, TYPES, add_child, add_type, by_name, post, release
from tests.support.publishing import publish

SAMPLE = "http://www.w3.org/ns/adms#sample"
BANK = 'a sea:Biobank ; dct:title "Tissue bank" ; sea:freezers 3'


@pytest.fixture(scope="module")
def hub(start_hub):
    hub = start_hub()
    shape = f"{SHACL} sea:B sh:targetClass sea:Biobank ; sh:property [ sh:path sea:freezers ; sh:minCount 1 ] ."
    add_type(
        hub.admin, "Biobank", "biobank", release(hub.admin, "Biobank", shape, "Resource"), "Catalog", str(SEA.biobank)
    )
    types = by_name(hub.admin, TYPES)
    ok(add_child(hub.admin, "Biobank", types["Dataset"]["uuid"], str(DCAT.dataset)))
    ok(add_child(hub.admin, "Dataset", types["Dataset Series"]["uuid"], str(DCAT.inSeries)))
    add_type(hub.admin, "Sample", "sample", types["Distribution"]["metadataSchemaUuids"][0], "Dataset", SAMPLE)
    return hub


@pytest.fixture(scope="module")
def steward(hub):
    return hub.new_user()


@pytest.fixture(scope="module")
def stranger(hub):
    return hub.new_user()


def test_a_record_of_a_sites_type_is_drafted_linked_negotiated_and_queried(hub, steward, catalog):
    lacking = f'{SHACL} <> a sea:Biobank ; dct:title "x" ; dct:isPartOf <{catalog}> .'
    assert SEA.freezers in parsed(ok(steward.post("/fdp/biobank", content=lacking), 400)).objects(None, SH.resultPath)
    bank = post(steward, "biobank", catalog, BANK, publish=False)
    assert (hub.anonymous.get(bank).status_code, children(hub.anonymous, catalog)) == (403, [])

    ok(set_state(steward, bank, "PUBLISHED"))

    above, graph = read(hub.anonymous, catalog), read(hub.anonymous, bank, params={"format": "jsonld"})
    assert values(above, catalog, SEA.biobank) == values(above, f"{catalog}#biobanks", LDP.contains) == [bank]
    assert values(graph, bank, RDF.type) == [str(DCAT.Resource), str(SEA.Biobank)]
    assert "/fdp/biobank/spec" in ok(hub.anonymous.get(*values(graph, bank, DCTERMS.conformsTo))).text
    assert (None, SH.targetClass, SEA.Biobank) in read(hub.anonymous, "/fdp/biobank/spec")
    assert values(read(hub.anonymous, f"{catalog}/page/biobank"), bank, SEA.freezers) == ["3"]
    assert (
        hub.anonymous.get(f"{bank}/meta").json()["path"][bank]["resourceDefinitionUuid"]
        == by_name(hub.admin, TYPES)["Biobank"]["uuid"]
    )
    query = f"SELECT ?b {{ <{catalog}> <{SEA.biobank}> ?b . ?b <{SEA.freezers}> 3 }}"
    assert bank in ok(hub.anonymous.get("/fdp/sparql", params={"query": query})).text
    assert "Tissue bank" in ok(hub.anonymous.get(bank, headers={"Accept": "text/html"})).text
    ok(steward.put(catalog, content=steward.get(catalog).content))
    ok(steward.delete(bank), 204)
    assert values(read(hub.anonymous, catalog), catalog, SEA.biobank) == []


def test_an_owner_owns_all_below_however_deep_and_a_draft_hides_it(hub, steward, stranger, catalog):
    bank = post(steward, "biobank", catalog, BANK)
    dataset = write(steward, "dataset", bank)
    sample = post(
        steward,
        "sample",
        dataset,
        'a dcat:Distribution ; dct:title "Ten rows" ; dcat:downloadURL ex:ten',
        publish=False,
    )
    owner = hub.anonymous.get("/fdp/memberships").json()[0]["uuid"]
    ok(stranger.get(sample), 403)

    ok(steward.put(f"{bank}/members/{stranger.id}", json={"membershipUuid": owner}))
    ok(set_state(stranger, sample, "PUBLISHED"))

    assert values(read(hub.anonymous, dataset), dataset, DCTERMS.isPartOf) == [bank]
    assert values(read(hub.anonymous, dataset), dataset, URIRef(SAMPLE)) == [sample]
    assert values(read(hub.anonymous, sample), sample, DCAT.accessURL) == ["http://example.org/ten"]
    ok(hub.anonymous.get(dataset, headers={"Accept": "text/html"}))
    ok(stranger.delete(catalog), 403)
    ok(set_state(stranger, bank, "DRAFT"))
    assert [hub.anonymous.get(each).status_code for each in (dataset, sample)] == [410, 410]


def test_a_sites_kind_of_distribution_may_state_its_own_rights(hub, steward, catalog):
    said = 'a dcat:Distribution ; dct:title "Ten rows" ; dcat:downloadURL ex:ten ; dct:rights ex:terms'
    sample = post(steward, "sample", write(steward, "dataset", catalog), said)

    assert values(read(hub.anonymous, sample), sample, DCTERMS.rights) == ["http://example.org/terms"]


def test_a_catalogs_review_reaches_a_sites_types_and_the_datasets_below_them(hub, steward, catalog):
    ok(steward.patch(f"/api/catalogs/{catalog.rpartition('/')[2]}/review-policy", json={"required": True}))
    parent = catalog
    for prefix, said in (("biobank", BANK), ("dataset", 'a dcat:Dataset ; dct:title "Biopsies"')):
        parent = post(steward, prefix, parent, said, publish=False)
        ok(set_state(steward, parent, "PUBLISHED"), 202)
        ok(hub.anonymous.get(parent), 403)
        waiting = ok(steward.get("/api/reviews", params={"status": "pending"})).json()
        [review] = waiting["results"] if isinstance(waiting, dict) else waiting
        ok(steward.post(f"/api/reviews/{review['id']}/accept"))
        ok(hub.anonymous.get(parent))


def test_datasets_and_publications_join_a_series(hub, steward, catalog):
    series = post(steward, "dataset-series", catalog, 'a dcat:DatasetSeries ; dct:title "Yearly counts"')
    assert values(read(hub.anonymous, series), series, DCAT.seriesMember) == []
    written = write(steward, "dataset", catalog, more=f"dcat:inSeries <{series}>")
    write(steward, "dataset", catalog, more=f"dcat:inSeries <{series}>", publish=False)
    elsewhere = write(steward, "dataset", write(steward, "catalog", f"{hub.url}/fdp"), more=f"dcat:inSeries <{series}>")
    published = publish(steward, hub.new_workspace(steward), catalog=catalog, series=[series])

    assert values(read(hub.anonymous, series), series, DCAT.seriesMember) == sorted([written, published.iri])
    for each in (written, elsewhere, published.iri):
        assert values(read(hub.anonymous, each), each, DCAT.inSeries) == [series]
    assert "no series" in ok(steward.patch(published.api, json={"series": [written.rpartition("/")[2]]}), 400).text
    ok(steward.put(series, content=steward.get(series).content))
    ok(steward.patch(published.api, json={"series": None}))
    ok(steward.delete(written))
    assert values(read(hub.anonymous, series), series, DCAT.seriesMember) == []


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"urlPrefix": "sparql"}, "in use"),
        ({"urlPrefix": "dataset"}, "in use"),
        ({"urlPrefix": "a/b"}, "letters"),
        ({"urlPrefix": ""}, "letters"),
        ({"name": "catalog"}, "no other type"),
        ({"metadataSchemaUuids": ["none"]}, "no released schema"),
        ({"children": [{"resourceDefinitionUuid": "none", "relationUri": SAMPLE}]}, "no record type"),
        (
            {"children": [{"resourceDefinitionUuid": "2f08228e-1789-40f8-84cd-28e3288c3604", "relationUri": "no iri"}]},
            "relation",
        ),
        (
            {"children": [{"resourceDefinitionUuid": "a0949e72-4466-4d53-8900-9436d1049a4b", "relationUri": SAMPLE}]},
            "below the root",
        ),
    ],
)
def test_a_type_that_cannot_work_is_refused(hub, given, cause):
    assert cause in ok(hub.admin.post(TYPES, json={"name": "Registry", "urlPrefix": "registry"} | given), 400).text


def test_no_change_of_a_type_strands_its_records(hub, steward, catalog):
    write(steward, "dataset", post(steward, "biobank", catalog, BANK))
    before = by_name(hub.admin, TYPES)
    bank, address = before["Biobank"], f"{TYPES}/{before['Biobank']['uuid']}"

    assert "would break" in ok(hub.admin.put(address, json=bank | {"urlPrefix": "bank"}), 409).text
    assert "Move or delete" in ok(hub.admin.put(address, json=bank | {"children": []}), 409).text
    assert "Delete them first" in ok(hub.admin.delete(address), 409).text
    assert "below itself" in ok(add_child(hub.admin, "Sample", bank["uuid"], SAMPLE), 400).text
    assert "needs a catalog" in ok(add_child(hub.admin, "FAIR Data Point", bank["uuid"], SAMPLE), 400).text
    assert by_name(hub.admin, TYPES) == before

    unused = add_type(hub.admin, "Registry", "registry", bank["metadataSchemaUuids"][0], "Catalog", str(SEA.registry))
    ok(hub.admin.delete(f"{TYPES}/{unused}"), 204)
    assert by_name(hub.admin, TYPES) == before
    ok(steward.post("/fdp/registry", content=document("catalog", catalog), headers=TURTLE), 404)
