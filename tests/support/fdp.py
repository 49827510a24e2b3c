"""Writing and reading records through the FAIR Data Point."""

import rdflib
from rdflib import Namespace, URIRef

from tests.support.hubs import ok

ACL = Namespace("http://www.w3.org/ns/auth/acl#")
DCAT = Namespace("http://www.w3.org/ns/dcat#")
FDP = Namespace("https://w3id.org/fdp/fdp-o#")
HYDRA = Namespace("http://www.w3.org/ns/hydra/core#")
LDP = Namespace("http://www.w3.org/ns/ldp#")
OLD = Namespace("http://rdf.biosemantics.org/ontologies/fdp-o#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")

PREFIXES = f"""
@prefix dcat: <http://www.w3.org/ns/dcat#> . @prefix dct: <http://purl.org/dc/terms/> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix old: <{OLD}> . @prefix ex: <http://example.org/> .
"""
TURTLE = {"Content-Type": "text/turtle"}
_SMALLEST = {
    "catalog": "a dcat:Catalog",
    "dataset": "a dcat:Dataset",
    "distribution": "a dcat:Distribution ; dcat:downloadURL <http://example.org/data.csv>",
    "datarecord": "a old:DataRecord ; old:rmlMapping <http://example.org/mapping.ttl>",
    "dataservice": "a dcat:DataService ; dcat:endpointURL <http://example.org/query>",
}


def document(layer, parent, title="A record", more=""):
    """The smallest document of a layer. `more` continues the Turtle about its subject."""
    return f'{PREFIXES} <> {_SMALLEST[layer]} ; dct:isPartOf <{parent}> ; dct:title "{title}" ; {more} .'


def write(person, layer, parent, title="A record", more="", *, publish=True):
    """Make a record and return its IRI."""
    made = ok(person.post(f"fdp/{layer}", content=document(layer, parent, title, more), headers=TURTLE), 201)
    if publish:
        ok(set_state(person, made.headers["location"], "PUBLISHED"))
    return made.headers["location"]


def set_state(person, iri, state):
    return person.put(f"{iri}/meta/state", json={"current": state})


def parsed(response):
    syntax = response.headers["content-type"].partition(";")[0]
    return rdflib.Graph().parse(data=response.content, format=syntax)


def read(client, iri, **options):
    return parsed(ok(client.get(str(iri), **options)))


def values(graph, iri, predicate):
    return sorted(map(str, graph.objects(URIRef(iri), predicate)))


def children(client, iri):
    return sorted(map(str, read(client, iri).objects(None, LDP.contains)))
