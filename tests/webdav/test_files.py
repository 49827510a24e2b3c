import hashlib
import io
import os
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.files import SHOW_DELETED, action, below, history, mkcol, names, properties, put
from tests.support.hubs import ok
from tests.webdav.support import AWKWARD_NAMES, digest, is_stored


def test_each_write_is_a_version(user, collection):
    url = f"{collection}/a/b/counts.csv"

    first = ok(user.put(url, content=b"one", headers={"Content-Type": "text/csv"}), 201)
    second = ok(user.put(f"{url}/", content=b"two", headers={"Content-Type": "text/plain"}), 204)

    newest = user.get(url)
    assert (newest.content, newest.headers["Content-Type"]) == (b"two", "text/csv")
    assert first.headers["ETag"] != second.headers["ETag"] == newest.headers["ETag"] == properties(user, url)["getetag"]
    assert user.get(url, headers={"Version": "1"}).content == b"one"
    assert user.get(f"{url}?version=2", headers={"Version": "1"}).content == b"two"
    assert properties(user, url, headers={"Version": "1"})["version"] == "1"


@pytest.mark.parametrize("version", ["0", "2", "-1", "x", "²", "9" * 30])
def test_version_out_of_range_is_refused(user, collection, version):
    put(user, f"{collection}/a")

    ok(user.get(f"{collection}/a", params={"version": version}), 400)
    action(user, f"{collection}/a", "revert", 400, version=version)


def test_revert_adds_a_version(user, collection):
    url = f"{collection}/a"
    put(user, url, b"one")
    put(user, url, b"two")

    action(user, url, "revert", version=1)

    assert history(user, url) == [b"one", b"two", b"one"]
    action(user, collection, "revert", 400, version=1)


def test_checksum_is_in_property_header_and_history(user, collection):
    url = f"{collection}/a"
    put(user, url, b"one")

    [version] = user.get("/api/versions", params={"path": url.partition("webdav")[2]}).json()
    assert properties(user, url)["sha256"] == version["sha256"] == hashlib.sha256(b"one").hexdigest()
    assert (version["md5"], version["size"], version["modifiedBy"]) == (hashlib.md5(b"one").hexdigest(), 3, user.iri)
    assert user.head(url).headers["Repr-Digest"] == f"sha-256=:{digest('sha256', b'one')}:"


@pytest.mark.parametrize("size", [10, 300_000])
@pytest.mark.parametrize(
    ("header", "form", "algorithm"),
    [
        ("Repr-Digest", "sha-256=:{}:", "sha256"),
        ("Content-Digest", "crc32c=:AAAA:, sha-512=:{}:", "sha512"),
        ("Digest", "SHA={}", "sha1"),
        ("Content-MD5", "{}", "md5"),
    ],
)
def test_digest_sent_with_an_upload_is_verified(hub, user, collection, header, form, algorithm, size):
    content, url = os.urandom(size), f"{collection}/a"

    ok(user.put(url, content=content, headers={header: form.format(digest(algorithm, b"other"))}), 400)
    ok(user.put(url, content=content, headers={header: form.format("not base64")}), 400)
    assert not is_stored(hub, content)

    ok(user.put(url, content=content, headers={header: form.format(digest(algorithm, content))}), 201)


@pytest.mark.parametrize(
    ("asked", "part"),
    [
        ("bytes=0-9", slice(0, 10)),
        ("bytes=5-", slice(5, None)),
        ("bytes=-7", slice(-7, None)),
        ("bytes=599990-9999999", slice(599_990, None)),
    ],
)
def test_range(user, collection, asked, part):
    content = os.urandom(600_000)
    put(user, f"{collection}/a", content)

    answer = ok(user.get(f"{collection}/a", headers={"Range": asked}), 206)

    first, end, _ = part.indices(len(content))
    assert (answer.content, answer.headers["Content-Range"]) == (content[part], f"bytes {first}-{end - 1}/600000")


def test_conditional_reads(user, collection):
    url, content = f"{collection}/a", os.urandom(600_000)
    old_etag = put(user, url, b"old").headers["ETag"]
    put(user, url, content)
    head = user.head(url).headers

    def status(**headers):
        return user.get(url, headers={name.replace("_", "-"): value for name, value in headers.items()}).status_code

    assert (user.get(url).content, head["Content-Length"]) == (content, "600000")
    assert "no-cache" in head["Cache-Control"]
    assert status(If_None_Match=head["ETag"]) == status(If_Modified_Since=head["Last-Modified"]) == 304
    assert status(If_None_Match=old_etag) == status(If_Modified_Since="yesterday") == 200
    assert status(If_Match=old_etag) == status(If_Unmodified_Since="Sat, 01 Jan 2000 00:00:00 GMT") == 412
    assert status(Range="bytes=1-2", If_Range=head["ETag"]) == 206
    assert status(Range="bytes=1-2", If_Range=old_etag) == status(Range="bytes=9-1") == 200
    assert status(Range="bytes=600000-") == status(Range="bytes=-0") == 416


