import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest
from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from connectors.errors import FormatError
from connectors.sparql.embedded import EmbeddedStore
from connectors.sparql.external import ExternalStore
from connectors.sparql.queries import Query, checked
from connectors.sparql.store import RESULT_TYPES, LimitReached, Limits, Step, StoreFailed, Unit
from tests.support import loopback
from tests.support.hubs import unique, wait_for
from tests.support.outside import ROOT
from tests.support.sparql import ENDLESS, GREEDY, oxigraph_server

ROOMY = Limits(seconds=60, memory_bytes=100 * 1024**2, result_bytes=100_000)
SAYS = NamedNode("urn:says")


def says(subject, text):
    return Triple(NamedNode(f"urn:{subject}"), SAYS, Literal(text))


def write(store, *units, position="1", start_over=False, overlapping=False):
    with store.writing() as writer:
        writer.apply(Step(position, start_over, [Unit(*each) for each in units], overlapping))


def said(store, *graphs, pattern="?s <urn:says> ?o"):
    answer = store.query(checked(f"SELECT ?o {{ {pattern} }}"), graphs, RESULT_TYPES[0])
    return sorted(row["o"]["value"] for row in json.loads(answer)["results"]["bindings"])


@pytest.fixture(scope="module")
def server():
    with oxigraph_server() as url:
        yield url


@pytest.fixture
def embedded(tmp_path):
    with closing(EmbeddedStore(tmp_path, "test", ROOMY)) as store:
        yield store


@pytest.fixture
def external(server):
    with closing(ExternalStore(server, server.replace("query", "update"), unique("test"), ROOMY)) as store:
        yield store


@pytest.fixture(params=["embedded", "external"])
def store(request):
    return request.getfixturevalue(request.param)


def test_a_query_sees_the_graphs_it_is_given_and_no_others(store):
    write(store, ("1", "open", [says("a", 'an "open" \\u0041\nword')]), ("2", "secret", [says("b", "secret")]))
    secret = store._names.graph("secret")

    assert said(store, "open") == ['an "open" \\u0041\nword']
    assert len(said(store, "open", "secret")) == 2
    assert said(store) == []
    assert said(store, "open", pattern="GRAPH ?g { ?s ?p ?o }") == []
    assert secret not in said(store, "open", pattern="GRAPH ?o {}")
    assert said(store, "open", pattern=f"GRAPH <{secret}> {{ ?s ?p ?o }}") == []
    assert said(store, "open", pattern=f"GRAPH <{secret}> {{ ?s <urn:says>+ ?o }}") == []
    assert "secret" not in said(store, "open", pattern="?s <urn:says>* ?o")
    assert b"secret" not in store.query(checked("DESCRIBE <urn:b>"), ["open"], "text/turtle")


def test_a_unit_is_replaced_whole_with_its_blank_nodes(store):
    assert store.position() is None
    part = BlankNode()
    nested = [Triple(NamedNode("urn:a"), NamedNode("urn:has"), part), Triple(part, SAYS, Literal("old"))]
    write(store, ("1", "x", nested), ("2", "x", [says("b", "kept")]), ("3", "x", [says("c", "gone")]))
    assert said(store, "x", pattern="<urn:a> <urn:has>/<urn:says> ?o") == ["old"]

    write(store, ("1", "y", [says("moved", "new")]), ("3", "x", []), position="2")
    assert (said(store, "x"), said(store, "y"), store.position()) == (["kept"], ["new"], "2")

    write(store, position="3", start_over=True)
    assert (said(store, "x", "y"), store.position()) == ([], "3")


def test_a_triple_of_overlapping_units_shows_once_and_stays_for_the_last(store):
    common = says("a", "common")
    write(store, ("1", "all", [common, says("a", "one")]), ("2", "all", [common]), overlapping=True)
    assert said(store, "all") == ["common", "one"]
    write(store, ("1", "all", []), overlapping=True)
    assert said(store, "all") == ["common"]
    write(store, ("2", "all", []), overlapping=True)
    assert said(store, "all") == []


