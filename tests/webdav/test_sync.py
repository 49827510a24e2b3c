"""What sync tools need: their own modification times, checksums and free space."""

import hashlib
import io
import json
import os
import re
import subprocess
import zipfile
import zlib

import pytest

from tests.support.files import action, copy, grant, history, move, names, properties, propfind, put
from tests.support.hubs import ok
from tests.support.outside import ROOT, tool
from tests.webdav.support import path_of

IN_2020, DATE = 1577880000, "Wed, 01 Jan 2020 12:00:00 GMT"
WIN32 = f'<Win32LastModifiedTime xmlns="urn:schemas-microsoft-com:">{DATE}</Win32LastModifiedTime>'
OC = 'xmlns="http://owncloud.org/ns"'


def dated(user, url, content=b"content", moment=IN_2020):
    return ok(user.put(url, content=content, headers={"X-OC-Mtime": str(moment)}))


def patch(user, url, elements):
    body = f'<propertyupdate xmlns="DAV:"><set><prop>{elements}</prop></set></propertyupdate>'
    return set(re.findall(r"HTTP/1.1 (\d+)", ok(user.request("PROPPATCH", url, content=body), 207).text))


def named(user, url, elements, depth=0):
    return propfind(user, url, depth, body=f'<propfind xmlns="DAV:"><prop>{elements}</prop></propfind>')[-1]


def test_the_clients_time_shows_everywhere_and_the_history_keeps_the_hubs(user, collection):
    assert dated(user, f"{collection}/d/a", moment=f"{IN_2020}.75").headers["X-OC-Mtime"] == "accepted"
    put(user, f"{collection}/b")

    move(user, f"{collection}/d/a", f"{collection}/b", overwrite=True)
    copy(user, f"{collection}/b", f"{collection}/d/c")
    copy(user, f"{collection}/d", f"{collection}/e")

    assert user.get(f"{collection}/b").headers["Last-Modified"] == DATE
    assert propfind(user, f"{collection}/e")[1]["getlastmodified"] == DATE
    zipped = zipfile.ZipFile(io.BytesIO(user.get(f"{collection}/e?format=zip").content))
    assert zipped.getinfo("e/c").date_time == (2020, 1, 1, 12, 0, 0)
    assert "2020-01-01" not in ok(user.get("/api/versions/", params={"path": f"{collection}/b"})).text


@pytest.mark.parametrize("moment", [-86400, 0, 5_000_000_000])
def test_a_time_that_a_zip_cannot_hold_is_kept_and_breaks_no_zip(user, collection, moment):
    dated(user, f"{collection}/a", moment=moment)

    assert propfind(user, collection)[1]["getlastmodified"] == properties(user, f"{collection}/a")["getlastmodified"]
    assert zipfile.ZipFile(io.BytesIO(user.get(f"{collection}?format=zip").content)).testzip() is None


@pytest.mark.parametrize("moment", ["", "yesterday", "1e9", "nan", "9" * 30, "-99999999999"])
def test_what_is_no_time_is_refused(user, collection, moment):
    ok(user.put(f"{collection}/a", content=b"x", headers={"X-OC-Mtime": moment}), 400)

    assert names(user, collection) == []


@pytest.mark.parametrize(
    "element", [WIN32, f"<lastmodified>{IN_2020}</lastmodified>", f"<getlastmodified>{DATE}</getlastmodified>"]
)
def test_a_property_sets_the_time_until_the_next_write(user, collection, element):
    put(user, url := f"{collection}/a")

    assert patch(user, url, element) == {"200"}
    assert (properties(user, url)["getlastmodified"], len(history(user, url))) == (DATE, 1)

    action(user, url, "revert", version=1)
    assert DATE not in properties(user, url).values()
    assert properties(user, url, headers={"Version": "1"})["getlastmodified"] == DATE


def test_a_time_is_set_only_together_with_the_right_checksum(user, collection):
    put(user, url := f"{collection}/a", b"x")
    elements = f"<lastmodified>{IN_2020}</lastmodified><checksums {OC}><checksum>MD5:{{}}</checksum></checksums>"

    assert patch(user, url, elements.format("0" * 32)) == {"403", "424"}
    assert patch(user, url, "<lastmodified>soon</lastmodified>") == {"403"}
    assert properties(user, url)["getlastmodified"] != DATE
    assert patch(user, url, elements.format(hashlib.md5(b"x").hexdigest())) == {"200"}


