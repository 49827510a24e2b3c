"""A stream of small blobs is durable through its log. A power cut is played by spoiling all that was not synced."""

import os
import shutil

import pytest

from app.store import write_ahead
from app.store.blob_location import blobs_in
from app.store.blobs import Blob
from app.store.write_ahead import SmallBlobs
from connectors import disk
from tests.support.files import new_collection, put
from tests.support.hubs import ok, wait_for
from tests.support.stepped import SteppedHub

CONTENTS = [b"", *(b"content %d" % number * number for number in range(1, 6))]


@pytest.fixture(autouse=True)
def _always_streaming(monkeypatch):
    monkeypatch.setattr(write_ahead, "STREAM_BLOBS", 0)
    monkeypatch.setattr(write_ahead, "SECONDS", 600)


@pytest.fixture
def store(tmp_path):
    return blobs_in(tmp_path / "blobs")


@pytest.fixture
def small(store):
    opened = SmallBlobs(store)
    yield opened
    opened.close()


def store_all(small, contents=CONTENTS):
    small.put([(Blob.of(each), each) for each in contents], may_log=True)


def logs(root):
    return list(root.glob("write-ahead/*.log"))


def held(store):
    return sorted(b"".join(store.chunks(each.sha256)) for each in store.backend.scan())


def after_a_power_cut(root, copy):
    """Every other blob is lost and the rest hold noise."""
    shutil.copytree(root, copy)
    for number, path in enumerate(sorted(copy.glob("??/*"))):
        path.unlink() if number % 2 else path.write_bytes(b"\0" * 7)
    return blobs_in(copy)


def test_the_log_is_synced_before_any_blob_is_replaced(store, small, monkeypatch):
    seen, fsync = [], os.fsync

    def watched(descriptor):
        fsync(descriptor)
        if any(os.path.samestat(each.stat(), os.fstat(descriptor)) for each in logs(store.backend.root)):
            seen.append((os.fstat(descriptor).st_size > sum(map(len, CONTENTS)), held(store)))

    monkeypatch.setattr(os, "fsync", watched)
    store_all(small)

    assert seen == [(True, [])]
    assert held(store) == sorted(CONTENTS)


@pytest.mark.parametrize("tail", [b"", b"\0" * 100, b"\xff" * 40, b"\0\0\0\x09" + b"s" * 32 + b"cut"])
def test_a_replay_brings_back_all_that_was_acknowledged(store, small, tmp_path, tail):
    store_all(small, CONTENTS[:3])
    store_all(small, CONTENTS[3:])
    spoiled = after_a_power_cut(store.backend.root, tmp_path / "after")
    with logs(spoiled.backend.root)[0].open("ab") as log:
        log.write(tail)

    SmallBlobs(spoiled).recover()

    assert held(spoiled) == sorted(CONTENTS)
    assert logs(spoiled.backend.root) == list(spoiled.staging.iterdir()) == []


def test_the_log_of_a_living_process_is_left_alone(store, small):
    store_all(small)

    SmallBlobs(store).recover()

    assert len(logs(store.backend.root)) == 1


def test_a_log_goes_only_when_its_blobs_and_their_folders_are_synced(store, small, monkeypatch):
    synced = {}
    monkeypatch.setattr(write_ahead, "SECONDS", 0.01)
    monkeypatch.setattr(disk, "sync", lambda path: synced.update({os.fspath(path): bool(logs(store.backend.root))}))

    store_all(small)
    wait_for(lambda: not logs(store.backend.root), "the log to go")

    paths = [store.backend.local_path(Blob.of(each).sha256) for each in CONTENTS]
    assert all(synced[str(path)] and synced[str(path.parent)] for path in paths)


def test_a_log_stays_if_its_blobs_cannot_be_synced(store, small, monkeypatch):
    def failing(*_):
        raise OSError("the disk has failed")

    store_all(small)
    monkeypatch.setattr(disk, "sync_all", failing)
    small.close()

    assert len(logs(store.backend.root)) == 1


def test_a_hub_serves_after_a_power_cut_what_it_acknowledged_before(tmp_path):
    first = SteppedHub(tmp_path / "data")
    if not first.hub.on_one_disk:
        first.hub.close()
        pytest.skip("only a hub on one disk logs its blobs")
    with first.hub:
        collection = new_collection(first.admin, first.new_workspace())
        for number, content in enumerate(CONTENTS):
            put(first.admin, f"{collection}/{number}", content)
        after_a_power_cut(first.data / "blobs", tmp_path / "after")
    shutil.rmtree(first.data / "blobs")
    (tmp_path / "after").rename(first.data / "blobs")

    second = SteppedHub(first.data)
    with second.hub:
        assert [ok(second.admin.get(f"{collection}/{each}")).content for each in range(len(CONTENTS))] == CONTENTS
