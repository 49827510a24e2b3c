"""What a read finds is recorded, refused from then on, and repaired where the hub has a good copy."""

import hashlib
import io
import os
import zipfile

import httpx
import pytest

from app.catalog import preview_cache, table_columns
from app.errors import DamagedContent
from app.preservation.vault import fixity
from app.preservation.vault.replica import ReplicateBlobs
from app.repository import verified_reads
from app.store import jobs
from tests.operations.damage import blob_file, flip_a_bit, vault_file
from tests.support.files import new_collection, put
from tests.support.hubs import ok
from tests.support.preserving import ask, current
from tests.support.publishing import publish
from tests.support.stepped import SteppedHub
from tests.webdav import tus
from tests.webdav.support import path_of

LARGE = 3 * verified_reads.SMALL_BYTES


@pytest.fixture
def site(tmp_path, request, monkeypatch):
    if getattr(request, "param", None) == "replica":
        monkeypatch.setenv("FAIRHAVEN_REPLICA_URL", str(tmp_path / "replica"))
    opened = SteppedHub(tmp_path / "data")
    with opened.hub:
        opened.collection = new_collection(opened.admin, opened.new_workspace())
        opened.file = f"{opened.collection}/a.bin"
        yield opened


def damaged_file(site, size):
    put(site.admin, site.file, content := os.urandom(size))
    flip_a_bit(blob_file(site.data, content))
    return content


def attention(site):
    return ok(site.admin.get("/api/maintenance/attention")).json()


def in_vault(site, content):
    headers = {"Content-Disposition": "attachment; filename=a.bin", "Content-MD5": hashlib.md5(content).hexdigest()}
    receipt = ok(site.admin.post("/sword2/collection/vault", content=content, headers=headers), 201)
    return f"/vault/{receipt.headers['Location'].rpartition('/')[2]}/files/data/a.bin"


def breaks_off(site):
    with pytest.raises(httpx.ReadError):
        site.admin.get(site.file)


def test_the_last_bytes_are_held_back(site):
    content, given = damaged_file(site, LARGE), []

    with pytest.raises(DamagedContent):
        given += verified_reads.chunks(site.hub, hashlib.sha256(content).hexdigest(), LARGE)

    assert len(b"".join(given)) < LARGE


def test_once_found_it_needs_attention_and_is_refused_at_once_also_in_ranges(site):
    content = damaged_file(site, LARGE)
    breaks_off(site)
    site.run()

    for headers in ({}, {"Range": "bytes=0-9"}, {"Range": "bytes=10-"}, {"Range": "bytes=-1"}):
        assert "damaged" in ok(site.admin.get(site.file, headers=headers), 503).text
    assert attention(site) == {"damagedFiles": 1}
    [finding] = ok(site.admin.get("/api/vault/findings")).json()
    assert (finding["subject"], finding["problem"]) == (hashlib.sha256(content).hexdigest(), "corrupt")
    assert f"{path_of(site.file)[1:]} (version 1)" in str(finding)


def test_what_an_audit_found_is_refused_too(site):
    damaged_file(site, LARGE)
    with site.hub.write(None) as tx:
        fixity.begin(tx)
    site.run()

    ok(site.admin.get(site.file), 503)
    ok(site.admin.get(site.file, headers={"Range": "bytes=0-9"}), 503)


def test_a_range_of_a_small_or_shortened_file_is_refused_unprompted(site):
    damaged_file(site, 100)
    ok(site.admin.get(site.file, headers={"Range": "bytes=0-9"}), 503)

    os.truncate(blob_file(site.data, damaged_file(site, LARGE)), LARGE - 1)
    ok(site.admin.get(site.file, headers={"Range": "bytes=0-9"}), 503)


