import json
import subprocess
from urllib.parse import quote

import pytest

from tests.support.files import names, properties, propfind
from tests.support.hubs import ok, unique
from tests.support.loopback import Reply
from tests.support.outside import tool

SHELF = "/api/storages/shelf/webdav"
AWKWARD = ["a b.txt", "50% #1?.txt", "x+y;z&[1](2).txt", "café.txt", "cafe\u0301.txt", "..dots", "%41.txt"]


@pytest.fixture
def folder(shelf):
    (made := shelf.folder / unique("folder")).mkdir()
    return made


def test_wsgidav_is_listed_and_read_through_the_proxy(front, folder):
    for name in AWKWARD:
        (folder / name).write_text(name)

    listed = propfind(front.admin, f"{SHELF}/{folder.name}")

    assert sorted(each["href"] for each in listed) == sorted(f"{SHELF}/{folder.name}/{x}" for x in ["", *AWKWARD])
    for name in AWKWARD:
        assert ok(front.admin.get(f"{SHELF}/{folder.name}/{quote(name)}")).content == name.encode()
    assert folder.name in names(front.admin, SHELF)
    ok(front.admin.get(f"{SHELF}/{folder.name}/missing"), 404)


def test_rclone_copies_a_tree(front, folder, tmp_path):
    (folder / "deep").mkdir()
    (folder / "deep" / "large.bin").write_bytes(content := bytes(range(256)) * 20_000)
    token = ok(front.admin.post("/api/tokens/", json={"name": "rclone"})).json()["token"]
    remote = ["--webdav-url", front.url + SHELF, "--webdav-bearer-token", token, "--config", ""]

    subprocess.run([tool("rclone"), "copy", f":webdav:{folder.name}", tmp_path, *remote], check=True)

    assert (tmp_path / "deep" / "large.bin").read_bytes() == content


def test_ranges_and_conditions_reach_the_remote(front, folder):
    (folder / "a.txt").write_text("0123456789")
    url = f"{SHELF}/{folder.name}/a.txt"

    part = ok(front.admin.get(url, headers={"Range": "bytes=2-4"}), 206)

    assert (part.text, part.headers["Content-Range"]) == ("234", "bytes 2-4/10")
    ok(front.admin.get(url, headers={"If-None-Match": part.headers["ETag"]}), 304)
    for _ in range(20):  # more than may be open at once
        assert ok(front.admin.head(url)).headers["Content-Length"] == "10"


@pytest.mark.parametrize("method", ["PUT", "DELETE", "MKCOL", "MOVE", "COPY", "POST", "PROPPATCH", "LOCK"])
def test_nothing_can_be_changed(front, folder, method):
    (folder / "a.txt").write_text("kept")

    ok(front.admin.request(method, f"{SHELF}/{folder.name}/a.txt", content=b"lost"), 403)

    assert (folder / "a.txt").read_text() == "kept"


@pytest.mark.parametrize(
    "step", ["%2e%2e", "..%2f", "%252e%252e", "..;x", "..%5c", "a%2f..%2f..", "..%20", "%ff", "%00"]
)
def test_no_path_leaves_the_configured_url(front, spy, step):
    asked = len(spy.requests)

    ok(front.admin.get(f"/api/storages/open/webdav/{step}/secret/keys.txt"), 400)
    ok(front.admin.get(f"/api/metadata-sources/spy/views/{step}/users"), 400)

    assert len(spy.requests) == asked


def test_redirects_are_followed_inside_the_storage_only(front, spy, shelf):
    spy.replies["/trusted/new"] = Reply("arrived")
    targets = {"in": "/trusted/new", "beside": "/trustedtoo/x", "up": "/trusted/%2e%2e/x", "away": shelf.url}
    spy.replies.update(
        {f"/trusted/{name}": Reply(status=302, headers={"Location": to}) for name, to in targets.items()}
    )

    answers = [front.admin.get(f"/api/storages/trusted/webdav/{name}") for name in targets]

    assert answers[0].text == "arrived"
    assert [(each.status_code, "outside" in each.text) for each in answers[1:]] == [(502, True)] * 3


