"""The limits of the LDN inbox, and of what the archival bot takes when it is offered."""

import json
from contextlib import contextmanager

import pytest

from connectors.ldn.reading import Notification
from tests.limits.edges import KIB, Edges, Outcome, check, padded
from tests.limits.lowered import NOTIFICATIONS, OFFERED_BYTES, OFFERED_FILES
from tests.support.hubs import ok, wait_for
from tests.support.repositories import repository
from tests.support.stepped import notify

edges = Edges()


@contextmanager
def new_peer(at):
    """One for each attempt, so that none counts towards another's rate."""
    with repository() as peer:
        token = ok(at.me.post("/api/peers/", json=peer.registration), 201).json()["token"]
        peer.send = lambda document: notify(at.hub.anonymous, token, document)
        yield peer


def idle(peer):
    """A notification that sets nothing in motion."""
    return peer.undo({"id": "urn:example:never-offered"})


@edges.at("LDN", "A notification", 256 * KIB, 413)
def notification(at, size):
    with new_peer(at) as peer:
        return peer.send(padded(json.dumps(idle(peer)), size))


@edges.at("LDN", "Its nesting", 32, saying="nested")
def nesting(at, depth):
    """The innermost value counts as a level."""
    with new_peer(at) as peer:
        return peer.send(idle(peer) | json.loads('{"urn:p":' * (depth - 1) + "1" + "}" * (depth - 1)))


@edges.at("LDN", "Its nesting", 2000, saying="statements")
def statements(at, count):
    with new_peer(at) as peer:
        own = len(Notification(json.dumps(idle(peer)).encode()).triples)
        return peer.send(idle(peer) | {"urn:p": list(range(count - own))})


@edges.at("LDN", "Notifications from", NOTIFICATIONS, 429)
def notifications_of_a_peer(at, count):
    with new_peer(at) as peer:
        return [peer.send(idle(peer)) for _ in range(count)][-1]


def offered(at, files):
    with new_peer(at) as peer:
        ok(peer.send(offer := peer.offer(peer.add(files))), 201)
        wait_for(lambda: {"Announce", "Reject"} & set(peer.kinds(offer)), "the bot's last word")
        return Outcome("Announce" in peer.kinds(offer), json.dumps(peer.received(offer)))


@edges.at("Archival bot", "A dataset", OFFERED_BYTES, None, "limit")
def bytes_of_a_dataset(at, size):
    return offered(at, {"a": b"a", "b": bytes(size - 1)})


@edges.at("Archival bot", "A dataset", OFFERED_FILES, None, "at most")
def files_of_a_dataset(at, count):
    return offered(at, {f"{n}.txt": b"x" for n in range(count)})


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
