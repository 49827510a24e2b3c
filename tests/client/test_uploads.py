"""How the client sends files: small ones together, large ones hashed on the way, and nothing that is changing."""

import os

import pytest

from fairhaven import Error, uploads
from fairhaven.collection import RemoteCollection
from fairhaven.connection import Connection
from tests.support.files import below, names, new_collection, put
from tests.support.hubs import ok

LARGE = os.urandom(3 * 2**20)


@pytest.fixture
def url(user, workspace):
    return new_collection(user, workspace)


@pytest.fixture
def target(hub, user, url):
    connection = Connection(hub.url, user.username, user.password, None)
    with connection.client:
        yield RemoteCollection.at(connection, url)


@pytest.fixture
def methods(target):
    seen = []
    target.hub.client.event_hooks["request"].append(lambda request: seen.append(request.method))
    return seen


def written(folder, contents):
    paths = {name: folder / f"{number}{os.path.splitext(name)[1]}" for number, name in enumerate(contents)}  # noqa: PTH122
    for name, content in contents.items():
        paths[name].write_bytes(content)
    return paths


def test_small_files_share_requests_and_every_byte_is_reported(user, url, target, methods, tmp_path, monkeypatch):
    monkeypatch.setattr(uploads, "BATCH_FILES", 3)
    contents = {'a "b"; 50%ab é.csv': b"x,y\r\n--\r\n", "deep/er/empty": b"", "large.bin": LARGE, "c": b"c", "d": b"d"}
    reports = []

    uploads.send(target, written(tmp_path, contents), {}, lambda *report: reports.append(report))

    assert sorted(methods) == ["POST", "POST", "PUT"]
    assert {name: ok(user.get(below(url, name))).content for name in contents} == contents
    assert reports[-1] == ("Uploading", *[sum(map(len, contents.values()))] * 2)


def test_the_name_of_a_deleted_file_is_used_again(user, url, target, tmp_path):
    put(user, f"{url}/again")
    ok(user.delete(f"{url}/again"))

    uploads.send(target, written(tmp_path, {"new": b"1", "again": b"2"}), {}, lambda *_: None)

    assert [ok(user.get(f"{url}/{name}")).content for name in ("new", "again")] == [b"1", b"2"]


@pytest.mark.parametrize("content", [b"small", LARGE], ids=["small", "large"])
def test_a_file_that_is_not_what_was_compared_is_refused(user, url, target, tmp_path, content):
    with pytest.raises(Error, match="sha256"):
        uploads.send(target, written(tmp_path, {"file": content}), {"file": "0" * 64}, lambda *_: None)

    assert names(user, url) == []


def test_a_file_that_grows_while_it_is_sent_is_not_stored(user, url, target, tmp_path):
    files = written(tmp_path, {"growing": LARGE})

    with files["growing"].open("ab", buffering=0) as file, pytest.raises(Error, match="changed while"):
        uploads.send(target, files, {}, lambda *_: file.write(b"more"))

    assert names(user, url) == []


def test_a_large_file_that_is_altered_on_its_way_stops_the_run(target, tmp_path, monkeypatch):
    send = target.put
    monkeypatch.setattr(target, "put", lambda name, chunks, headers: send(name, (x[::-1] for x in chunks), headers))

    with pytest.raises(Error, match="changed on its way"):
        uploads.send(target, written(tmp_path, {"file": LARGE}), {}, lambda *_: None)