@pytest.mark.parametrize("route", ["storages/open/webdav/page", "metadata-sources/spy/views/page"])
def test_a_remote_page_cannot_act_on_our_origin(front, spy, route):
    hostile = {"Content-Type": "text/html", "Set-Cookie": "a=b", "Refresh": "0", "Content-Disposition": "inline"}
    spy.replies["/open/page"] = spy.replies["/api/views/page"] = Reply("<script>1</script>", headers=hostile)

    headers = ok(front.admin.get(f"/api/{route}")).headers

    assert "Set-Cookie" not in headers and "Refresh" not in headers
    assert headers["Content-Disposition"].startswith("attachment")
    assert headers["Content-Security-Policy"].startswith("sandbox;")


def test_a_listing_gets_the_proxys_addresses(front, spy):
    etag = "<D:propstat><D:prop><D:getetag>https://example.org/files/a</D:getetag></D:prop>"
    etag += "<D:status>HTTP/1.1 200 OK</D:status></D:propstat>"
    hrefs = ["https://inner.example.org/open/a", "/elsewhere/b"]
    body = "".join(f"<D:response><D:href>{href}</D:href>{etag}</D:response>" for href in hrefs)
    spy.replies["/open/a"] = Reply(f'<D:multistatus xmlns:D="DAV:">{body}</D:multistatus>', 207)

    proxied = "/api/storages/open/webdav/a"
    assert propfind(front.admin, proxied) == [{"href": proxied, "getetag": front.url + proxied}]


@pytest.mark.parametrize(
    "reply",
    [None, Reply("<html>", 207), Reply("<a/>", 207), Reply("oops", 500), Reply("<", 207, {"Content-Length": "9"})],
)
def test_a_broken_remote_is_a_bad_gateway(front, spy, reply):
    spy.replies["/open/broken"] = reply

    ok(front.admin.request("PROPFIND", "/api/storages/open/webdav/broken"), 502)


def test_a_remote_that_wants_credentials_does_not_ask_the_caller_for_them(front):
    refusal = ok(front.admin.request("PROPFIND", "/api/storages/locked/webdav/"), 403)

    assert "send it none" in refusal.text and "WWW-Authenticate" not in refusal.headers


def test_search_is_passed_on(front, spy):
    hit = {"id": "https://example.org/files/a", "label": "a", "type": None, "comment": None}
    spy.replies["/find"] = Reply(json.dumps({"results": [hit]}))
    asked = {"query": "a", "parentIRI": "https://example.org/files"}

    found = ok(front.admin.post("/api/storages/trusted/search/files", json=asked)).json()

    assert (found, json.loads(spy.requests[-1].body)) == ({"query": "a", "results": [hit]}, asked)
    ok(front.admin.post("/api/storages/shelf/search/files", json=asked), 404)


def test_a_second_hub_decides_who_sees_what(front, partner, provider, client):
    token, stranger = provider.token(unique("owner")), client(front, provider.token(unique("stranger")))
    there, here, name = client(partner, token), client(front, token), unique("data")
    there.iri = ok(there.get("/api/users/current")).json()["iri"]
    ok(there.request("MKCOL", f"/api/webdav/{name}", headers={"Owner": partner.new_workspace(there)}))
    for content in (b"first", b"second"):
        ok(there.put(f"/api/webdav/{name}/a b.txt", content=content))
    url = f"/api/storages/partner/webdav/{name}/a b.txt"

    assert properties(here, url)["iri"] == f"{partner.url}/api/webdav/{name}/a%20b.txt"
    assert (ok(here.get(url)).text, ok(here.get(url, headers={"Version": "1"})).text) == ("second", "first")
    ok(stranger.get(url), 403)
    assert "identity provider" in ok(front.admin.get(url), 403).text
