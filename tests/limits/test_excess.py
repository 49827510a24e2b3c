"""Requests far past a limit are refused early, and leave the hub as it was."""

import json

import pytest

from tests.limits import wire
from tests.limits.edges import MIB
from tests.support.hubs import ok, wait_for
from tests.support.publishing import publish

DEEP = 100_000
TURTLE, JSON_LD = "text/turtle", "application/ld+json"
NESTED_TERMS = b"<a:s> <a:p> " + b"<<( <a:s> <a:p> " * DEEP + b"<a:o>" + b" )>>" * DEEP + b" ."
RDF = {
    "triple terms": (TURTLE, NESTED_TERMS),
    "long prefix": (TURTLE, f"@prefix p: <a:{'x' * MIB}> . <a:s> <a:p> {','.join(f'p:{n}' for n in range(5000))} ."),
    "deep and wide": (JSON_LD, '{"a:p":' * 900 + json.dumps([1] * DEEP) + "}" * 900),
    "chained terms": (JSON_LD, json.dumps({"@context": {f"t{n}": f"t{n + 1}:x" for n in range(DEEP)}, "t0": 1})),
}


@pytest.fixture
def hub(hasty):
    return hasty.hub


@pytest.mark.parametrize("name", RDF)
@pytest.mark.parametrize(("method", "route"), [("PUT", "/api/metadata"), ("POST", "/fdp/catalog")])
def test_rdf_that_would_exhaust_the_parser(hub, method, route, name):
    media_type, content = RDF[name]
    ok(hub.admin.request(method, route, content=content, headers={"Content-Type": media_type}), 400)


def test_such_rdf_in_a_published_file(hub):
    dataset = publish(hub.admin, hub.new_workspace(), {"nested.ttl": NESTED_TERMS})
    listed = ok(hub.anonymous.get(dataset.iri, headers={"Accept": "application/n-triples"})).text
    distribution = next(
        line.split()[2].strip("<>")
        for line in listed.splitlines()
        if "dcat#distribution>" in line and "_zip>" not in line
    )
    assert "triple terms" in hub.anonymous.get(f"{distribution}/fragments").text


@pytest.mark.parametrize(
    "route", ["/api/publications", "/api/search/files", "/api/users", "/fdp/search", "/fdp/tokens"]
)
def test_json_nested_without_end(hub, route):
    content = '{"x":' * DEEP + "1" + "}" * DEEP
    ok(hub.admin.post(route, content=content, headers={"Content-Type": "application/json"}), 400)


def test_a_sparql_query_nested_without_end(hub):
    wait_for(lambda: hub.anonymous.get("/fdp/sparql", params={"query": "ASK {}"}).is_success, "the index")
    ok(hub.anonymous.post("/fdp/sparql", data={"query": "ASK " + "{" * DEEP + "}" * DEEP}), 400)
    ok(hub.anonymous.get("/fdp/sparql", params={"query": "ASK {}"}))


@pytest.mark.parametrize(("target", "limit"), [("/oai", 10 * MIB), ("/sword2/collection/vault", 1024**4)])
def test_a_stated_length_is_refused_before_the_body_and_one_at_the_limit_is_waited_for(hub, target, limit):
    headers = [wire.as_admin(hub), "Content-Type: text/turtle", "Content-Disposition: attachment; filename=a"]
    assert wire.status_of(hub, wire.head("POST", target, *headers, f"Content-Length: {limit + 1}")) == 413
    assert wire.status_of(hub, wire.head("POST", target, *headers, f"Content-Length: {limit}") + b" ") == 400
