import pyshacl
import pytest
from rdflib import DCTERMS, RDF, SH, Graph, Namespace, URIRef
from rdflib.compare import isomorphic

from tests.support.fdp import ACL, DCAT, FDP, LDP, parsed, read, values, write
from tests.support.files import grant
from tests.support.hubs import ok
from tests.support.outside import sample
from tests.support.publishing import publish

PROF = Namespace("http://www.w3.org/ns/dx/prof/")
SYNTAXES = {"ttl": "text/turtle", "jsonld": "application/ld+json", "rdf": "application/rdf+xml", "n3": "text/n3"}
LAYERS = ["repository", "catalog", "dataset", "distribution", "datarecord", "dataservice"]
KINDS = [*LAYERS, "publication", "workspace catalog", "zip", "file", "rdf file"]


@pytest.fixture(scope="module")
def published(hub, steward):
    files = {"counts.csv": b"site,count\nA,7\n", "deep/read mé; 100%.txt": b"notes", "graph.ttl": b"<a> <b> <c> ."}
    return publish(steward, hub.new_workspace(steward), files, keywords=["water"], description="Counted by hand.")


@pytest.fixture(scope="module")
def records(hub, steward, published):
    """One record of every layer and origin."""
    found = {"repository": f"{hub.url}/fdp", "publication": published.iri, "workspace catalog": published.catalog}
    parents = ("repository", "catalog", "dataset", "dataset", "catalog")
    for layer, parent in zip(LAYERS[1:], parents, strict=True):
        found[layer] = write(steward, layer, found[parent])
    parts = {values(read(hub.anonymous, iri), iri, DCTERMS.title)[0]: iri for iri in distributions(hub, published)}
    return found | {"zip": parts["All files (ZIP)"], "file": parts["counts.csv"], "rdf file": parts["graph.ttl"]}


@pytest.fixture(scope="module")
def published_shapes():
    return [Graph().parse(sample(f"fdp/{name}.ttl")) for name in ("fdp-1.2/shapes-from-tables", "dcat-ap-3.0.1/shapes")]


def distributions(hub, published):
    return values(read(hub.anonymous, published.iri), published.iri, DCAT.distribution)


def assert_conforms(graph, shapes):
    conforms, _, text = pyshacl.validate(graph, shacl_graph=shapes)
    assert conforms, text


def test_links_alone_lead_from_the_root_to_the_bytes(hub, published):
    def follow(iri):
        graph = read(hub.anonymous, iri)
        [container] = (
            each for each in graph.subjects(RDF.type, LDP.DirectContainer) if (each, LDP.contains, None) in graph
        )
        members = values(graph, container, LDP.contains)
        assert values(graph, iri, graph.value(container, LDP.hasMemberRelation)) == members
        return members

    assert published.catalog in follow(f"{hub.url}/fdp")
    [dataset] = follow(published.catalog)
    fetched = {}
    for iri in follow(dataset):
        graph = read(hub.anonymous, iri)
        assert values(graph, iri, DCTERMS.isPartOf) == [dataset]
        fetched[values(graph, iri, DCTERMS.title)[0]] = ok(
            hub.anonymous.get(*values(graph, iri, DCAT.downloadURL))
        ).content

    assert fetched.pop("All files (ZIP)").startswith(b"PK")
    assert fetched == published.files


@pytest.mark.parametrize("kind", KINDS)
def test_a_document_fits_the_shapes_of_its_own_profile(hub, records, kind):
    graph = read(hub.anonymous, records[kind])
    [profile] = values(graph, records[kind], DCTERMS.conformsTo)
    [artifact] = read(hub.anonymous, profile).objects(URIRef(profile), PROF.hasResource / PROF.hasArtifact)
    shapes = read(hub.anonymous, artifact)

    assert set(shapes.objects(None, SH.targetClass)) & set(graph.objects(URIRef(records[kind]), RDF.type))
    assert_conforms(graph, shapes)


@pytest.mark.parametrize("kind", KINDS)
def test_a_document_fits_version_1_2_and_dcat_ap(hub, records, published_shapes, kind):
    for shapes in published_shapes:
        assert_conforms(read(hub.anonymous, records[kind]), shapes)


@pytest.mark.parametrize("kind", ["repository", "publication", "file"])
def test_every_syntax_says_the_same(hub, records, kind):
    default = ok(hub.anonymous.get(records[kind]))
    tags = set()
    for name, media_type in SYNTAXES.items():
        negotiated = ok(hub.anonymous.get(records[kind], headers={"Accept": media_type}))
        by_name = ok(hub.anonymous.get(records[kind], params={"format": name}, headers={"Accept": "text/html"}))
        assert negotiated.headers["content-type"].startswith(media_type)
        assert by_name.content == negotiated.content
        assert isomorphic(parsed(negotiated), parsed(default))
        tags.add(negotiated.headers["etag"])

    assert default.headers["content-type"] == "text/turtle; charset=utf-8"
    assert len(tags) == len(SYNTAXES)


