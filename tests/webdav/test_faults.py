"""On a hub of its own, whose storage these tests watch, fill and share with a second process."""

import os
import resource
from contextlib import closing

import httpx
import psutil
import pytest

from tests.support.files import SHOW_DELETED, copy, history, names, new_collection, purge, put
from tests.support.hubs import ok, wait_for
from tests.webdav.support import is_stored, lock, staged, start_request
from tests.webdav.tus import create, offset_of, send

MB = 2**20
FILE_PART = b'--b\r\nContent-Disposition: form-data; name="%s"; filename="f"\r\n\r\n'


@pytest.fixture(scope="module")
def own_hub(start_hub):
    return start_hub(max_file_size="20MiB", reclaim_grace_hours=0)


@pytest.fixture
def admin(own_hub):
    return own_hub.admin


@pytest.fixture
def collection(own_hub, admin):
    return new_collection(admin, own_hub.new_workspace())


def blobs(hub):
    return set((hub.data / "blobs").glob("??/*"))


@pytest.mark.parametrize(
    ("method", "path", "headers", "start"),
    [
        ("PUT", "/a", {"Content-Length": 9 * MB}, b""),
        ("PUT", "/a", {"Transfer-Encoding": "chunked"}, b"%x\r\n" % (3 * MB)),
        (
            "POST",
            "",
            {"Content-Length": 9 * MB, "Content-Type": "multipart/form-data; boundary=b"},
            FILE_PART % b"whole" + b"all of it\r\n" + FILE_PART % b"a",
        ),
    ],
    ids=["length", "chunked", "form"],
)
def test_aborted_upload_leaves_nothing(own_hub, admin, collection, method, path, headers, start):
    before = blobs(own_hub)

    with start_request(admin, method, collection + path, headers, start + b"x" * 3 * MB + b"\r\n"):
        wait_for(lambda: staged(own_hub), "the upload to begin")

    wait_for(lambda: not staged(own_hub), "the upload to be cleared away")
    assert (names(admin, collection, headers=SHOW_DELETED), blobs(own_hub)) == ([], before)


def test_file_over_the_limit_is_refused(own_hub, admin, collection):
    content = b"x" * (20 * MB + 1)

    with start_request(
        admin, "PUT", f"{collection}/a", {"Content-Length": 2**40, "Expect": "100-continue"}, b""
    ) as early:
        assert early.recv(12) == b"HTTP/1.1 413"
    ok(admin.put(f"{collection}/a", content=iter([content])), 413)
    ok(admin.post(collection, data={"action": "upload_files"}, files={"a": content}), 413)
    create(admin, len(content), 413, path=f"{collection}/a")

    assert (names(admin, collection), staged(own_hub)) == ([], [])


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs prlimit")
def test_full_disk_leaves_nothing_and_the_hub_goes_on(own_hub, admin, collection):
    def limit_file_size(size):
        for server in psutil.Process(own_hub.process.pid).children():
            server.rlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    content, before = os.urandom(12 * MB), blobs(own_hub)
    limit_file_size(10 * MB)
    try:
        ok(admin.put(f"{collection}/a", content=content), 507)
        ok(admin.post(collection, data={"action": "upload_files"}, files={"small": b"fits", "a": content}), 507)
    finally:
        limit_file_size(resource.RLIM_INFINITY)

    assert (names(admin, collection), staged(own_hub), blobs(own_hub)) == ([], [], before)
    put(admin, f"{collection}/a", content)


def test_purged_bytes_go_once_nothing_refers_to_them(own_hub, admin, collection):
    alone, copied, deleted, part = (os.urandom(20) for _ in range(4))
    for name, content in (("alone", alone), ("copied", copied), ("deleted", deleted)):
        put(admin, f"{collection}/{name}", content)
    copy(admin, f"{collection}/copied", f"{collection}/copy")
    send(admin, create(admin, 40, path=f"{collection}/unfinished"), 0, part)
    admin.delete(f"{collection}/deleted")
    purge(admin, f"{collection}/alone")
    purge(admin, f"{collection}/copied")

    ok(own_hub.new_user().post("/api/maintenance/reclaim"), 403)
    ok(admin.post("/api/maintenance/reclaim"), 204)

    wait_for(lambda: "Reclaimed" in own_hub.log.read_text(), "the job to end")
    assert [is_stored(own_hub, each) for each in (alone, copied, deleted, part)] == [False, True, True, True]
    put(admin, f"{collection}/again", alone)
    assert admin.get(f"{collection}/again").content == alone


def test_zip_with_a_lost_blob_breaks_off_and_never_looks_whole(own_hub, admin, collection):
    put(admin, f"{collection}/a", os.urandom(MB))
    before = blobs(own_hub)
    put(admin, f"{collection}/b", os.urandom(20))
    (blobs(own_hub) - before).pop().unlink()

    ok(admin.get(f"{collection}/b"), 503)
    with pytest.raises(httpx.TransportError):
        admin.get(f"{collection}?format=zip")


def test_process_with_only_the_database_and_blobs_takes_over_uploads_and_locks(own_hub, admin, collection, start_hub):
    upload = create(admin, 4, path=f"{collection}/a")
    send(admin, upload, 0, b"ab")
    lock(admin, f"{collection}/locked")

    database = own_hub.settings.get("database_url") or f"sqlite:///{own_hub.data}/fairhaven.sqlite"
    second = start_hub(database_url=database, blob_url=own_hub.data / "blobs", job_threads=0)

    with closing(second.admin) as again:
        upload, collection = (url.removeprefix(own_hub.url) for url in (upload, collection))
        send(again, upload, offset_of(again, upload), b"cd", 204)
        assert history(again, f"{second.url}{collection}/a") == [b"abcd"]
        ok(again.put(f"{collection}/locked", content=b"x"), 423)