@pytest.mark.parametrize("site", ["replica", "vault"], indirect=True)
def test_a_good_copy_repairs_it_and_no_download_resumes_across_the_repair(site):
    put(site.admin, site.file, content := os.urandom(LARGE))
    if not site.settings.replica_url:
        in_vault(site, content)
    with site.hub.write(None) as tx:
        jobs.enqueue(tx, ReplicateBlobs())
    site.run()
    flip_a_bit(blob_file(site.data, content))

    breaks_off(site)
    site.run()

    assert (ok(site.admin.get(site.file)).content, attention(site)) == (content, {})
    assert ok(site.admin.get(site.file, headers={"Range": "bytes=5-9"}), 206).content == content[5:10]
    assert "from its start" in ok(site.admin.get(site.file, headers={"Range": "bytes=1000-"}), 409).text
    assert len(ok(site.admin.get("/api/vault/findings?repaired=true")).json()) == 1


def test_a_read_of_the_vault_has_it_repaired_from_the_collection(site):
    put(site.admin, site.file, content := os.urandom(100))
    archived = in_vault(site, content)
    flip_a_bit(vault_file(site.data, "a.bin"))

    ok(site.admin.get(archived), 409)
    assert attention(site) == {"damagedFiles": 1}
    site.run()

    assert (ok(site.admin.get(archived)).content, attention(site)) == (content, {})


def test_uploading_the_same_content_ends_the_finding(site):
    content = damaged_file(site, LARGE)
    breaks_off(site)

    put(site.admin, f"{site.collection}/again", content)

    assert ok(site.admin.get(site.file, headers={"Range": "bytes=0-9"}), 206).content == content[:10]
    assert attention(site) == {}


def test_a_copy_put_back_by_hand_is_noticed(site):
    content = damaged_file(site, LARGE)
    breaks_off(site)

    blob_file(site.data, content).write_bytes(content)
    site.run()

    assert (ok(site.admin.get(site.file)).content, attention(site)) == (content, {})


@pytest.mark.parametrize(("name", "route"), [("a.zip", "preview/a.zip"), ("a.csv", "export/croissant")])
def test_what_was_made_of_an_unhashed_read_is_not_kept_past_a_finding(site, monkeypatch, name, route):
    monkeypatch.setattr(preview_cache, "MAX_HASHED_BYTES", 0)
    monkeypatch.setattr(table_columns, "MAX_WHOLE_BYTES", 0)
    content = b"guillemots,terns\n" + b"1,2\n" * (LARGE // 4)
    if name == "a.zip":
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr("guillemots.bin", os.urandom(LARGE))
        content = packed.getvalue()
    dataset = publish(site.admin, site.new_workspace(), {name: content})
    address, site.file = f"/datasets/{dataset.id}/{route}", f"{dataset.collection}/{name}"
    blob_file(site.data, content).write_bytes(content.replace(b"guillemots", b"gxillemots"))
    assert "gxillemots" in ok(site.admin.get(address)).text

    breaks_off(site)
    ok(site.admin.get(address), 503)

    put(site.admin, f"{site.collection}/again", content)
    assert "guillemots" in ok(site.admin.get(address)).text


def test_a_damaged_file_is_not_archived_until_it_is_whole_again(site):
    dataset = publish(site.admin, site.new_workspace(), {"a.bin": (content := os.urandom(LARGE))})
    flip_a_bit(blob_file(site.data, content))

    request = ask(site.admin, dataset)
    site.turn(4)

    assert current(site.admin, request)["status"] != "archived"
    assert (list((site.data / "vault").rglob("a.bin")), attention(site)["damagedFiles"]) == ([], 1)

    put(site.admin, site.file, content)
    site.run()

    assert current(site.admin, request)["status"] == "archived"
    assert vault_file(site.data, "a.bin").read_bytes() == content


def test_a_damaged_part_never_becomes_part_of_a_file(site):
    upload, first = tus.create(site.admin, 200, path=path_of(site.file)), os.urandom(100)
    tus.send(site.admin, upload, 0, first)
    flip_a_bit(blob_file(site.data, first))

    assert "Start again" in tus.send(site.admin, upload, 100, os.urandom(100), 410).text
    ok(site.admin.get(site.file), 404)
