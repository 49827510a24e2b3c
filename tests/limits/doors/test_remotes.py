"""The limits of other storages, the extra storage, and calls out that have no limit of their own."""

import json
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime
from itertools import pairwise

import pytest
from sqlalchemy import insert

from app.exchange.federation.tables import ExtraItem
from tests.limits.edges import Edges, check, padded
from tests.limits.lowered import (
    CALL_BYTES,
    CALL_SECONDS,
    EXTRA_BYTES,
    MOMENT,
    REMOTE_BYTES,
    REMOTE_SECONDS,
    REMOTE_WAIT,
)
from tests.support.hubs import ok, unique, wait_for
from tests.support.loopback import Reply

FAR, EXTRA = "/api/storages/far/webdav", "/api/extra-storage/analysis-export"
edges = Edges()


@edges.tries("Federation", "Requests passed on", 16, REMOTE_WAIT)
def test_requests_passed_on_at_once(at):
    counted = threading.Event()
    at.stranger.pages["/far/held"] = lambda _: counted.wait() and Reply("content")
    with ThreadPoolExecutor(16) as threads:
        try:
            held = [threads.submit(at.me.get, f"{FAR}/held") for _ in range(16)]
            wait_for(lambda: at.stranger.asked("/far/held") == 16, "the requests to arrive")
            ok(at.me.get(f"{FAR}/held"), 503)
        finally:
            counted.set()
    assert {each.result().text for each in held} == {ok(at.me.get(f"{FAR}/held")).text} == {"content"}


@edges.tries("Federation", "Their silence", REMOTE_SECONDS)
def test_the_silence_of_a_storage(hasty):
    given_up = threading.Event()
    hasty.stranger.pages["/far/paused"] = lambda _: time.sleep(MOMENT) or Reply("content")
    hasty.stranger.pages["/far/silent"] = lambda _: given_up.wait() and None
    try:
        ok(hasty.me.get(f"{FAR}/paused"))
        assert "timed out" in ok(hasty.me.get(f"{FAR}/silent"), 502).text
    finally:
        given_up.set()


@edges.at("Federation", "Their silence", 3, 502, "redirects more than")
def redirects_of_a_storage(at, count):
    hops = [f"/far/{unique('hop')}" for _ in range(count + 1)]
    at.stranger.pages[hops[-1]] = Reply("content")
    at.stranger.pages.update({here: Reply(status=302, headers={"Location": to}) for here, to in pairwise(hops)})
    return at.me.get(FAR + hops[0].removeprefix("/far"))


@edges.at("Federation", "Their silence", REMOTE_BYTES, 502, "larger than the limit")
def listing_of_a_storage(at, size):
    listing = Reply(padded('<multistatus xmlns="DAV:"/>', size), 207)
    at.stranger.pages["/far/listed"] = at.stranger.pages["/far/listed/"] = listing
    return at.me.request("PROPFIND", f"{FAR}/listed", headers={"Depth": "1"})


@edges.at("Federation", "One user's extra", EXTRA_BYTES, 507)
def bytes_in_the_extra_storage(at, size):
    user = at.hub.new_user()
    ok(user.put(f"{EXTRA}/a", content=b"a"))
    return user.put(f"{EXTRA}/b", content=bytes(size - 1))


@edges.tries("Federation", "One user's extra", 10_000)
def test_items_in_the_extra_storage(at):
    row = {"owner_id": at.me.id, "parent": "analysis-export", "written_at": datetime.now(UTC)}
    with at.database.writing() as connection:
        connection.execute(insert(ExtraItem), [row | {"name": f"d{n}"} for n in range(9999)])

    ok(at.me.put(f"{EXTRA}/last", content=b"a"), 201)
    ok(at.me.put(f"{EXTRA}/more", content=b"a"), 507)
    ok(at.me.put(f"{EXTRA}/last", content=b"replaced"))


def trickle(listener, body, pauses):
    """Answer one request, pausing before each of the last bytes."""
    connection, _ = listener.accept()
    with connection, suppress(ConnectionError):
        connection.recv(65536)
        connection.sendall(b"HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n" + body[:-pauses])
        for byte in body[-pauses:]:
            time.sleep(MOMENT)
            connection.sendall(bytes([byte]))


@edges.tries("Calls out", "Redirects", CALL_BYTES, CALL_SECONDS)
def test_a_whole_document(hasty):
    """The identity provider's configuration. The hub keeps the first that it can read, so that one comes last."""
    issuer = hasty.stranger.url
    configuration = json.dumps({"issuer": issuer, "authorization_endpoint": f"{issuer}/authorize"})

    def sign_in(size, pauses):
        with ThreadPoolExecutor() as threads, socket.create_server(("127.0.0.1", 0)) as listener:
            listener.settimeout(90)
            moved = Reply(status=302, headers={"Location": f"http://127.0.0.1:{listener.getsockname()[1]}/"})
            hasty.stranger.pages["/.well-known/openid-configuration"] = moved
            threads.submit(trickle, listener, padded(configuration, size), pauses)
            return hasty.hub.anonymous.get("/login/oidc")

    assert "larger than the limit" in ok(sign_in(CALL_BYTES.tried + 1, 1), 502).text
    assert "did not finish" in ok(sign_in(CALL_BYTES.tried, 1000), 502).text
    ok(sign_in(CALL_BYTES.tried, 1), 302)


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
