"""However content arrives, it is written, synced, renamed and its folder synced, and only then is its row committed.

No test can cut the power, so the calls to the system are watched instead, on a hub in this process.
"""

import asyncio
import hashlib
import os
import threading
from pathlib import Path

import httpx
import pytest
from sqlalchemy import select

from app.repository.reclaim import references
from app.store.staged_file import BLOCK_BYTES, CACHED_BYTES
from app.store.tables import JournalEntry
from app.web.application import create_app
from tests.support import postgres
from tests.support.files import new_collection, put
from tests.support.hubs import ADMIN_PASSWORD, ok
from tests.support.stepped import SteppedHub
from tests.webdav import tus
from tests.webdav.support import lock, path_of

IN_ORDER = ["fsync of the whole content", "rename", "fsync of the folder", "commit"]
LARGE = CACHED_BYTES + BLOCK_BYTES + 1


class Disk:
    """Notes each fsync and rename as it ends, with the blobs that committed rows refer to by then."""

    def __init__(self, hub, monkeypatch):
        self.hub, self.calls = hub, []
        self.ready = threading.Event()
        self.ready.set()
        for name in ("fsync", "fdatasync"):
            monkeypatch.setattr(os, name, self._syncing(getattr(os, name, None)), raising=False)
        for name in ("replace", "rename"):
            monkeypatch.setattr(os, name, self._renaming(getattr(os, name)))

    def _syncing(self, real):
        def sync(descriptor):
            self.ready.wait()
            found = os.fstat(descriptor)
            real(descriptor)
            self.calls.append((("fsync", found.st_ino, found.st_size), self.committed()))

        return sync

    def _renaming(self, real):
        def rename(source, target):
            real(source, target)
            self.calls.append((("rename", Path(target).name, None), self.committed()))

        return rename

    def committed(self):
        with self.hub.read() as db:
            return {sha256 for column in references(self.hub) for sha256 in db.execute(select(column)).scalars()}

    def steps_of(self, content):
        """The steps of `IN_ORDER` that this content took, by their first occurrence."""
        sha256 = hashlib.sha256(content).hexdigest()
        stored = self.hub.blobs.backend.local_path(sha256)
        assert stored.read_bytes() == content
        steps = []
        for call, committed in [*self.calls, ((None, None), self.committed())]:
            if sha256 in committed:
                steps.append("commit")
            if call == ("fsync", stored.stat().st_ino, len(content)):
                steps.append("fsync of the whole content")
            elif call[:2] == ("rename", sha256):
                steps.append("rename")
            elif call[:2] == ("fsync", stored.parent.stat().st_ino) and "rename" in steps:
                steps.append("fsync of the folder")
        return list(dict.fromkeys(steps))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    opened = SteppedHub(tmp_path_factory.mktemp("durability"))
    with opened.hub:
        yield opened


@pytest.fixture
def collection(site):
    return new_collection(site.admin, site.new_workspace())


@pytest.fixture
def disk(site, collection, monkeypatch):
    return Disk(site.hub, monkeypatch)


def by_put(person, url, content):
    put(person, f"{url}/file", content)


def by_chunked_put(person, url, content):
    put(person, f"{url}/file", iter([content[:5], content[5:]]))


def by_form(person, url, content):
    ok(person.post(url, data={"action": "upload_files"}, files={"other": ("o", b"other"), "file": ("f", content)}))


def by_resumable_upload(person, url, content):
    upload = tus.create(person, len(content), path=f"{path_of(url)}/file")
    tus.send(person, upload, 0, content[:50])
    tus.send(person, upload, 50, content[50:])


@pytest.mark.parametrize("size", [100, 1_000_000, LARGE], ids=["small", "streamed", "past the cache"])
@pytest.mark.parametrize("send", [by_put, by_chunked_put, by_form, by_resumable_upload])
def test_a_file_is_on_the_disk_before_its_commit(site, collection, disk, send, size):
    content = os.urandom(size)

    send(site.admin, collection, content)

    assert disk.steps_of(content) == IN_ORDER


def test_so_is_a_part_of_a_resumable_upload(site, collection, disk):
    upload, part = tus.create(site.admin, 1000, path=f"{path_of(collection)}/file"), os.urandom(100)

    tus.send(site.admin, upload, 0, part)

    assert disk.steps_of(part) == IN_ORDER


def test_so_is_the_empty_file_that_a_lock_makes(site, collection, disk):
    lock(site.admin, f"{collection}/new")

    assert disk.steps_of(b"") == IN_ORDER


def test_so_is_the_last_of_a_long_stream_of_small_files(site, collection, monkeypatch):
    for number in range(40):
        put(site.admin, f"{collection}/{number}", b"%d" % number)
    disk = Disk(site.hub, monkeypatch)

    by_put(site.admin, collection, content := os.urandom(100))

    assert disk.steps_of(content) == IN_ORDER


def test_so_is_each_file_of_a_burst(site, collection, disk):
    contents = [os.urandom(100) for _ in range(12)]

    async def send_while_the_disk_is_busy():
        transport = httpx.ASGITransport(create_app(site.hub))
        async with httpx.AsyncClient(transport=transport, auth=("admin", ADMIN_PASSWORD)) as client:
            disk.ready.clear()
            puts = asyncio.gather(*(client.put(f"{collection}/{n}", content=each) for n, each in enumerate(contents)))
            try:
                ok(await client.request("PROPFIND", collection))
            finally:
                disk.ready.set()
            return await puts

    before = commits(site.hub)
    answers = asyncio.run(send_while_the_disk_is_busy())

    assert [each.status_code for each in answers] == [201] * len(contents)
    assert postgres.FOR_EVERY_HUB or commits(site.hub) - before < len(contents)
    assert [disk.steps_of(each) for each in contents] == [IN_ORDER] * len(contents)


def commits(hub):
    with hub.read() as db:
        return len(db.execute(select(JournalEntry.sequence)).all())


def test_a_new_folder_of_blobs_is_itself_made_durable(open_site, monkeypatch):
    hub = open_site()
    disk = Disk(hub, monkeypatch)

    hub.blobs.put([b"the first blob"])

    assert disk.steps_of(b"the first blob") == IN_ORDER[:-1]
    assert ("fsync", hub.blobs.backend.root.stat().st_ino) in [call[:2] for call, _ in disk.calls]
