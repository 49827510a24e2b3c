import pytest
from rdflib import DCTERMS

from tests.support import loopback
from tests.support.fdp import DCAT, parsed, set_state, write
from tests.support.hubs import ok, unique


def select(client, query, path="/fdp/sparql"):
    rows = ok(client.get(path, params={"query": query})).json()["results"]["bindings"]
    return [tuple(row[name]["value"] for name in sorted(row)) for row in rows]


def test_everybody_sees_the_public_records_and_nobody_more(hub, steward, catalog):
    public, draft = (write(steward, "dataset", catalog, "Title", publish=shown) for shown in (True, False))
    query = f"SELECT ?dataset {{ ?dataset <{DCTERMS.isPartOf}> <{catalog}> }}"

    assert select(hub.anonymous, query) == select(steward, query, "/fdp/search/sparql") == [(public,)]
    ok(set_state(steward, public, "DRAFT"))
    ok(set_state(steward, draft, "PUBLISHED"))
    assert select(hub.anonymous, query) == [(draft,)]
    assert select(hub.anonymous, f"SELECT * {{ {{ ?s ?p <{public}> }} UNION {{ GRAPH ?g {{ ?s ?p ?o }} }} }}") == []


def test_what_many_records_state_is_found_once(hub, steward, catalog):
    for _ in range(2):
        write(steward, "dataset", catalog)
    query = f"""SELECT (COUNT(*) AS ?n) {{
        <{catalog}> <{DCAT.dataset}>/<{DCTERMS.publisher}>/<http://xmlns.com/foaf/0.1/name> ?name }}"""

    assert select(hub.anonymous, query) == [("2",)]


def test_a_posted_query_can_give_a_graph(hub, catalog):
    answer = ok(hub.anonymous.post("/fdp/sparql", data={"query": f"CONSTRUCT WHERE {{ <{catalog}> a ?class }}"}))
    assert DCAT.Catalog in set(parsed(answer).objects())
    assert answer.headers["access-control-allow-origin"] == "*"


@pytest.mark.parametrize(
    "query", ["INSERT DATA { <urn:a:a> <urn:a:b> 1 }", "SELECT * { SERVICE <URL> { ?s ?p ?o } }", "SELECT"]
)
def test_it_neither_writes_nor_calls_out(hub, query):
    with loopback.serve(lambda _: loopback.Reply()) as other:
        assert hub.anonymous.get("/fdp/sparql", params={"query": query.replace("URL", other.url)}).status_code == 400
    assert other.requests == []


def test_a_search_by_pattern_gives_records_in_order(hub, steward, catalog):
    word = unique("word")
    made = [write(steward, "dataset", catalog, title, f'ex:tag "{word}"') for title in "AB"]
    write(steward, "dataset", catalog, "Draft", f'ex:tag "{word}"', publish=False)
    parts = {
        "prefixes": "PREFIX ex: <http://example.org/>",
        "graphPattern": f'BIND(ex:tag AS ?relationPredicate) ?entity ex:tag "{word}", ?relationObject',
        "ordering": "DESC(?title)",
    }

    found = ok(hub.anonymous.post("/fdp/search/query", json=parts)).json()

    assert [(each["uri"], each["title"]) for each in found] == [(made[1], "B"), (made[0], "A")]
    assert found[0]["relations"] == [{"predicate": "http://example.org/tag", "object": word}]
    assert str(DCAT.Dataset) in found[0]["types"]
    assert hub.anonymous.post("/fdp/search/query", json={"graphPattern": "{"}).status_code == 400
