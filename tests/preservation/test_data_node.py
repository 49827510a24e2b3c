import json

import pytest

from app.preservation.node import requests
from tests.support.hubs import fairhaven, ok
from tests.support.loopback import Reply
from tests.support.preserving import REQUESTS, ask, current
from tests.support.publishing import publish
from tests.support.repositories import activity, require_coar_notify

COPY = "https://archive.example.org/objects/9"


@pytest.fixture(scope="module")
def team(stepped_hub):
    return stepped_hub.new_workspace()


@pytest.fixture(scope="module")
def dataset(stepped_hub, team):
    return publish(stepped_hub.admin, team)


def answer(bot, request, kind, **members):
    relation = {"subject": request["dataset"], "relationship": "https://www.iana.org/memento", "object": COPY}
    thing = {"id": "urn:x:r", "type": "Relationship", **relation} if kind == "Announce" else request["activity"]
    document = activity(kind, bot.url, inReplyTo=request["activity"], object=thing, summary="Why.") | members
    bot.send(document)
    return document


@pytest.mark.parametrize(
    ("events", "status"),
    [
        ("TentativeAccept", "pending"),
        ("Accept", "in_progress"),
        ("Reject", "rejected"),
        ("TentativeReject", "rejected"),
        ("Flag", "rejected"),
        ("cancel", "cancelled"),
        ("Accept cancel", "cancelled"),
        ("Announce", "archived"),
        ("Accept Accept Announce", "archived"),
        ("Accept Reject", "failed"),
        ("Accept retract", "failed"),
        ("cancel Accept Reject", "cancelled"),
        ("cancel Announce", "archived"),
        ("expire", "failed"),
        ("expire Announce", "archived"),
        ("Accept expire", "failed"),
        ("Accept expire Announce", "archived"),
        ("Announce Accept Reject", "archived"),
        ("Reject Accept", "rejected"),
    ],
)
def test_state_table(stepped, peer, dataset, monkeypatch, events, status):
    request, sent = ask(stepped.admin, dataset, bot=peer.url), None
    monkeypatch.setattr(stepped.settings, "preservation_deadline_days", 1e-10)
    for event in events.split():
        if event == "cancel":
            ok(stepped.admin.delete(f"{REQUESTS}/{request['id']}"))
        elif event == "expire":
            requests.expire(stepped.hub, requests.ExpireRequests())
        elif event == "retract":
            peer.send(activity("Undo", peer.url, object=sent))
        else:
            sent = answer(peer, request, event)

    now = current(stepped.admin, request)
    assert (now["status"], now["archiveUrl"]) == (status, COPY if status == "archived" else None)
    assert now["summary"] or status not in ("rejected", "failed")


def test_only_the_addressed_bot_is_believed_and_only_about_this_offer(stepped, peer, new_peer, dataset):
    request = ask(stepped.admin, dataset, bot=peer.url)
    other_copy = {"type": "Relationship", "subject": "https://example.org/other", "object": COPY}

    answer(new_peer(), request, "Announce")
    answer(peer, request, "Announce", inReplyTo="urn:x:unknown")
    answer(peer, request, "Announce", object=other_copy | {"relationship": "https://www.iana.org/memento"})
    answer(peer, request, "Announce", object="https://example.org/review")
    assert current(stepped.admin, request)["status"] == "pending"

    answer(peer, request, "Accept", inReplyTo=None)
    assert current(stepped.admin, request)["status"] == "in_progress"


def test_the_landing_page_follows_the_request(stepped, peer, team):
    def page():
        return stepped.anonymous.get(dataset.iri, headers={"Accept": "text/html"})

    dataset = publish(stepped.admin, team)
    assert "LTP" not in page().text
    request = ask(stepped.admin, dataset, bot=peer.url)
    assert "LTP Request Pending" in page().text
    answer(peer, request, "Accept")
    assert "Long-Term Archiving in progress" in page().text
    answer(peer, request, "Reject")
    assert "Long-Term" not in page().text
    answer(peer, request, "Announce")
    assert "Long-Term Archived" in page().text
    assert page().links["memento"]["url"] == COPY
    assert stepped.anonymous.get(dataset.url("linkset.json")).json()["linkset"][0]["memento"][0]["href"] == COPY


def test_offer_and_undo_as_the_bot_gets_them(stepped, peer, dataset):
    request = ask(stepped.admin, dataset, bot=peer.url)
    twin = ok(stepped.admin.post(REQUESTS, json={"dataset": dataset.iri, "bot": peer.key}), 409)
    stepped.run()
    for _ in "12":
        assert ok(stepped.admin.delete(f"{REQUESTS}/{request['id']}")).json()["status"] == "cancelled"
    stepped.run()

    offer, undo = peer.notifications
    assert twin.json()["details"]["id"] == request["id"]
    assert (offer["object"]["id"], offer["actor"]["type"]) == (dataset.iri, "Person")
    assert offer["origin"]["inbox"] == f"{stepped.url}/inbox/"
    assert undo["object"] == {key: value for key, value in offer.items() if key != "@context"}
    require_coar_notify(undo)
    assert ask(stepped.admin, dataset, bot=peer.url)["activity"] != request["activity"]