@pytest.mark.parametrize("kind", KINDS)
def test_a_browser_gets_a_page_at_the_same_address(hub, records, kind):
    page = ok(hub.anonymous.get(records[kind], headers={"Accept": "text/html, */*"}))

    assert page.headers["content-type"] == "text/html; charset=utf-8"
    assert page.headers["vary"] == "Accept"
    assert "<h1" in page.text
    assert "ldp#Resource" not in page.headers["link"]


def test_a_dataset_also_comes_as_datacite_and_a_catalog_says_what_it_has(hub, published):
    accept = {"Accept": "application/vnd.datacite.datacite+json"}

    assert published.title in ok(hub.anonymous.get(published.iri, headers=accept)).text
    assert "text/turtle" in ok(hub.anonymous.get(published.catalog, headers=accept), 406).json()["message"]
    assert "jsonld" in ok(hub.anonymous.get(published.iri, params={"format": "pdf"}), 400).json()["message"]


def test_head_and_conditional_requests_agree_with_get(hub, steward, catalog):
    head, full = hub.anonymous.head(catalog), hub.anonymous.get(catalog)
    known = {"If-None-Match": full.headers["etag"]}

    assert (head.status_code, head.content) == (200, b"")
    assert all(head.headers[name] == full.headers[name] for name in ("etag", "link", "content-length", "content-type"))
    assert '<http://www.w3.org/ns/ldp#Resource>; rel="type"' in full.headers["link"]
    assert [client.get(catalog, headers=known).status_code for client in (hub.anonymous, steward)] == [304, 304]
    write(steward, "dataset", catalog, publish=False)
    assert [client.get(catalog, headers=known).status_code for client in (hub.anonymous, steward)] == [304, 200]
    write(steward, "dataset", catalog)
    assert hub.anonymous.get(catalog, headers=known).status_code == 200


def test_scripts_of_any_origin_may_read_and_write(hub, catalog):
    preflight = hub.anonymous.options(catalog, headers={"Origin": "http://example.org"})

    assert preflight.headers["allow"] == "GET, HEAD, PUT, DELETE, OPTIONS"
    assert "Authorization" in preflight.headers["access-control-allow-headers"]
    assert hub.anonymous.options("/fdp/dataset").headers["allow"] == "POST, OPTIONS"
    for answer in (preflight, hub.anonymous.get(catalog), hub.anonymous.get("/fdp/none"), hub.anonymous.put(catalog)):
        assert answer.headers["access-control-allow-origin"] == "*"
        assert "Location" in answer.headers["access-control-expose-headers"]


def test_the_root_has_one_iri_however_it_is_asked_for(hub):
    for answer in (hub.anonymous.get("/fdp/"), hub.anonymous.get("/fdp", headers={"Host": "elsewhere.example"})):
        assert list(parsed(ok(answer)).subjects(RDF.type, FDP.MetadataService)) == [URIRef(f"{hub.url}/fdp")]


@pytest.mark.parametrize(
    "path", ["fdp", "dataset", "dataset/none", "dataset/%00", "distribution/a_1", "profile/x", "a/b/c"]
)
def test_what_does_not_exist_is_not_found(hub, path):
    assert hub.anonymous.get(f"/fdp/{path}").status_code in (400, 404)


def test_access_statements_follow_the_real_permissions(hub, steward, stranger, published):
    closed = publish(steward, hub.new_workspace(steward), mode="MetadataPublished")
    node = f"{closed.iri}#data-authorization"
    public = read(hub.anonymous, closed.iri)

    assert values(public, closed.iri, DCTERMS.accessRights)[0].endswith("/RESTRICTED")
    assert values(public, node, ACL.agentClass) == values(public, node, ACL.agent) == []
    assert values(read(hub.anonymous, published.iri), f"{published.iri}#data-authorization", ACL.agentClass)
    assert stranger.iri not in values(read(steward, closed.iri), node, ACL.agent)

    grant(steward, closed.collection, stranger.iri, "Read")

    assert {steward.iri, stranger.iri} <= set(values(read(steward, closed.iri), node, ACL.agent))
    assert values(read(stranger, closed.iri), node, ACL.agent) == []


def test_a_publication_is_not_changed_through_this_door(hub, steward, records):
    assert "/api/publications/" in ok(steward.delete(records["publication"]), 409).text
    assert steward.delete(records["file"]).status_code == 409
    assert hub.admin.delete(records["workspace catalog"]).status_code == 409


def test_a_change_through_the_catalogs_api_shows_in_a_written_catalog(hub, steward):
    catalog = write(steward, "catalog", f"{hub.url}/fdp", "Before", 'ex:note "kept"')

    ok(
        steward.patch(
            f"/api/catalogs/{catalog.rpartition('/')[2]}", json={"title": "After", "publisher": "An institute"}
        )
    )

    graph = read(hub.anonymous, catalog)
    assert values(graph, catalog, DCTERMS.title) == ["After"]
    assert values(graph, catalog, URIRef("http://example.org/note")) == ["kept"]
    assert "An institute" in graph.serialize()
