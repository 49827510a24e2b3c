"""The limits of a SPARQL query. Both endpoints have the same code for them."""

from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest
from filelock import FileLock

from tests.limits.edges import Edges, check
from tests.limits.lowered import SPARQL_ANSWER, SPARQL_AT_ONCE, SPARQL_MEMORY, SPARQL_SECONDS, SPARQL_WAIT
from tests.support import fdp
from tests.support.hubs import ok, wait_for
from tests.support.sparql import ENDLESS

edges = Edges()


def ask(at, query="ASK {}"):
    return at.hub.anonymous.post("/fdp/sparql", data={"query": query})


@edges.at("SPARQL", "A query", 1_000_000)
def query(at, size):
    return ask(at, "ASK {}".ljust(size))


@edges.at("SPARQL", "Its time", SPARQL_ANSWER)
def answer(at, size):
    frame = len(ok(ask(at, 'SELECT ("" AS ?x) {}')).content)
    return ask(at, f'SELECT ("{"x" * (size - frame)}" AS ?x) {{}}')


@edges.tries("SPARQL", "Its time", SPARQL_MEMORY)
def test_the_memory_of_a_query(at):
    def with_a_text_of(size):
        times = size.bit_length() - 1
        doublings = " ".join(f"BIND (CONCAT(?x{n}, ?x{n}) AS ?x{n + 1})" for n in range(times))
        return ask(at, f"SELECT (STRLEN(?x{times}) AS ?n) {{ BIND (SUBSTR(STR(RAND()), 1, 1) AS ?x0) {doublings} }}")

    # The store keeps several copies of a text while it makes one.
    ok(with_a_text_of(SPARQL_MEMORY.tried // 16))
    assert "memory limit" in ok(with_a_text_of(SPARQL_MEMORY.tried), 400).text


@edges.tries("SPARQL", "Its time", SPARQL_SECONDS)
@edges.tries("SPARQL", "Queries at once", SPARQL_AT_ONCE, SPARQL_WAIT)
def test_one_query_runs_until_its_time_is_up_and_another_gives_up_waiting(hasty):
    wait_for(lambda: ask(hasty).is_success, "the index")
    with ThreadPoolExecutor() as threads:
        ended, refused = sorted(threads.map(ask, [hasty] * 2, [ENDLESS] * 2), key=lambda each: each.status_code)

    assert "time limit" in ok(ended, 400).text
    assert ok(refused, 429).headers["retry-after"]
    ok(ask(hasty))


@edges.tries("SPARQL", "Queries at once", 3)
def test_a_few_queries_wait_and_one_more_is_refused(at):
    """They are held up by an index that is behind, and that another process seems to be writing."""
    ok(ask(at))
    with ThreadPoolExecutor(5) as threads:
        with FileLock(at.hub.data / "sparql" / "fdp.lock"):
            fdp.write(at.me, "catalog", f"{at.hub.url}/fdp")
            answers = as_completed([threads.submit(ask, at) for _ in range(SPARQL_AT_ONCE.tried * (1 + 3) + 1)])
            ok(next(answers).result(), 429)
        assert {each.result().status_code for each in answers} == {200}


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