def test_an_offer_outlasts_an_outage_and_fails_on_a_refusal(stepped, peer, dataset):
    request = ask(stepped.admin, dataset, bot=peer.url)
    peer.pages["/inbox/"] = Reply(status=503)
    stepped.turn(2)
    waiting = current(stepped.admin, request)
    assert (waiting["status"], "503" in waiting["summary"]) == ("pending", True)

    peer.pages["/inbox/"] = Reply(status=403)
    stepped.run()
    assert current(stepped.admin, request)["status"] == "failed"
    assert len({each.body for each in peer.requests}) == 1


def test_the_key_of_a_restricted_offer_opens_that_dataset_while_the_request_is_open(stepped, peer, team):
    dataset, other = (publish(stepped.admin, team, mode="MetadataPublished") for _ in "12")
    request = ask(stepped.admin, dataset, bot=peer.url)
    stepped.run()
    [post] = peer.requests
    key, url = post.headers["Fairhaven-Offer-Key"], json.loads(post.body)["instrument"]["id"]

    def status(method, address, token):
        return stepped.anonymous.request(method, address, headers={"Authorization": f"Bearer {token}"}).status_code

    issued = ok(stepped.anonymous.post(url, headers={"Authorization": f"Bearer {key}"})).json()
    assert key.encode() not in post.body and issued["expiresIn"] <= 600
    assert status("GET", dataset.url("files/counts.csv"), issued["token"]) == 200
    assert status("GET", other.url("files/counts.csv"), issued["token"]) in (401, 403)
    assert status("GET", dataset.url("files/counts.csv"), key) == status("POST", url, peer.token) == 401
    answer(peer, request, "Announce")
    assert status("POST", url, key) == 403


def test_withdrawing_a_dataset_takes_its_offer_back(stepped, peer, team):
    dataset = publish(stepped.admin, team)
    request = ask(stepped.admin, dataset, bot=peer.url)
    ok(stepped.admin.delete(dataset.api))
    stepped.run()

    assert current(stepped.admin, request)["status"] == "cancelled"
    assert [each["type"] for each in peer.notifications] == ["Undo"]
    ok(stepped.admin.post(REQUESTS, json={"dataset": dataset.iri}), 409)


def test_only_owners_ask_and_see(hub, user, workspace):
    dataset, closed = publish(user, workspace), publish(user, workspace, mode="MetadataPublished")
    request, stranger = ask(user, dataset), hub.new_user()
    ok(hub.admin.patch("/api/workspaces/users/", json={"workspace": workspace, "user": hub.admin.iri, "role": "None"}))

    ok(hub.anonymous.post(REQUESTS, json={"dataset": dataset.iri}), 401)
    ok(stranger.post(REQUESTS, json={"dataset": dataset.iri}), 403)
    ok(hub.admin.post(REQUESTS, json={"dataset": closed.iri}), 403)
    ok(user.post(REQUESTS, json={"dataset": "https://example.org/1"}), 404)
    ok(user.post(REQUESTS, json={"dataset": dataset.iri, "bot": "https://example.org/"}), 400)
    for method in ("GET", "DELETE"):
        ok(stranger.request(method, f"{REQUESTS}/{request['id']}"), 403)
    for path in ("/api/peers/", "/api/archives/", "/api/preservation/offers", "/api/preservation/outbox"):
        ok(user.get(path), 403)
    assert stranger.get(REQUESTS).json() == []
    assert [each["id"] for each in user.get(REQUESTS).json()] == [request["id"]]


def test_command_line(hub, user, workspace):
    def preserve(*arguments):
        return fairhaven("preserve", *arguments, url=hub.url, user=user.username, password=user.password)

    dataset = publish(user, workspace)
    done = preserve("request", dataset.iri, "--wait")
    [request] = user.get(REQUESTS, params={"dataset": dataset.iri}).json()

    assert (done.returncode, request["archiveUrl"] in done.stdout) == (0, True)
    assert "harvest" in preserve("offers", request["offer"]).stdout
    assert "cannot be cancelled" in preserve("cancel", dataset.iri).stderr


def test_an_announce_may_state_several_relationships(stepped, peer, dataset):
    request, kind = ask(stepped.admin, dataset, bot=peer.url), "https://www.iana.org/memento"
    relationships = [
        {"id": f"urn:x:{number}", "type": "Relationship", "subject": subject, "relationship": kind, "object": copy}
        for number, (subject, copy) in enumerate([("https://a.example/1", f"{COPY}0"), (request["dataset"], COPY)])
    ]

    answer(peer, request, "Announce", object=relationships)

    assert current(stepped.admin, request)["archiveUrl"] == COPY
