"""The folders that a hub stores things in: closed to other users, and watched for room."""

import errno
import os
import stat
import tempfile

import pytest

from app.accounts import superadmin
from app.operations import attention, disks
from tests.support.files import new_collection
from tests.support.hubs import HubProcess


@pytest.fixture
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def open_to_others(top):
    """The files below `top` that another user could read, or whose names they could list."""
    for each in top.iterdir():
        if each.stat().st_mode & 0o077:
            yield from (each, *open_to_others(each)) if each.is_dir() else (each,)


def test_folders_that_were_made_beforehand_are_closed(tmp_path, usual_umask):
    settings = {name: tmp_path / name for name in ("blob_url", "audit_log_root", "transaction_log", "vault_url")}
    settings["preservation_scratch"] = tmp_path / "downloads"
    for folder in (tmp_path / "data", tmp_path / "db", *settings.values()):
        folder.mkdir()
    hub = HubProcess(tmp_path, database_url=f"sqlite:///{tmp_path}/db/hub.sqlite", job_threads=0, **settings)
    try:
        new_collection(hub.start().admin, hub.new_workspace(), {"secret.csv": b"patients"})

        assert list(open_to_others(tmp_path)) == [hub.log]
        assert [each for each in (tmp_path / "blob_url").rglob("*") if each.stat().st_mode & 0o077] == []
    finally:
        hub.stop()


def test_what_an_earlier_start_left_open_is_closed(open_site, tmp_path, usual_umask):
    settings = {"data": tmp_path / "data", "blob_url": str(tmp_path / "files"), "replica_url": str(tmp_path / "copy")}
    for folder in ("copy/vault", "copy/blobs", "files/staging"):
        (tmp_path / folder).mkdir(parents=True)
    with open_site(**settings) as first:
        first.blobs.put([b"patients"])
    for each in tmp_path.rglob("*"):
        each.chmod(0o755 if each.is_dir() else 0o644)

    open_site(**settings)

    assert list(open_to_others(tmp_path)) == [tmp_path / "copy"]


def test_in_a_shared_folder_only_the_hubs_entries_are_closed(open_site, tmp_path, usual_umask):
    (logs := tmp_path / "logs").mkdir()
    for name in ("syslog", "audit.log"):
        (logs / name).touch()
    (data := tmp_path / "scratch").mkdir()
    data.chmod(0o1777)
    (data / "theirs").touch()
    for name in ("imports", "preservation"):
        (data / name).mkdir()

    open_site(data=data, audit_log_root=logs).close()
    open_site(data=data, audit_log_root=logs)

    assert set(open_to_others(tmp_path)) == {logs, logs / "syslog", data, data / "theirs"}
    assert stat.S_IMODE(data.stat().st_mode) == 0o1777


def test_what_cannot_be_closed_is_warned_of(open_site, tmp_path, usual_umask, monkeypatch, caplog):
    (tmp_path / "data").mkdir()
    monkeypatch.setattr(os, "chmod", lambda *_, **__: None)

    open_site(data=tmp_path / "data")

    assert "Other users can read the data folder" in caplog.text


def concerns(site):
    with site.read() as db:
        return attention.concerns(db, superadmin.find(db))


@pytest.mark.parametrize(
    ("total_mib", "free_mib", "free_inodes", "is_full"),
    [(100, 0, 9, True), (100, 50, 9, False), (10**6, 900, 9, True), (10**6, 2000, 9, False), (100, 50, 0, True)],
)
def test_a_full_disk_needs_attention(site, monkeypatch, total_mib, free_mib, free_inodes, is_full):
    disk = os.statvfs_result((2**20, 2**20, total_mib, free_mib, free_mib, 100, free_inodes, free_inodes, 0, 255))
    monkeypatch.setattr(os, "statvfs", lambda _: disk)

    assert concerns(site) == ({"fullDisks": 1} if is_full else {})


def test_so_does_the_disk_that_the_bot_downloads_to(open_site, tmp_path, monkeypatch):
    (tmp_path / "downloads").mkdir()
    site = open_site(data=tmp_path / "data", preservation_scratch=tmp_path / "downloads")
    monkeypatch.setattr(os, "statvfs", lambda _: os.statvfs_result((2**20, 2**20, 100, 0, 0, 100, 9, 9, 0, 255)))

    assert "the archival bot's downloads" in str(disks.nearly_full(site))


def test_so_does_a_quota_that_the_disks_figures_do_not_show(site, monkeypatch):
    def refuse(**_):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)

    [message] = disks.nearly_full(site)
    assert (str(site.settings.data) in message, "the files" in message) == (True, True)
    assert concerns(site) == {"fullDisks": 1}