def test_conditional_writes(user, collection):
    url = f"{collection}/a"

    ok(user.put(url, content=b"0", headers={"If-Match": "*"}), 412)
    etag = ok(user.put(url, content=b"1", headers={"If-None-Match": "*"}), 201).headers["ETag"]
    ok(user.put(url, content=b"2", headers={"If-None-Match": "*"}), 412)
    ok(user.put(url, content=b"3", headers={"If-Match": etag}), 204)
    ok(user.put(url, content=b"4", headers={"If-Match": etag}), 412)
    ok(user.delete(url, headers={"If-Match": etag}), 412)

    assert history(user, url) == [b"1", b"3"]


@pytest.mark.parametrize("media_type", ["text/html", "image/svg+xml", "application/xml", "text/plain; x=y, text/html"])
def test_active_content_never_runs_on_our_origin(user, collection, media_type):
    put(user, f"{collection}/page", b"<script>alert(1)</script>", media_type)

    headers = user.get(f"{collection}/page").headers

    assert headers["Content-Disposition"].startswith("attachment")
    assert headers["Content-Security-Policy"].startswith("sandbox;")
    assert headers["X-Content-Type-Options"] == "nosniff"


def test_missing_type_is_guessed_from_the_name(user, collection):
    put(user, f"{collection}/a.csv")
    put(user, f"{collection}/a.csv.gz")

    assert user.head(f"{collection}/a.csv").headers["Content-Type"] == "text/csv"
    assert user.head(f"{collection}/a.csv.gz").headers["Content-Type"] == "application/gzip"


@pytest.mark.parametrize("name", ["a%2Fb", "a%5Cb", "%2E%2E", "%20", "a%00", "%FF", "a%C2%85b", "%EF%BF%BF", "x" * 256])
def test_unfit_name_is_refused(user, collection, name):
    ok(user.put(f"{collection}/{name}", content=b"x"), 400)

    assert names(user, collection) == []


def test_writes_that_have_no_place(hub, user, collection):
    put(user, f"{collection}/file")
    mkcol(user, f"{collection}/directory")

    ok(user.put("/api/webdav/top", content=b"x"), 403)
    ok(user.put("/api/webdav/no such collection/a", content=b"x"), 409)
    ok(user.put(f"{collection}/directory", content=b"x"), 409)
    ok(user.put(f"{collection}/file/below/deeper", content=b"a byte too deep"), 409)
    ok(user.put(f"{collection}/a", content=b"x", headers={"Content-Range": "bytes 0-0/9"}), 400)
    ok(user.request("MKCOL", f"{collection}/file"), 405)
    ok(user.request("MKCOL", f"{collection}/missing/a"), 409)
    ok(user.request("MKCOL", f"{collection}/a", content=b"body"), 415)
    ok(user.request("REPORT", collection), 405)
    assert names(user, collection, headers=SHOW_DELETED) == ["directory", "file"]
    assert not is_stored(hub, b"a byte too deep")


def test_change_shows_on_every_directory_above(user, collection):
    put(user, f"{collection}/a/b/file")
    mkcol(user, f"{collection}/beside")
    urls = [collection, f"{collection}/a", f"{collection}/a/b", f"{collection}/beside"]
    before = [properties(user, url)["getetag"] for url in urls]

    put(user, f"{collection}/a/b/file")

    assert [properties(user, url)["getetag"] != old for url, old in zip(urls, before, strict=True)] == [1, 1, 1, 0]


def test_concurrent_writers_each_get_their_own_version(user, collection):
    url, contents = f"{collection}/new/shared", [b"writer %d" % each for each in range(16)]

    with ThreadPoolExecutor(16) as threads:
        statuses = list(threads.map(lambda content: put(user, url, content).status_code, contents))

    assert sorted(statuses) == [201] + [204] * 15
    assert sorted(history(user, url)) == sorted(contents)


def test_directory_as_zip(user, collection):
    content = {f"deep/{name}": name.encode() for name in AWKWARD_NAMES} | {"empty": b"", "big": os.urandom(700_000)}
    for path, each in (content | {"deleted": b"x"}).items():
        put(user, below(f"{collection}/top", path), each)
    mkcol(user, f"{collection}/top/hollow")
    user.delete(f"{collection}/top/deleted")

    archive = zipfile.ZipFile(io.BytesIO(ok(user.get(f"{collection}/top/?format=zip")).content))

    directories = {"top/": b"", "top/deep/": b"", "top/hollow/": b""}
    expected = {f"top/{path}": each for path, each in content.items()} | directories
    assert {name: archive.read(name) for name in archive.namelist()} == expected
    assert ok(user.get(f"{collection}/top")).content == b""
    ok(user.get(f"{collection}/top?format=tar"), 400)