def test_faulty_and_oversized_queries_are_refused(store):
    write(store, ("1", "x", [says("a", "long" * 50_000)]))
    with pytest.raises(FormatError, match="cannot be run"):
        said(store, "x", pattern="?s ?p")
    with pytest.raises(LimitReached, match="larger than"):
        said(store, "x")


def test_a_runaway_is_ended_and_other_queries_go_on(embedded, tmp_path):
    write(embedded, ("1", "x", [says("a", "before")]))
    hasty = EmbeddedStore(tmp_path, "test", Limits(1, ROOMY.memory_bytes, ROOMY.result_bytes))
    with closing(hasty), ThreadPoolExecutor() as threads:
        runaway = threads.submit(hasty.query, checked(ENDLESS), ["x"], "text/csv")
        write(embedded, ("1", "x", [says("a", "meanwhile")]), position="2")
        assert said(embedded, "x") == ["meanwhile"]
        with pytest.raises(LimitReached, match="time limit of 1 seconds"):
            runaway.result()
        assert hasty.position() == "2"
    with pytest.raises(LimitReached, match="memory limit"):
        embedded.query(checked(GREEDY), ["x"], "text/csv")
    with pytest.raises(FormatError):
        said(embedded, pattern="{" * 100_000 + "}" * 100_000)
    assert said(embedded, "x") == ["meanwhile"]


def test_the_child_cannot_reach_the_network_even_if_the_check_is_skipped(embedded):
    write(embedded)
    with loopback.serve(lambda _: loopback.Reply()) as other:
        with pytest.raises((FormatError, StoreFailed)):
            embedded.query(Query(f"ASK {{ SERVICE <{other.url}> {{ ?s ?p ?o }} }}", False), [], "text/csv")
        assert other.requests == []


def test_an_unfinished_write_leaves_nothing_and_damage_is_noticed(embedded, tmp_path):
    write(embedded, ("1", "x", [says("a", "kept")]))
    with pytest.raises(KeyError), embedded.writing() as writer:
        writer.apply(Step("2", False, [Unit("1", "x", [])]))
        raise KeyError
    with embedded.writing() as writer:
        writer.compact()
    assert (embedded.position(), said(embedded, "x")) == ("1", ["kept"])
    (folder,) = (each for each in tmp_path.iterdir() if each.is_dir())

    (folder / "CURRENT").write_text("damaged")
    with closing(EmbeddedStore(tmp_path, "test", ROOMY)) as restarted, pytest.raises(StoreFailed):
        said(restarted, "x")
    assert embedded.position() is None


def test_a_busy_child_dies_with_its_parent(embedded, tmp_path):
    write(embedded)
    script = f"""
from pathlib import Path
from connectors.sparql import embedded, queries, store
index = embedded.EmbeddedStore(Path({str(tmp_path)!r}), "test", store.Limits(150, 10**9, 10**6))
index.query(queries.checked({ENDLESS!r}), [], "text/csv")
"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT) as parent:
        (child,) = wait_for(psutil.Process(parent.pid).children)
        wait_for(lambda: child.cpu_times().user > 0.4)
        parent.kill()

    def ended():
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert wait_for(ended, seconds=60)


def test_a_store_that_ignores_the_dataset_is_not_used():
    everything = loopback.Reply(json.dumps({"results": {"bindings": [{"v": {"value": "secret"}}]}}))
    with loopback.serve(lambda _: everything) as careless:
        url = careless.url.replace("//", "//hub:p%40ss@")
        with closing(ExternalStore(url, url, "test", ROOMY)) as store, pytest.raises(StoreFailed, match="ignores"):
            said(store, "x")
        assert careless.requests[0].headers["Authorization"] == "Basic aHViOnBAc3M="
