import base64
import hashlib
import io
import os

import pytest
from tusclient.client import TusClient

from tests.support.files import action, history, names, properties
from tests.support.hubs import ok, wait_for
from tests.webdav.support import digest, start_request
from tests.webdav.tus import PART, TUS, create, offset_of, send


def tuspy(person, content, **options):
    credentials = base64.b64encode(f"{person.username}:{person.password}".encode()).decode()
    client = TusClient(str(person.base_url.join("api/uploads/")), headers={"Authorization": f"Basic {credentials}"})
    return client.uploader(file_stream=io.BytesIO(content), **options)


def test_tuspy_stops_and_another_goes_on(user, collection):
    content = os.urandom(1_000_000)
    metadata = {"directory": collection, "filename": "a/é.bin", "filetype": "application/x-reads"}
    first = tuspy(user, content, chunk_size=300_000, metadata=metadata, upload_checksum=True)

    first.upload(stop_at=600_000)
    assert names(user, collection) == []
    second = tuspy(user, content, chunk_size=300_000, url=first.url)
    assert second.offset == 600_000
    second.upload()

    assert history(user, f"{collection}/a/é.bin") == [content]
    assert properties(user, f"{collection}/a/é.bin")["getcontenttype"] == "application/x-reads"
    assert offset_of(user, first.url) == len(content)


def test_tuspy_uploads_an_empty_file(user, collection):
    tuspy(user, b"", metadata={"path": f"{collection}/empty"}).upload()

    assert history(user, f"{collection}/empty") == [b""]


@pytest.mark.parametrize("content", [b"", b"in two parts"])
def test_the_modification_time_is_kept(user, collection, content):
    tuspy(user, content, chunk_size=8, metadata={"path": f"{collection}/a", "mtime": "1577836800"}).upload()

    assert properties(user, f"{collection}/a")["getlastmodified"] == "Wed, 01 Jan 2020 00:00:00 GMT"
    assert create(user, len(content), 201, path=f"{collection}/b", mtime="a note of the client's own")


def test_server_describes_itself(hub):
    headers = ok(hub.anonymous.options("/api/uploads/"), 204).headers

    assert (headers["Tus-Version"], headers["Tus-Max-Size"]) == ("1.0.0", str(2**40))
    assert "termination" in headers["Tus-Extension"]


def test_what_arrived_of_a_broken_part_is_kept(user, collection):
    upload = create(user, 10, path=f"{collection}/a")

    start_request(user, "PATCH", upload, PART | {"Upload-Offset": 0, "Content-Length": 10}, b"0123").close()

    assert wait_for(lambda: offset_of(user, upload), "the first bytes") == 4
    send(user, upload, 4, b"456789", 204)
    assert history(user, f"{collection}/a") == [b"0123456789"]


def test_faulty_parts_change_nothing(user, colleague, collection):
    upload = create(user, 4, path=f"{collection}/a")
    send(user, upload, 0, b"ab")

    assert send(user, upload, 0, b"ab", 409).headers["Tus-Resumable"] == "1.0.0"
    send(user, upload, 2, b"cde", 413)
    send(user, upload, "x", b"cd", 400)
    send(user, upload, 2, b"cd", 415, headers={"Content-Type": "text/plain"})
    send(user, upload, 2, b"cd", 412, headers={"Tus-Resumable": "0.2.2"})
    send(user, upload, 2, b"cd", 460, headers={"Upload-Checksum": f"sha1 {digest('sha1', b'xx')}"})
    send(user, upload, 2, b"cd", 400, headers={"Upload-Checksum": "crc32 AAAA"})
    send(colleague, upload, 2, b"cd", 404)
    ok(colleague.head(upload, headers=TUS), 404)

    assert offset_of(user, upload) == 2
    ok(user.post(upload, content=b"cd", headers=PART | {"Upload-Offset": "2", "X-HTTP-Method-Override": "PATCH"}), 204)
    send(user, upload, 4, b"", 204)
    assert history(user, f"{collection}/a") == [b"abcd"]


def test_checksum_of_the_whole_is_verified(user, collection):
    for content, status in ((b"ax", 400), (b"ab", 204)):
        upload = create(user, 2, path=f"{collection}/a", sha256=hashlib.sha256(b"ab").hexdigest())
        send(user, upload, 0, content[:1])
        send(user, upload, 1, content[1:], status)

    assert history(user, f"{collection}/a") == [b"ab"]


def test_access_is_checked_at_the_start_and_at_the_end(user, outsider, collection):
    create(outsider, 2, 403, path=f"{collection}/a")
    upload = create(user, 2, path=f"{collection}/a")
    send(user, upload, 0, b"a")

    action(user, collection, "set_status", status="ReadOnly")

    send(user, upload, 1, b"b", 403)
    assert names(user, collection) == []


def test_unfinished_upload_holds_its_share_of_the_quota(hub, user, workspace, collection):
    ok(hub.admin.put("/api/quotas/", json={"workspace": workspace, "maxBytes": 10}))
    upload = create(user, 6, path=f"{collection}/a")

    create(user, 6, 507, path=f"{collection}/b")
    ok(user.delete(upload, headers=TUS), 204)

    ok(user.head(upload, headers=TUS), 404)
    create(user, 6, 201, path=f"{collection}/b")


@pytest.mark.parametrize(
    ("length", "metadata", "status"),
    [(-1, "path YS9i", 400), (1, "path !", 400), (1, "filename YQ==", 400), (1, "path /w==", 400), (1, "path", 403)],
)
def test_unfit_creation_is_refused(user, length, metadata, status):
    ok(user.post("/api/uploads", headers=TUS | {"Upload-Length": str(length), "Upload-Metadata": metadata}), status)
