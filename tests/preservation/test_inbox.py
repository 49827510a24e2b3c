"""The receiver's side of Linked Data Notifications, on a running hub."""

import json
import subprocess

import pytest
import rdflib

from tests.support.hubs import ok
from tests.support.loopback import Reply
from tests.support.outside import tool
from tests.support.repositories import activity, repository
from tests.support.stepped import JSON_LD, notify

LDP = rdflib.Namespace("http://www.w3.org/ns/ldp#")


@pytest.fixture(scope="module")
def sender(hub):
    with repository() as service:
        made = ok(hub.admin.post("/api/peers/", json=service.registration), 201).json()
        service.token, service.api = made["token"], f"/api/peers/{made['key']}"
        service.bearer = {"Authorization": f"Bearer {service.token}"}
        yield service
        ok(hub.admin.delete(service.api))


@pytest.fixture
def note(sender):
    return activity("Create", sender.url, object="https://example.org/note")


def graph_of(response):
    assert response.headers["Content-Type"].startswith("application/ld+json")
    return rdflib.Graph().parse(data=response.text, format="json-ld")


def constraint(response, status):
    assert ok(response, status).headers["Content-Type"].startswith("application/problem+json")
    return response.json()["type"].partition("#")[2]


def test_post_is_answered_with_a_location_that_serves_the_same_bytes(hub, sender, note):
    content = json.dumps(note, indent=3).encode()
    profiled = 'application/ld+json; profile="http://example.org/profile"; charset=utf-8'

    answer = ok(hub.anonymous.post("/inbox/", content=content, headers=sender.bearer | {"Content-Type": profiled}), 201)

    assert answer.links[str(LDP.constrainedBy)]["url"] == f"{hub.url}/inbox/constraints"
    stored = ok(
        hub.anonymous.get(answer.headers["Location"], headers=sender.bearer | {"Accept": "application/ld+json"})
    )
    assert (stored.content, stored.headers["Content-Type"]) == (content, "application/ld+json")
    turtle = ok(hub.admin.get(answer.headers["Location"], headers={"Accept": "text/turtle"}))
    assert rdflib.URIRef(note["id"]) in rdflib.Graph().parse(data=turtle.text).subjects()


@pytest.mark.parametrize("accept", ["application/ld+json", "*/*", None, "text/html"])
def test_inbox_is_a_container_of_what_the_caller_may_see(hub, sender, note, accept):
    location, inbox = notify(hub.anonymous, sender.token, note).headers["Location"], rdflib.URIRef(f"{hub.url}/inbox/")
    request = hub.anonymous.build_request("GET", "/inbox/", headers=sender.bearer | {"Accept": accept or ""})
    if not accept:
        del request.headers["Accept"]

    listing = graph_of(ok(hub.anonymous.send(request)))

    assert (inbox, rdflib.RDF.type, LDP.Container) in listing
    assert (inbox, LDP.contains, rdflib.URIRef(location)) in listing


def test_others_see_nothing(hub, sender, user, note):
    location = notify(hub.anonymous, sender.token, note).headers["Location"]
    other = {"id": f"{sender.url}/other", "inbox": f"{sender.url}/other/inbox"}
    other = ok(hub.admin.post("/api/peers/", json=other)).json()

    for client, headers, status in [
        (hub.anonymous, {}, 401),
        (user, {}, 404),
        (hub.anonymous, {"Authorization": f"Bearer {other['token']}"}, 404),
    ]:
        assert ok(client.get("/inbox/", headers=headers)).json()["contains"] == []
        ok(client.get(location, headers=headers), status)
    assert constraint(notify(hub.anonymous, other["token"], note), 403) == "origin"
    ok(hub.admin.delete(f"/api/peers/{other['key']}"))
    assert constraint(notify(hub.anonymous, other["token"], note), 401) == "authentication"


def test_options_and_head_describe_the_inbox(hub):
    for answer in (ok(hub.anonymous.options("/inbox/")), ok(hub.anonymous.head("/inbox/"))):
        assert "application/ld+json" in answer.headers["Accept-Post"]
        assert "POST" in answer.headers["Allow"]
    assert hub.anonymous.head("/").links[str(LDP.inbox)]["url"] == f"{hub.url}/inbox/"


def test_repeats_are_harmless_and_a_reused_id_is_refused(hub, sender, note):
    first = notify(hub.anonymous, sender.token, note)
    again = notify(hub.anonymous, sender.token, json.dumps(note, sort_keys=True, indent=1).encode())

    assert (again.status_code, again.headers["Location"]) == (201, first.headers["Location"])
    assert constraint(notify(hub.anonymous, sender.token, note | {"summary": "new"}), 409) == "unique-id"


def test_refusals_before_the_content_is_read(hub, sender, note):
    def post(headers, content=None):
        return hub.anonymous.post("/inbox/", content=content or json.dumps(note), headers=JSON_LD | headers)

    assert constraint(post({}), 401) == "authentication"
    assert constraint(post({"Authorization": "Bearer wrong"}), 401) == "authentication"
    assert constraint(post(sender.bearer | {"Content-Type": "text/turtle"}), 415) == "media-type"
    assert constraint(post(sender.bearer, " " * 300_000), 413) == "size"


