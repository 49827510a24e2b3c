import pytest

from tests.support.hubs import ok, unique
from tests.support.preserving import ask, current
from tests.support.publishing import publish
from tests.support.repositories import activity
from tests.support.stepped import notify

ARCHIVE = {
    "protocol": "sword2",
    "dialect": "dans",
    "url": "http://127.0.0.1:1/sd",
    "username": "u",
    "password": "s3cret",
}


def test_a_peers_tokens_never_come_back(stepped, new_peer):
    peer = new_peer(token="s3cret")
    api = f"/api/peers/{peer.key}"
    shown = ok(stepped.admin.patch(api, json={"name": "Theirs"})).text + ok(stepped.admin.get("/api/peers/")).text
    assert "s3cret" not in shown and peer.token not in shown and '"hasOutboundToken":true' in shown
    ok(stepped.admin.patch(api, json={"inbox": "https://example.org/inbox"}), 400)

    renewed, note = ok(stepped.admin.post(f"{api}/token")).json()["token"], activity("Create", peer.url, object="urn:x")
    assert [notify(stepped.anonymous, each, note).status_code for each in (peer.token, renewed)] == [401, 201]
    ok(stepped.admin.post("/api/peers/", json=peer.registration | {"id": peer.url}), 409)


@pytest.mark.parametrize(
    "fields",
    [
        {"id": "no uri"},
        {"id": ""},
        {"inbox": "ftp://example.org/"},
        {"inbox": "https://user:password@example.org/"},
        {"hosts": ["a b"]},
        {"hosts": "example.org"},
        {"archive": "nowhere"},
        {"addresses": ["300.1.1.1"]},
        {"requireToken": False},
        {"maxBytes": -1},
        {"routes": [{"archives": []}]},
        {"routes": [{"archives": ["vault"], "licence": ["x"]}]},
        {"outboundToken": "a\nb"},
    ],
    ids=str,
)
def test_a_bad_peer_is_refused(stepped, fields):
    good = {"id": "https://example.org/", "inbox": "https://example.org/inbox/", "hosts": ["example.org"]}
    ok(stepped.admin.post("/api/peers/", json=good | fields), 400)
    assert stepped.admin.get("/api/peers/").json() == []


def test_an_archives_secrets_never_come_back(stepped):
    names = unique("a"), unique("b")
    options = {"x_authorization": "s3cret", "part_size": 1000}
    ok(stepped.admin.post("/api/archives/", json=ARCHIVE | {"name": names[0], "options": options}), 201)
    ok(
        stepped.admin.post("/api/archives/", json=ARCHIVE | {"name": names[1], "username": "s3cret", "password": ""}),
        201,
    )

    listing = ok(stepped.admin.get("/api/archives/"))
    assert "s3cret" not in listing.text and listing.json()[0]["name"] == "vault"
    assert ok(stepped.admin.get(f"/api/archives/{names[0]}")).json()["options"] == {"part_size": "1000"}
    for name in names:
        ok(stepped.admin.patch(f"/api/archives/{name}", json={"url": "https://example.org/sd"}), 400)
    ok(stepped.admin.patch(f"/api/archives/{names[1]}", json={"password": "x"}), 400)
    ok(stepped.admin.post("/api/archives/", json=ARCHIVE | {"name": names[0]}), 409)


@pytest.mark.parametrize(
    "fields",
    [
        {"name": " "},
        {"dialect": "x"},
        {"protocol": "sword3"},
        {"url": "x"},
        {"bagProfile": "x"},
        {"options": {"part_size": "x"}},
    ],
    ids=str,
)
def test_a_bad_archive_is_refused(stepped, fields):
    ok(stepped.admin.post("/api/archives/", json=ARCHIVE | {"name": "Refused"} | fields), 400)


def test_an_archive_is_checked_and_stays_while_it_is_used(stepped, peer, archive):
    api = f"/api/archives/{archive.name}"
    assert list(ok(stepped.admin.post(f"{api}/check")).json()["collections"]) == [f"{archive.url}/collection/1"]
    ok(stepped.admin.patch(api, json={"password": "wrong"}))
    assert "Wrong login" in ok(stepped.admin.post(f"{api}/check"), 502).text

    ok(stepped.admin.delete(api), 409)
    stepped.change_peer(peer, archive=None)
    ok(stepped.admin.delete(api), 204)
    ok(stepped.admin.delete("/api/archives/vault"), 409)


def test_the_hubs_own_datasets_can_be_routed_elsewhere(stepped, new_archive):
    archive = new_archive()
    ok(stepped.admin.patch("/api/peers/self", json={"archive": archive.name}))
    request = ask(stepped.admin, publish(stepped.admin, stepped.new_workspace()))
    stepped.run()
    ok(stepped.admin.delete("/api/peers/self"))

    assert current(stepped.admin, request)["archiveUrl"] == archive.archived[0].uri
    assert stepped.admin.get("/api/peers/self").json()["archives"] == ["vault"]