def test_new_content_with_an_earlier_time_is_not_taken_for_known(user, collection):
    dated(user, url := f"{collection}/a", b"one")
    ok(user.get(url, headers={"If-Modified-Since": DATE}), 304)

    ok(user.put(url, content=b"two", headers={"If-Unmodified-Since": DATE, "X-OC-Mtime": str(IN_2020 - 60)}), 204)

    assert ok(user.get(url, headers={"If-Modified-Since": DATE}), 200).content == b"two"
    ok(user.get(url, headers={"If-Range": DATE, "Range": "bytes=1-"}), 200)
    ok(user.put(url, content=b"stale", headers={"If-Unmodified-Since": DATE}), 412)


@pytest.mark.parametrize("algorithm", ["SHA1", "MD5", "SHA256", "Adler32"])
def test_an_upload_is_held_against_its_owncloud_checksum(user, collection, algorithm):
    digest = f"{zlib.adler32(b'x'):x}" if algorithm == "Adler32" else hashlib.new(algorithm, b"x").hexdigest()

    for content, status in ((b"y", 400), (b"x", 201)):
        ok(user.put(f"{collection}/a", content=content, headers={"OC-Checksum": f"{algorithm}:{digest}"}), status)


def test_checksums_are_for_those_who_may_read(user, outsider, collection):
    put(user, f"{collection}/a", b"x")
    grant(user, collection, outsider.iri, "List")

    for url, depth in ((collection, 1), (f"{collection}/a", 0)):
        assert f"MD5:{hashlib.md5(b'x').hexdigest()}" in named(user, url, f"<checksums {OC}/>", depth)["checksums"]
        assert "checksums" not in named(outsider, url, f"<checksums {OC}/>", depth)


def test_free_space_follows_the_quota_which_only_its_own_people_see(hub, user, outsider, workspace, collection):
    def space(person, url):
        found = named(person, url, "<quota-used-bytes/><quota-available-bytes/>")
        return int(found["quota-used-bytes"]), int(found["quota-available-bytes"])

    put(user, f"{collection}/d/a", b"12345")
    grant(user, collection, outsider.iri, "Read")
    assert min(space(user, collection)[1], space(user, "/api/webdav/")[1]) > 10**6

    ok(hub.admin.put("/api/quotas/", json={"workspace": workspace, "maxBytes": 100}))

    assert (space(user, f"{collection}/d"), space(outsider, collection)) == ((5, 95), (5, 0))
    assert "quota-used-bytes" not in properties(user, collection)


@pytest.fixture
def rclone(hub, user, tmp_path):
    token = ok(user.post("/api/tokens/", json={"name": "rclone"})).json()["token"]

    def run(*arguments):
        remote = ["--webdav-url", f"{hub.url}/api/webdav", "--webdav-bearer-token", token]
        command = [tool("rclone"), "--config", "", "--cache-dir", tmp_path / "cache", *remote, *arguments]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture
def counts(tmp_path):
    (tmp_path / "survey").mkdir()
    (file := tmp_path / "survey" / "counts.csv").write_bytes(b"Tern,7")
    os.utime(file, (IN_2020, IN_2020))
    return file


def test_the_manuals_rclone_command_sends_an_edit_of_the_same_size_and_time(user, collection, rclone, counts):
    [flags] = re.findall(r"^rclone copy survey :webdav:Pilot (.*) \\$", (ROOT / "docs/files.md").read_text(), re.M)
    command = ("copy", counts.parent, f":webdav:{path_of(collection)}", *flags.split())

    rclone(*command)
    rclone(*command)
    counts.write_bytes(b"Tern,9")
    os.utime(counts, (IN_2020, IN_2020))
    rclone(*command)

    assert history(user, f"{collection}/counts.csv") == [b"Tern,7", b"Tern,9"]


def test_rclone_syncs_by_time_and_gets_the_time_back(user, collection, rclone, counts, tmp_path):
    remote, vendor = f":webdav:{path_of(collection)}", "--webdav-vendor=owncloud"

    for _ in range(2):
        rclone("sync", counts.parent, remote, vendor)
    rclone("copy", remote, tmp_path / "back", vendor)
    counts.write_bytes(b"Tern,9")
    rclone("sync", counts.parent, remote, vendor)

    assert history(user, f"{collection}/counts.csv") == [b"Tern,7", b"Tern,9"]
    assert (tmp_path / "back" / "counts.csv").stat().st_mtime == IN_2020
    assert rclone("md5sum", remote, vendor).split()[0] == hashlib.md5(b"Tern,9").hexdigest()
    assert json.loads(rclone("about", "--json", remote, vendor))["free"] > 0
