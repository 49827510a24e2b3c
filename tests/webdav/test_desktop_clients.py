"""The requests of desktop clients, replayed in their order."""

import pytest
from lxml import etree

from tests.support.files import action, grant, history, move, names, properties, put
from tests.support.hubs import ok, wait_for
from tests.webdav.support import lock

FINDER = {"User-Agent": "WebDAVFS/3.0.0 (03008000) Darwin/23.1.0 (arm64)"}
MICROSOFT = "urn:schemas-microsoft-com:"
WIN32 = (
    f'<D:propertyupdate xmlns:D="DAV:" xmlns:Z="{MICROSOFT}"><D:set><D:prop>'
    "<Z:Win32CreationTime>Tue, 02 Jan 2024 10:00:00 GMT</Z:Win32CreationTime>"
    "<Z:Win32FileAttributes>00000020</Z:Win32FileAttributes></D:prop></D:set></D:propertyupdate>"
)


@pytest.mark.parametrize("path", ["/", "/api", "/api/", "/api/webdav", "/api/webdav/any/thing"])
def test_options_announces_class_2(hub, path):
    answer = ok(hub.anonymous.options(path), 200)

    assert answer.headers["DAV"] == "1, 2"
    assert "LOCK" in answer.headers["Allow"]


def test_explorer_copies_a_file(user, collection):
    url = f"{collection}/report.docx"
    ok(user.put(url, content=b""), 201)
    token = lock(user, url, 200, Timeout="Second-3600")
    held = {"If": f"({token})"}

    patched = etree.fromstring(ok(user.request("PROPPATCH", url, content=WIN32, headers=held), 207).content)
    ok(user.put(url, content=b"the report", headers=held), 204)
    ok(user.request("PROPPATCH", url, content=WIN32, headers=held), 207)
    ok(user.request("UNLOCK", url, headers={"Lock-Token": token}), 204)

    assert [each.text for each in patched.iter("{DAV:}status")] == ["HTTP/1.1 200 OK"]
    assert len(patched.findall(f".//{{{MICROSOFT}}}*")) == 2
    assert properties(user, url)["Win32FileAttributes"] == "00000020"
    assert user.get(url).content == b"the report"


def test_finder_copies_in_chunks_and_replaces_without_asking(user, collection):
    url = f"{collection}/photo.jpg"
    put(user, url, b"old")
    ok(user.request("PROPFIND", f"{collection}/._photo.jpg", headers=FINDER), 404)

    ok(user.put(f"{collection}/._photo.jpg", content=iter([b"fork"]), headers=FINDER), 201)
    ok(user.put(f"{url}.sb-1", content=iter([b"n", b"ew"]), headers=FINDER | {"X-Expected-Entity-Length": "3"}), 201)
    ok(user.put(f"{url}.sb-1", content=iter([b"n"]), headers=FINDER | {"X-Expected-Entity-Length": "3"}), 400)
    ok(user.request("MOVE", f"{url}.sb-1", headers=FINDER | {"Destination": url}), 204)

    assert history(user, url) == [b"old", b"new"]


def test_davfs2_locks_a_new_name_and_writes_by_etag(user, collection):
    url = f"{collection}/notes.txt"

    token = lock(user, url, 201, Depth="0")
    etag = user.head(url).headers["ETag"]
    ok(user.put(url, content=b"notes", headers={"If": f"<{url}> ({token})", "If-Match": etag}), 204)
    ok(user.put(url, content=b"stale", headers={"If": f"<{url}> ({token})", "If-Match": etag}), 412)

    assert history(user, url) == [b"", b"notes"]


def test_office_saves_over_a_locked_original(user, collection):
    url = f"{collection}/table.xlsx"
    put(user, url, b"one")
    token = lock(user, url)

    put(user, f"{collection}/A1B2.tmp", b"two")
    move(user, f"{collection}/A1B2.tmp", url, 423, overwrite=True)
    headers = {"Destination": url, "Overwrite": "T", "If": f"<{url}> ({token})"}
    ok(user.request("MOVE", f"{collection}/A1B2.tmp", headers=headers), 204)
    ok(user.request("UNLOCK", url, headers={"Lock-Token": token}), 204)

    assert (history(user, url), names(user, collection)) == ([b"one", b"two"], ["table.xlsx"])


def test_editor_deletes_and_recreates(user, collection):
    url = f"{collection}/script.py"
    put(user, url, b"one")

    user.delete(url)
    put(user, f"{url}~", b"two")
    move(user, f"{url}~", url, 201)
    user.delete(url)
    lock(user, url, 201)

    assert history(user, url) == [b"one", b"two", b""]


def test_lock_stops_every_change_by_others_and_no_read(user, colleague, collection):
    url = f"{collection}/a/file"
    put(user, url)
    grant(user, collection, colleague.iri, "Write")
    token = lock(user, url)

    ok(colleague.get(url), 200)
    assert token.strip("<>") in properties(colleague, url)["lockdiscovery"]
    ok(colleague.put(url, content=b"x", headers={"If": f"({token})"}), 423)
    ok(colleague.post(collection, data={"action": "upload_files"}, files={"a/file": b"x"}), 423)
    ok(colleague.delete(f"{collection}/a"), 423)
    move(colleague, f"{collection}/a", f"{collection}/b", 423)
    action(colleague, url, "revert", 423, version=1)
    action(colleague, collection, "delete_all_in_directory", 423)
    ok(colleague.request("UNLOCK", url, headers={"Lock-Token": token}), 403)
    put(colleague, f"{collection}/a/beside")


def test_lock_on_a_directory_guards_its_names(user, collection):
    put(user, f"{collection}/a/file")
    lock(user, f"{collection}/a", Depth="0")

    put(user, f"{collection}/a/file")
    ok(user.put(f"{collection}/a/new", content=b"x"), 423)
    ok(user.put(f"{collection}/a/new/deeper", content=b"x"), 423)
    ok(user.delete(f"{collection}/a/file"), 423)


def test_lock_is_refreshed_expires_and_can_be_broken(user, colleague, collection):
    url = f"{collection}/file"
    grant(user, collection, colleague.iri, "Write")
    ok(user.request("UNLOCK", url, headers={"Lock-Token": lock(colleague, url)}), 204)
    token = lock(colleague, url, Timeout="Infinite")

    refreshed = ok(colleague.request("LOCK", url, headers={"If": f"({token})", "Timeout": "Second-1"}))

    assert "Second-1<" in refreshed.text
    wait_for(lambda: user.put(url, content=b"x").status_code == 204, "the lock to expire")
    ok(colleague.request("LOCK", url, headers={"If": f"({token})"}), 412)


@pytest.mark.parametrize("header", ["(", "()", "<a>", "(<a>) x", "(<a>)" * 200])
def test_unreadable_if_header_is_refused(user, collection, header):
    ok(user.put(f"{collection}/a", content=b"x", headers={"If": header}), 400)
