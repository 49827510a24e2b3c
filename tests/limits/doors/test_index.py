"""The limits of the FAIR Data Point Index. All that it is pinged about is on loopback."""

import threading
import time
from itertools import count
from types import SimpleNamespace

import pytest

from tests.limits.edges import Edges, Outcome, check, padded
from tests.limits.lowered import CHECK_SECONDS, CHECKED_BYTES, MOMENT, PINGS, WAITING_ENTRIES, listing
from tests.support.fdp import FDP, TURTLE
from tests.support.hubs import ok, unique, wait_for
from tests.support.loopback import Reply

ENTRIES, WINDOW = "/fdp/index/entries", 6 * 3600
edges, senders = Edges(), (f"192.0.2.{each}" for each in count(1))


@pytest.fixture(scope="module")
def index(capped_hub, stranger):
    settings = {"offline": False, "outbound_allow": "127.0.0.1", "trusted_proxies": "127.0.0.1", "fdp_index": True}
    with capped_hub(listing.constants, **settings, **listing.settings) as hub:
        yield SimpleNamespace(hub=hub, stranger=stranger)


def emptied(index):
    for each in ok(index.hub.admin.get(f"{ENTRIES}/all")).json():
        ok(index.hub.admin.delete(f"{ENTRIES}/{each['uuid']}"))
    return index


def ping(index, path="", sender=None):
    body = {"clientUrl": index.stranger.url + (path or f"/{unique('point')}")}
    return index.hub.anonymous.post("/fdp/", json=body, headers={"X-Forwarded-For": sender or next(senders)})


def root(size=0):
    return Reply(padded(f"<> a <{FDP.MetadataService}> .", size), headers=TURTLE)


def checked(index, answer):
    index.stranger.pages[path := f"/{unique('point')}"] = answer
    ok(ping(emptied(index), path), 204)
    [entry] = wait_for(
        lambda: [each for each in index.hub.admin.get(f"{ENTRIES}/all").json() if each["state"] != "UNKNOWN"]
    )
    return entry


@edges.tries("FDP Index", "Pings", PINGS, WINDOW)
def test_the_pings_of_one_address(index):
    emptied(index)
    sender = next(senders)
    *taken, refused = (ping(index, "/point", sender) for _ in range(PINGS.tried + 1))

    assert [each.status_code for each in (*taken, refused)] == [204] * PINGS.tried + [429]
    assert WINDOW - 600 < int(refused.headers["retry-after"]) <= WINDOW + 1
    ok(ping(index, "/point"), 204)


@edges.at("FDP Index", "A `clientUrl`", 1000, saying="at most 1,000 characters")
def address(index, size):
    return ping(emptied(index), "/".ljust(size - len(index.stranger.url), "x"))


@edges.at("FDP Index", "Entries that wait", WAITING_ENTRIES, 429, "Too many entries wait")
def waiting_entries(index, number):
    emptied(index)
    return [ping(index) for _ in range(number)][-1]


@edges.at("FDP Index", "The document", CHECKED_BYTES, None, "UNREACHABLE")
def document_of_an_entry(index, size):
    entry = checked(index, root(size))
    return Outcome(entry["state"] == "ACTIVE", str(entry))


@edges.tries("FDP Index", "The document", CHECK_SECONDS)
def test_the_time_of_a_check(index):
    assert checked(index, lambda _: time.sleep(MOMENT) or root())["state"] == "ACTIVE"
    given_up = threading.Event()
    try:
        assert checked(index, lambda _: given_up.wait() and None)["state"] == "UNREACHABLE"
    finally:
        given_up.set()


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(index, edge):
    check(edge, index)
