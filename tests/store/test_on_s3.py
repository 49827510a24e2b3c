"""The main job on a hub whose blobs and vault are both in S3."""

import os

import pytest

from tests.support.files import new_collection
from tests.support.hubs import ok
from tests.support.preserving import ask, current, payload, stored_files
from tests.support.publishing import publish
from tests.support.stepped import SteppedHub


@pytest.fixture
def site(tmp_path, s3):
    opened = SteppedHub(tmp_path / "data", blob_url=f"{s3}/blobs", vault_url=f"{s3}/vault")
    with opened.hub:
        yield opened


def test_the_files_of_one_form_go_to_the_bucket_side_by_side(site):
    contents = {f"{number}.txt": b"%d" % (number // 2) for number in range(40)}
    contents |= {"empty": b"", "in-parts.bin": os.urandom(8 * 2**20 + 1)}
    folder = new_collection(site.admin, site.new_workspace())

    parts = {name: (name, content) for name, content in contents.items()}
    ok(site.admin.post(folder, data={"action": "upload_files"}, files=parts))

    assert {name: ok(site.admin.get(f"{folder}/{name}")).content for name in contents} == contents
    assert len(list(site.hub.blobs.backend.scan())) == len(set(contents.values()))
    assert list(site.hub.blobs.staging.iterdir()) == list(site.data.glob("blobs/??")) == []


def test_a_dataset_takes_the_short_way_from_the_blobs_into_the_vault(site, tmp_path):
    contents = {"a.txt": b"a", "twin.txt": b"a", "empty": b"", "large.bin": os.urandom(2**20 + 1)}
    request = ask(site.admin, publish(site.admin, site.new_workspace(), contents))

    site.run()

    archived = current(site.admin, request)
    steps = ok(site.admin.get(f"/api/preservation/offers/{archived['offer']}")).json()["steps"]
    assert "deposit: commit" in [each["name"] for each in steps]
    stored = stored_files(site.anonymous, archived["archiveUrl"], tmp_path / "out")
    assert sorted(payload(stored).values()) == sorted(contents.values())
    assert not (site.data / "vault").exists()
