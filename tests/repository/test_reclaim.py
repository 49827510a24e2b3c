import os
import time

import pytest

from app.errors import Gone, Unavailable
from app.repository import files, housekeeping, reclaim, uploads
from app.repository.tables import Workspace
from app.store.columns import table_of


def age(path, hours=25):
    then = time.time() - hours * 3600
    os.utime(path, (then, then))


def old_blob(site, content):
    blob = site.blobs.put([content])
    age(site.blobs.backend.local_path(blob.sha256))
    return blob


def stored(site):
    return {b"".join(site.blobs.chunks(each.sha256)) for each in site.blobs.backend.scan()}


def test_only_what_is_old_and_unused_goes(site, steward):
    old_blob(site, b"unused")
    steward.do(files.write, "data/a", old_blob(site, b"a version"))
    old_blob(site, b"arriving again")
    site.blobs.put([b"arriving again"])
    reclaim.keep(site, table_of(Workspace).c.title)
    with site.write(None) as tx:
        tx.execute(table_of(Workspace).update().values(title=old_blob(site, b"another feature's").sha256))
    for name, hours in (("forgotten", 25), ("slow", 1)):
        (site.blobs.staging / name).touch()
        age(site.blobs.staging / name, hours)

    assert reclaim.sweep(site) == 1

    assert stored(site) == {b"a version", b"arriving again", b"another feature's"}
    assert [each.name for each in site.blobs.staging.iterdir()] == ["slow"]


def test_content_that_arrives_as_its_old_copy_goes_is_refused_not_lost(site, steward, monkeypatch):
    blob, delete = old_blob(site, b"content"), site.blobs.backend.delete

    def delete_just_after_an_upload(sha256):
        with pytest.raises(Unavailable):
            steward.write("data/a", b"content")
        delete(sha256)

    monkeypatch.setattr(site.blobs.backend, "delete", delete_just_after_an_upload)
    assert reclaim.sweep(site) == 1

    with pytest.raises(Unavailable):
        steward.do(files.write, "data/a", blob)
    assert steward.write("data/a", b"content").version == 1
    assert stored(site) == {b"content"}


def test_interrupted_sweep_is_finished_by_the_next(site, steward, monkeypatch):
    old_blob(site, b"content")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(site.blobs.backend, "delete", lambda _: 1 / 0)
        reclaim.sweep(site)
    blob = site.blobs.put([b"content"])

    assert reclaim.sweep(site) == 0

    assert steward.do(files.write, "data/a", blob).created


def test_expired_upload_gives_its_parts_back(site, steward):
    upload = uploads.begin(site, steward.user, "data/a", 100)
    uploads.add_part(site, steward.user, upload, old_blob(site, b"a part"))
    with site.write(None) as tx:
        uploads.find(tx, steward.user, upload.id).expires_at = tx.now
    with site.read() as db, pytest.raises(Gone):
        uploads.find(db, steward.user, upload.id)

    housekeeping.run(site, housekeeping.ReclaimStorage())

    assert stored(site) == set()
