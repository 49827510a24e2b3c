"""Other people's clients and other people's records."""

import json
import subprocess

import pyshacl
import pytest
from rdflib import DCTERMS, RDF, Graph, URIRef

from tests.support.fdp import DCAT, TURTLE, children, parsed, read, values, write
from tests.support.hubs import ok
from tests.support.outside import sample, tool

FAIRCLIENT = """
from fairclient.fdpclient import FDPClient
from fairclient.sparqlclient import FDPSPARQLClient
from fairclient.utils import add_or_update_dataset
from rdflib import DCTERMS, Graph, Literal, URIRef
from sempyro.dcat import DCATDataset

def described(title):
    subject = URIRef("http://example.org/dataset")
    graph = DCATDataset(title=[title], description=["Made with sempyro"]).to_graph(subject)
    graph.add((subject, DCTERMS.isPartOf, URIRef(given["catalog"])))
    graph.add((subject, DCTERMS.identifier, Literal(title.split()[0])))
    return graph

client = FDPClient(given["base"], given["email"], given["password"])
kept, dropped = (client.create_and_publish("dataset", described(title)) for title in ("Kept", "Dropped"))
endpoint = FDPSPARQLClient(given["base"] + "/sparql")
add_or_update_dataset(described("Kept again"), client, "Kept", given["catalog"], endpoint)
assert "Kept again" in client.get_data(kept).text
graph = Graph().parse(data=client.get_data(kept).text)
graph.set((kept, DCTERMS.title, Literal("Renamed")))
client.update_serialized(kept, graph)
client.delete_record(dropped)
print(json.dumps([kept, dropped]))
"""
FAIRDATAPOINT_CLIENT = """
from fdpclient.client import Client
from rdflib import URIRef
from rdflib.namespace import DCTERMS

def signed():
    return {"headers": {"Authorization": "Bearer " + given["token"]}}

def body(title):
    return f'<> a <http://www.w3.org/ns/dcat#Dataset>; <{DCTERMS.title}> "{title}"; <{DCTERMS.isPartOf}> <{catalog}>.'

client, catalog = Client(given["base"]), given["catalog"]
assert (None, None, URIRef(catalog)) in client.read_fdp()
client.create_dataset(body("Made"), **signed())
listing = client.read_catalog(catalog.rpartition("/")[2], **signed())
[iri] = listing.objects(None, URIRef("http://www.w3.org/ns/dcat#dataset"))
key = iri.rpartition("/")[2]
client.update_dataset(key, body("Changed"), **signed())
title = client.read_dataset(key, **signed()).value(iri, DCTERMS.title)
client.delete_dataset(key, **signed())
print(json.dumps([iri, title]))
"""


def run(client, script, **given):
    program = f"import json, sys\ngiven = json.load(sys.stdin)\n{script}"
    command = [tool("python", folder=client), "-I", "-c", program]
    done = subprocess.run(command, input=json.dumps(given), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)


def login(person):
    return {"email": f"{person.username}@example.org", "password": person.password}


def test_fairclient_with_sempyro(hub, steward, catalog):
    kept, dropped = run("fairclient", FAIRCLIENT, base=f"{hub.url}/fdp", catalog=catalog, **login(steward))

    assert children(hub.anonymous, catalog) == [kept]
    assert values(read(hub.anonymous, kept), kept, DCTERMS.title) == ["Renamed"]
    assert hub.anonymous.get(dropped).status_code == 410


def test_fairdatapoint_client(hub, steward, catalog):
    token = hub.anonymous.post("/fdp/tokens", json=login(steward)).json()["token"]

    iri, title = run("fairdatapoint-client", FAIRDATAPOINT_CLIENT, base=f"{hub.url}/fdp", catalog=catalog, token=token)

    assert title == "Changed"
    assert steward.get(iri).status_code == 404


def test_the_probe_of_fairdatapoint_client_gets_a_bare_type(hub):
    assert hub.anonymous.get("/fdp/fdp?Accept=text%2Fturtle").status_code == 404
    assert hub.anonymous.get("/fdp?Accept=text%2Fturtle").headers["content-type"] == "text/turtle"


def below(parent, name, kind):
    """A sample with its parent changed to ours."""
    graph = Graph().parse(sample(f"fdp/{name}.ttl"), publicID="http://example.org/sample")
    graph.remove((None, DCTERMS.isPartOf, None))
    graph.add((min(graph.subjects(RDF.type, kind)), DCTERMS.isPartOf, URIRef(parent)))
    return graph.serialize()


@pytest.fixture(scope="module")
def parents(hub, steward):
    catalog = write(steward, "catalog", f"{hub.url}/fdp")
    return {"catalog": f"{hub.url}/fdp", "dataset": catalog, "distribution": write(steward, "dataset", catalog)}


@pytest.fixture(scope="module")
def published_shapes():
    graph = Graph().parse(sample("fdp/fdp-1.2/shapes-from-tables.ttl"))
    return graph.parse(sample("fdp/dcat-ap-3.0.1/shapes.ttl"))


@pytest.mark.parametrize(
    ("name", "layer"),
    [
        ("records/comparative-genomics-catalog", "catalog"),
        ("records/fdp_catalog", "catalog"),
        ("records/post-catalog", "catalog"),
        ("records/dataset_cbioportal", "dataset"),
        ("records/example-bee-population", "dataset"),
        ("records/goNlSvR5-dataset", "dataset"),
        ("records/post-dataset", "dataset"),
        ("records/goNlSvR5-html", "distribution"),
        ("records/goNlSvR5-textfile-gzip", "distribution"),
        ("records/post-distribution", "distribution"),
        ("unified/catalog", "catalog"),
        ("unified/dataset", "dataset"),
        ("unified/distribution", "distribution"),
    ],
)
def test_a_real_record_is_accepted_and_then_conforms(steward, parents, published_shapes, name, layer):
    body = below(parents[layer], name, DCAT[layer.capitalize()])

    made = ok(steward.post(f"/fdp/{layer}", content=body, headers=TURTLE), 201)

    conforms, _, text = pyshacl.validate(parsed(made), shacl_graph=published_shapes)
    assert conforms, text


@pytest.mark.parametrize(
    ("name", "named"),
    [("example-bee-population-dataset-series", "dct:title"), ("dtl-fdp", "rdf:type"), ("fdp_profile", "rdf:type")],
)
def test_a_real_record_that_is_no_dataset_is_refused_with_the_property(steward, parents, name, named):
    name = f"records/{name}"
    body = below(parents["dataset"], name, DCAT.Dataset) if "bee" in name else sample(f"fdp/{name}.ttl").read_bytes()

    refusal = ok(steward.post("/fdp/dataset", content=body, headers={"Accept": "application/json"}), 400)

    assert named in refusal.json()["message"]