def test_a_claim_that_the_peer_does_not_confirm_is_refused(hub, sender, note):
    """The peer's inbox answers 404, and then everything with a success."""
    claim = JSON_LD | {"Fairhaven-Confirm": "sent"}
    assert constraint(hub.anonymous.post("/inbox/", json=note, headers=claim), 401) == "authentication"
    path = sender.requests[-1].path
    for answer in ("", json.dumps({"sha256": path.rpartition("/")[2], "to": "https://example.org/inbox/"})):
        sender.pages[path] = Reply(answer)
        ok(hub.anonymous.post("/inbox/", json=note, headers=claim), 401)
    sender.pages[path] = Reply(json.dumps({"sha256": path.rpartition("/")[2], "to": f"{hub.url}/inbox"}))
    ok(hub.anonymous.post("/inbox/", json=note, headers=claim), 201)


def test_addresses_narrow_a_token_or_stand_in_for_it(hub, sender, note):
    ok(hub.admin.patch(sender.api, json={"addresses": ["192.0.2.0/24"]}))
    ok(notify(hub.anonymous, sender.token, note), 403)
    ok(hub.admin.patch(sender.api, json={"addresses": ["127.0.0.1"], "requireToken": False}))
    ok(hub.anonymous.post("/inbox/", json=note, headers=JSON_LD), 201)
    ok(
        hub.anonymous.post("/inbox/", json=activity("Create", "https://example.org", object="urn:x"), headers=JSON_LD),
        401,
    )
    ok(hub.admin.patch(sender.api, json={"addresses": [], "requireToken": True}))


BROKEN = [
    ("json-ld", {"@context": "\ud800"}),
    ("json", b"{"),
    ("json", b'"text"'),
    ("json", b"\xff\xfe{"),
    ("json", b"[" * 100_000),
    ("json", b'{"id": "urn:a", "id": "urn:b"}'),
    ("id", b"[]"),
    ("id", {"id": ""}),
    ("json-ld", {"id": 7}),
    ("json-ld", {"summary": "\ud800"}),
    ("id-length", {"id": "urn:x:" + "a" * 3000}),
    ("type", {"type": "Service"}),
    ("type", {"type": ["Accept", "Reject"]}),
    ("object", {"object": None}),
    ("object", {"object": ["urn:a", "urn:b"]}),
    ("object-id", {"object": {"type": "Document"}}),
    ("actor", {"actor": {"name": "No id"}}),
    ("sender", {"type": "Offer", "actor": None}),
    ("in-reply-to", {"inReplyTo": ["urn:a", "urn:b"]}),
    ("relationship", {"type": "Announce", "object": {"id": "urn:r", "type": "Relationship", "subject": "urn:a"}}),
    (
        "relationship",
        {
            "type": "Announce",
            "object": {"type": "Relationship", "subject": "urn:a", "relationship": "urn:b", "object": "javascript:x"},
        },
    ),
]


@pytest.mark.parametrize(("name", "change"), BROKEN, ids=[name for name, _ in BROKEN])
def test_a_refusal_names_the_broken_constraint(hub, sender, note, name, change):
    refusal = notify(hub.anonymous, sender.token, change if isinstance(change, bytes) else note | change)

    assert constraint(refusal, 400) == name
    shapes = rdflib.Graph().parse(data=ok(hub.anonymous.get(refusal.json()["type"])).text)
    assert rdflib.URIRef(refusal.json()["type"]) in shapes.subjects()


@pytest.mark.parametrize("place", ["top", "nested", "import"])
def test_no_context_is_ever_downloaded(hub, sender, note, place):
    url = f"{sender.url}/context"
    change = {
        "top": {"@context": [*note["@context"], url]},
        "nested": {"object": {"@context": url, "id": "urn:x"}},
        "import": {"@context": [*note["@context"], {"@version": 1.1, "@import": url}]},
    }[place]
    assert constraint(notify(hub.anonymous, sender.token, note | change), 400) == "json-ld"
    assert not sender.asked("/context")


def test_a_peer_that_sends_too_much_is_told_to_wait(stepped, peer, monkeypatch):
    monkeypatch.setattr(stepped.settings, "inbox_notifications_per_minute", 1)
    first, second = (notify(stepped.anonymous, peer.token, activity("Create", peer.url, object="urn:x")) for _ in "12")
    assert (first.status_code, constraint(second, 429), second.headers["Retry-After"]) == (201, "rate", "60")


def test_ldnlib_discovers_sends_and_reads(hub, sender, note):
    script = """
import json, sys, ldnlib
url, token, note = sys.argv[1:]
client, reader = ldnlib.Sender(allow_localhost=True), ldnlib.Consumer()
client.send(inbox := client.discover(url), json.loads(note), headers={"Authorization": token})
listed = reader.notifications(inbox, headers={"Authorization": token})
print([reader.notification(each, headers={"Authorization": token})["id"] for each in listed])
"""
    command = [tool("python", folder="ldnlib"), "-c", script, f"{hub.url}/", f"Bearer {sender.token}", json.dumps(note)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert note["id"] in done.stdout, done.stderr
