"""Setting a profile up through the reference implementation's API, and judging what is then served."""

import pyshacl
from rdflib import Graph, Namespace

from tests.support.fdp import PREFIXES, TURTLE, set_state
from tests.support.hubs import ok
from tests.support.outside import ROOT

SEA = Namespace("https://example.org/sea#")
MARINE = sorted((ROOT / "fixtures/profile").glob("*.ttl"), key=lambda each: each.stem != "Dataset")
SHACL = f"{PREFIXES} @prefix sh: <http://www.w3.org/ns/shacl#> . @prefix sea: <{SEA}> .\n"
SCHEMAS, TYPES = "/fdp/metadata-schemas", "/fdp/resource-definitions"
HABITATS = """@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix : <https://example.org/habitats/> .
: a skos:ConceptScheme ; skos:prefLabel "Habitats" .
:h1 a skos:Concept ; skos:inScheme : ; skos:prefLabel "Mudflat"@en, "Wad"@nl ; skos:notation "H1" .
:h2 a skos:Concept ; skos:inScheme : ; skos:prefLabel "Salt marsh"@en ; skos:altLabel "100% marsh" ."""


def by_name(client, route):
    return {each["name"]: each for each in ok(client.get(route)).json()}


def draft(admin, name, definition, *extends, **more):
    """Make or replace the draft of the schema that has this name, and return the answer."""
    known = by_name(admin, f"{SCHEMAS}?drafts=true")
    body = {
        "name": name,
        "definition": definition,
        "extendsSchemaUuids": [known[each]["uuid"] for each in extends],
        **more,
    }
    return (
        admin.put(f"{SCHEMAS}/{known[name]['uuid']}/draft", json=body)
        if name in known
        else admin.post(SCHEMAS, json=body)
    )


def release(admin, name, definition, *extends, version="1.0.0", published=False):
    schema_id = ok(draft(admin, name, definition, *extends)).json()["uuid"]
    ok(admin.post(f"{SCHEMAS}/{schema_id}/versions", json={"version": version, "published": published}))
    return schema_id


def load_marine(admin):
    for each in MARINE:
        release(admin, each.stem, each.read_text(), "Resource")


def add_child(admin, parent, child_id, relation):
    definition = by_name(admin, TYPES)[parent]
    definition["children"].append({"resourceDefinitionUuid": child_id, "relationUri": relation})
    return admin.put(f"{TYPES}/{definition['uuid']}", json=definition)


def add_type(admin, name, prefix, schema_id, parent, relation):
    made = ok(admin.post(TYPES, json={"name": name, "urlPrefix": prefix, "metadataSchemaUuids": [schema_id]})).json()
    ok(add_child(admin, parent, made["uuid"], relation))
    return made["uuid"]


def post(person, prefix, parent, said, *, publish=True):
    """Write a record of any type. `said` continues the Turtle about it."""
    made = ok(
        person.post(f"/fdp/{prefix}", content=f"{SHACL} <> dct:isPartOf <{parent}> ; {said} .", headers=TURTLE), 201
    )
    if publish:
        ok(set_state(person, made.headers["location"], "PUBLISHED"))
    return made.headers["location"]


def shapes_in(files):
    graph = Graph()
    for each in files:
        graph.parse(each)
    return graph


def assert_conforms(graph, shapes):
    conforms, _, text = pyshacl.validate(graph, shacl_graph=shapes)
    assert conforms, text
