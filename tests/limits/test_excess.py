"""Requests far past a limit are refused early, and leave the hub as it was."""

import json
import socket

import pytest

from tests.limits.edges import KIB, MIB
from tests.support.files import names, new_collection
from tests.support.hubs import ok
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


@pytest.fixture(scope="module")
def hub(capped_hub):
    with capped_hub(body_idle_seconds=2) as running:
        yield running


def status_of(hub, method, target, headers, sent=b""):
    """The answer to a request whose body never comes in full."""
    signed = next(hub.admin.auth.auth_flow(hub.admin.build_request("GET", "/"))).headers["authorization"]
    lines = [f"{method} {target} HTTP/1.1", "Host: hub", f"Authorization: {signed}", *headers, "", ""]
    with socket.create_connection(("127.0.0.1", hub.port), timeout=90) as connection:
        connection.sendall("\r\n".join(lines).encode() + sent)
        return int(connection.recv(12)[9:])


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
    ok(hub.anonymous.post("/fdp/sparql", data={"query": "ASK " + "{" * DEEP + "}" * DEEP}), 400)
    ok(hub.anonymous.get("/fdp/sparql", params={"query": "ASK {}"}))


@pytest.mark.parametrize(
    ("method", "target", "limit"),
    [("PUT", "/api/metadata", 256 * MIB), ("POST", "/oai", 10 * MIB), ("POST", "/sword2/collection/vault", 1024**4)],
)
def test_a_stated_length_is_refused_before_the_body_and_one_at_the_limit_is_waited_for(hub, method, target, limit):
    headers = ["Content-Type: text/turtle", "Content-Disposition: attachment; filename=a"]
    assert status_of(hub, method, target, [*headers, f"Content-Length: {limit + 1}"]) == 413
    assert status_of(hub, method, target, [*headers, f"Content-Length: {limit}"], b" ") == 400


def test_an_upload_that_stalls_is_refused_and_stores_nothing(hub):
    folder = new_collection(hub.admin, hub.new_workspace())
    assert status_of(hub, "PUT", f"{folder.removeprefix(hub.url)}/a", ["Content-Length: 10"], b"12345") == 400
    assert not names(hub.admin, folder)


def test_the_size_of_a_requests_head(hub):
    assert status_of(hub, "GET", "/api/health", [f"X: {'x' * 399 * KIB}"]) == 200
    assert status_of(hub, "GET", "/api/health", [f"X: {'x' * 520 * KIB}"]) == 431


def test_the_size_of_an_oai_request(hub):
    def code(size):
        request = "verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:x:".ljust(size, "x")
        return ok(hub.anonymous.get(f"/oai?{request}")).text.partition('<error code="')[2].partition('"')[0]

    assert (code(16 * KIB - 1), code(16 * KIB + 1)) == ("idDoesNotExist", "badArgument")
