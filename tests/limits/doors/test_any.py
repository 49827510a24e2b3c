"""What holds at every door: connections, requests' heads and bodies, rates, and the wait for other writers."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import httpx
import pytest

from tests.limits import wire
from tests.limits.edges import KIB, MIB, Edges, check, padded
from tests.limits.lowered import BODY_SECONDS, HEAD_SECONDS, MOMENT, REQUESTS, WRITE_SECONDS
from tests.support.files import names, new_collection
from tests.support.hubs import ok, unique

JSON = {"Content-Type": "application/json"}
LIVE = "/api/health/live"
edges = Edges()


@edges.tries("All", "Requests from one address", REQUESTS)
def test_requests_from_one_address(at):
    def statuses(address):
        headers = {"X-Forwarded-For": address}
        return [at.hub.anonymous.get(LIVE, headers=headers).status_code for _ in range(REQUESTS.tried + 1)]

    # A minute may end during one round, but not during two.
    assert [200] * REQUESTS.tried + [429] in map(statuses, ["203.0.113.1", "203.0.113.2"])


@edges.tries("All", "Open connections", 1024)
def test_one_connection_too_many_waits_for_a_place(at, many_open_files):
    def ask(connection):
        connection.sendall(wire.head("HEAD", "/api/webdav/limits/present", wire.as_admin(at.hub)))
        return connection

    ok(at.me.put(f"{at.folder}/present"))
    with ExitStack() as stack:
        first, *_, last, waiting = [stack.enter_context(wire.connect(at.hub)) for _ in range(1024 + 1)]
        ask(waiting)
        assert [wire.status_on(ask(last)) for _ in range(10)] == [200] * 10
        waiting.settimeout(MOMENT)
        with pytest.raises(TimeoutError):
            wire.status_on(waiting)
        waiting.settimeout(90)
        first.close()
        assert wire.status_on(waiting) == 200


def plain_get(at, target, *headers):
    return httpx.Response(wire.status_of(at.hub, wire.head("GET", target, *headers)))


@edges.at("All", "Path and query", 65_534, 414)
def url(at, size):
    return plain_get(at, "/api/health?".ljust(size, "x"))


@edges.at("All", "Headers", 100, 431)
def headers(at, count):
    return plain_get(at, LIVE, *[f"X-{each}: x" for each in range(count - 1)])


@edges.tries("All", "Headers", 400 * KIB)
def test_the_size_of_a_requests_head(at):
    """The server looks between reads, so a head may pass its limit by one read."""
    assert plain_get(at, LIVE, f"X: {'x' * 399 * KIB}").status_code == 200
    assert plain_get(at, LIVE, f"X: {'x' * 520 * KIB}").status_code == 431


def with_a_pause(hub, start, rest):
    with wire.connect(hub) as connection:
        connection.sendall(start)
        time.sleep(MOMENT)
        connection.sendall(rest)
        return wire.status_on(connection)


@edges.tries("All", "Headers", HEAD_SECONDS)
def test_a_head_that_stalls_is_cut_off(hasty):
    start = wire.head("GET", LIVE).removesuffix(b"\r\n")
    assert with_a_pause(hasty.hub, start, b"\r\n") == 200
    assert wire.status_of(hasty.hub, start) is None


@edges.tries("All", "A pause within a body", BODY_SECONDS)
def test_an_upload_that_stalls_is_refused_and_stores_nothing(hasty):
    folder = new_collection(hasty.me, hasty.workspace)

    def half(name):
        target = f"{folder.removeprefix(hasty.hub.url)}/{name}"
        return wire.head("PUT", target, wire.as_admin(hasty.hub), "Content-Length: 10") + b"12345"

    assert with_a_pause(hasty.hub, half("paused"), b"67890") == 201
    assert wire.status_of(hasty.hub, half("stalled")) == 400
    assert names(hasty.me, folder) == ["paused"]


def test_a_get_whose_body_stalls_is_refused_while_a_download_may_pause_as_long(hasty):
    ok(hasty.me.put(f"{hasty.folder}/large", content=bytes(32 * MIB)))
    with hasty.me.stream("GET", f"{hasty.folder}/large") as download:
        assert wire.status_of(hasty.hub, wire.head("GET", "/oai?verb=Identify", "Content-Length: 10")) == 400
        assert len(download.read()) == 32 * MIB


@edges.tries("All", "Waiting for other writers", WRITE_SECONDS)
def test_a_change_waits_for_another_process_and_then_gives_up(hasty):
    paused, refused = (f"{hasty.folder}/{unique('f')}" for _ in range(2))
    with ThreadPoolExecutor() as threads:
        with hasty.database.writing():
            waiting = threads.submit(hasty.me.put, paused)
            time.sleep(MOMENT)
            assert not waiting.done()
        ok(waiting.result(), 201)
    with hasty.database.writing():
        assert "busy" in ok(hasty.me.put(refused), 503).text
        ok(hasty.me.get(paused))
    ok(hasty.me.get(refused), 404)


@edges.at("All", "A body", 10 * MIB, 413)
def body(at, size):
    return at.me.post("/api/search/files", content=padded('{"query": "x"}', size), headers=JSON)


@edges.at("All", "A body", 10 * MIB, 413)
def body_of_unstated_length(at, size):
    return at.me.post("/api/search/files", content=iter([padded('{"query": "x"}', size)]), headers=JSON)


for route, parameter in [
    ("/fdp/page/catalog", "size"),
    ("/api/publications", "size"),
    ("/api/preservation/requests", "limit"),
    ("/api/vault/objects", "limit"),
]:

    @edges.at("All", "Items on a page", 1000)
    def page_of_a_list(at, size, route=route, parameter=parameter):
        return at.me.get(route, params={parameter: size})


@edges.at("Pages", "Parts of a form", 1000, passes=400)
def parts_of_a_pages_form(at, count):
    answer = at.hub.anonymous.post("/login", files=[(f"f{each}", (None, "x")) for each in range(count)])
    assert ("password" in answer.text.lower()) == (count == 1000)
    return answer


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
