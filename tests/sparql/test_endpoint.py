from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import rdflib

from tests.support.files import grant, move, new_collection, put
from tests.support.hubs import ok
from tests.support.metadata import write
from tests.support.people import person_fixture
from tests.support.sparql import ENDLESS
from tests.support.views import PREFIXES, selected

ROUTE = "/api/rdf/query"


querier = person_fixture("module", canQueryMetadata=True)


@pytest.fixture(scope="module")
def team(hub, querier):
    return hub.new_workspace(querier)


def test_it_needs_the_role(hub, user):
    ok(user.get(ROUTE, params={"query": "ASK {}"}), 403)
    ok(hub.anonymous.get(ROUTE, params={"query": "ASK {}"}), 401)


def test_each_way_of_asking_and_each_format(querier):
    query = "SELECT ?v { BIND ('é' AS ?v) }"
    direct = {"Content-Type": "application/sparql-query; charset=utf-8", "Accept": "application/json"}
    answers = [querier.get(ROUTE, params={"query": query}), querier.post(ROUTE, content=query, headers=direct)]
    assert [ok(each).json()["results"]["bindings"][0]["v"]["value"] for each in answers] == ["é", "é"]

    def fetch(text, accept):
        answer = ok(querier.post(ROUTE + "/", data={"query": text}, headers={"Accept": accept}))
        assert answer.headers["content-type"].startswith(accept)
        return answer.text

    assert "<literal>é</literal>" in fetch(query, "application/sparql-results+xml")
    assert fetch(query, "text/csv") == "v\r\né\r\n"
    assert fetch(query, "text/tab-separated-values") == '?v\n"é"\n'
    construct = f"{PREFIXES} CONSTRUCT WHERE {{ <{querier.iri}> fs:username ?name }}"
    for accept in ("text/turtle", "application/n-triples", "application/ld+json", "application/rdf+xml"):
        assert list(map(str, rdflib.Graph().parse(data=fetch(construct, accept), format=accept).objects())) == [
            querier.username
        ]


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"data": {"query": "CLEAR ALL"}}, 400),
        ({"data": {"update": "CLEAR ALL"}}, 400),
        ({"content": "CLEAR ALL", "headers": {"Content-Type": "application/sparql-update"}}, 400),
        ({"data": {"query": "ASK { SERVICE <urn:x> {} }"}}, 400),
        ({"data": {"query": "ASK FROM <urn:x> {}"}}, 400),
        ({"data": {"query": "ASK {}", "default-graph-uri": "urn:x"}}, 400),
        ({"data": {"query": "ASK { ?s"}}, 400),
        ({"data": {"query": "ASK { FILTER (<urn:unknown>(1)) }"}}, 400),
        ({"data": {"query": ["ASK {}", "ASK {}"]}}, 400),
        ({"content": b"ASK {} #\xff", "headers": {"Content-Type": "application/sparql-query"}}, 400),
        ({"json": {"query": "ASK {}"}}, 415),
        ({"data": {"query": "ASK {}"}, "headers": {"Accept": "image/png"}}, 406),
    ],
)
def test_refusals(querier, options, status):
    assert ok(querier.post(ROUTE, **options), status).json()["message"]


def test_it_sees_the_last_write_and_the_system_triples(querier, team):
    collection = new_collection(querier, team, {"in/a.txt": b"one"})
    sizes = f"?f fs:belongsTo+ <{collection}> ; fs:versions/rdf:rest*/rdf:first/fs:fileSize ?v"
    assert selected(querier, sizes) == ["3"]
    put(querier, collection + "/in/a.txt", b"three")
    write(querier, f"<{collection}> ex:see [ ex:file <{collection}/in/a.txt> ] .")
    assert selected(querier, sizes) == ["3", "5"]
    move(querier, collection + "/in", collection + "/out")
    ok(querier.delete(collection + "/out/a.txt"))
    chain = f"<{collection}> ex:see/ex:file ?v . ?v fs:dateDeleted [] ; fs:belongsTo/^fs:movedTo <{collection}/in>"
    assert selected(querier, chain) == [collection + "/out/a.txt"]


def test_it_sees_only_what_the_caller_may_read(querier, user, workspace):
    collection = new_collection(user, workspace, {"secret.txt": b""})
    mentions = f"{{ ?v ?p ?o }} UNION {{ GRAPH ?g {{ ?v ?p ?o }} }} FILTER (?o = <{collection}> || ?v = <{workspace}>)"
    assert selected(querier, mentions) == []
    grant(user, collection, querier.iri, "List")
    assert selected(querier, mentions) == sorted([collection + "/secret.txt", user.iri, querier.iri])
    grant(user, collection, querier.iri, "None")
    assert selected(querier, mentions) == []


def test_requests_go_on_while_a_runaway_is_ended_in_one_of_several_processes(start_hub):
    hub = start_hub("--workers", "2", sparql_seconds=3)
    with closing(hub.new_user(canQueryMetadata=True)) as person, ThreadPoolExecutor() as threads:
        team = hub.new_workspace(person)

        def make_and_find(_):
            collection = new_collection(person, team)
            return selected(person, f"?v fs:ownedBy <{team}> FILTER (?v = <{collection}>)") == [collection]

        runaway = threads.submit(person.post, ROUTE, data={"query": ENDLESS})
        assert all(threads.map(make_and_find, range(4)))
        assert "time limit of 3 seconds" in ok(runaway.result(), 400).json()["message"]
        assert make_and_find(None)


@pytest.mark.parametrize(
    ("selected_columns", "rest", "table"),
    [
        ("COUNT(DISTINCT ?n)", "", ".1\r\n2\r\n"),
        ("DISTINCT (sum(?n)) MAX( ?n ) # count(\n", "", ".1,.3\r\n5,2\r\n"),
        ("?n count(*) (MIN(?n) AS ?least)", "GROUP BY (?n) ORDER BY ?n", "n,.1,least\r\n1,1,1\r\n2,2,2\r\n"),
        ("STR(?n < 2) (')')", "ORDER BY ?n LIMIT 1", ".0,.1\r\ntrue,)\r\n"),
    ],
)
def test_columns_without_a_name_are_answered_as_jena_does(querier, selected_columns, rest, table):
    query = f"SELECT {selected_columns} {{ VALUES ?n {{ 1 2 2 }} }} {rest}"

    assert ok(querier.post(ROUTE, data={"query": query}, headers={"Accept": "text/csv"})).text == table
