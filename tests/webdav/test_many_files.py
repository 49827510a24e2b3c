"""Many files in one form take a shorter way, which must end just as sending them one by one does."""

import hashlib
import os
from types import SimpleNamespace

import pytest
from sqlalchemy import insert

from app.repository.tables import ReclaimedBlob
from connectors import disk
from tests.support.files import history, names, new_collection, propfind, put
from tests.support.hubs import ok
from tests.support.stepped import SteppedHub
from tests.webdav.support import lock

MANY = {f"file {number}.csv": b"content %d" % number for number in range(disk.MANY + 8)}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    opened = SteppedHub(tmp_path_factory.mktemp("many"))
    with opened.hub:
        yield opened


@pytest.fixture
def collection(site):
    return new_collection(site.admin, site.new_workspace())


def send(site, url, pairs):
    parts = [(path, ("file", content, "application/x-www-form-urlencoded")) for path, content in pairs]
    return site.admin.post(url, data={"action": "upload_files"}, files=parts)


def listed(site, url):
    same = ("displayname", "getcontentlength", "getcontenttype", "version", "createdBy")
    return [{name: item.get(name) for name in same} for item in propfind(site.admin, url)[1:]]


def test_the_result_is_that_of_single_puts(site, collection):
    pairs = [(f"{folder}/{name}", content) for folder in ("a", "a/b") for name, content in MANY.items()]
    pairs += [("a/twice", b"1"), ("a/new", b""), ("a/twice", b"2"), ("a/file 3.csv", b"again")]
    twin = new_collection(site.admin, site.new_workspace())
    for path, content in pairs:
        put(site.admin, f"{twin}/{path}", content)

    ok(send(site, collection, pairs))

    for folder in ("a", "a/b"):
        assert listed(site, f"{collection}/{folder}") == listed(site, f"{twin}/{folder}")
    assert history(site.admin, f"{collection}/a/twice") == [b"1", b"2"]
    assert history(site.admin, f"{collection}/a/file 3.csv") == [b"content 3", b"again"]
    assert all(ok(site.admin.get(f"{collection}/a/b/{name}")).content == content for name, content in MANY.items())
    found = ok(site.admin.post("/api/search/files", json={"query": "file 17", "parentIRI": collection})).json()
    assert len(found["results"]) == 2


def test_every_file_counts_against_the_quota(site):
    workspace = site.new_workspace()
    collection, size = new_collection(site.admin, workspace), sum(map(len, MANY.values()))
    ok(site.admin.put("/api/quotas/", json={"workspace": workspace, "maxBytes": size}))

    ok(send(site, collection, MANY.items()))

    ok(site.admin.put(f"{collection}/more", content=b"x"), 507)


@pytest.mark.parametrize(
    ("obstacle", "status"), [("deleted", 409), ("directory", 409), ("locked", 423), ("swept", 503)]
)
def test_one_refused_file_in_the_middle_refuses_all(site, collection, obstacle, status):
    url, content = f"{collection}/middle", os.urandom(10)
    if obstacle == "deleted":
        put(site.admin, url)
        ok(site.admin.delete(url))
    elif obstacle == "directory":
        ok(site.admin.request("MKCOL", url))
    elif obstacle == "locked":
        lock(site.admin, url)
    else:
        with site.hub.write(None) as tx:
            tx.execute(insert(ReclaimedBlob).values(sha256=hashlib.sha256(content).hexdigest()))
    before, pairs = names(site.admin, collection), list(MANY.items())

    ok(send(site, collection, [*pairs[:9], ("middle", content), *pairs[9:]]), status)

    assert names(site.admin, collection) == before
    assert list(site.hub.blobs.staging.iterdir()) == []


def test_all_are_synced_before_they_get_their_names_and_again_before_the_commit(site, collection, monkeypatch):
    contents = {name: os.urandom(10) for name in MANY}
    stored = [site.hub.blobs.backend.local_path(hashlib.sha256(each).hexdigest()) for each in contents.values()]
    steps, sync = [], disk.sync_all

    def watched(folder, paths):
        sync(folder, paths)
        steps.append(
            ({os.fspath(each) for each in paths}, sum(map(os.path.exists, stored)), names(site.admin, collection))
        )

    monkeypatch.setattr(disk, "sync_all", watched)
    ok(send(site, collection, contents.items()))

    (files, named_then, rows_then), (folders, named_later, rows_later) = steps
    assert (len(files), named_then, rows_then) == (len(MANY), 0, [])
    assert (folders, named_later, rows_later) == ({str(each.parent) for each in stored}, len(MANY), [])


@pytest.mark.parametrize("failing", ["syncfs", "sync_file_range"])
def test_a_failure_to_sync_many_files_at_once_is_raised(tmp_path, monkeypatch, failing):
    calls = {name: lambda *_, name=name: -(name == failing) for name in ("syncfs", "sync_file_range")}
    monkeypatch.setattr(disk, "_can_sync_whole", lambda _: True)
    monkeypatch.setattr(disk, "_libc", lambda: SimpleNamespace(**calls))

    with pytest.raises(OSError, match="Errno"):
        disk.sync_all(tmp_path, [tmp_path] * disk.MANY)


def test_on_another_file_system_each_file_is_synced(tmp_path, monkeypatch):
    paths, synced = [tmp_path / name for name in MANY], []
    monkeypatch.setattr(disk, "_can_sync_whole", lambda _: False)
    monkeypatch.setattr(disk, "sync", synced.append)

    disk.sync_all(tmp_path, paths)

    assert synced == paths
