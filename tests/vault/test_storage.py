"""The vault under faults, with other settings, and without its database."""

import errno
import io
import random
import shutil
import sys

import pytest
from click.testing import CliRunner

from app.accounts.user import User
from app.cli import main
from app.errors import ConfigurationError, Conflict, Forbidden, StorageFull, TooLarge, Unauthenticated
from app.preservation.vault import checks, deposits, index, objects, versions
from app.preservation.vault.depositors import BOT
from app.preservation.vault.plans import Change
from app.preservation.vault.records import Access
from app.preservation.vault.storage import shelves
from connectors.errors import FormatError
from connectors.ocfl import local
from connectors.ocfl.layout import object_path
from tests.support.bags import FILES, files_below, require_valid_ocfl, unzip_bag


def content(site, object_id, number=None, user=BOT):
    version = objects.find(site, user, object_id, number).version
    return {path[5:]: b"".join(version.chunks(path)) for path in version.record.payload}


def test_the_vault_is_read_and_indexed_without_its_database(site, open_site, archive_in, tmp_path):
    public, closed = archive_in(site), archive_in(site, slug="other")
    archive_in(site, {"b": b"2"})
    versions.set_access(site, BOT, closed, Access.RESTRICTED)
    shutil.copytree(site.settings.data / "vault", tmp_path / "bare/vault")
    bare = ["--data", str(tmp_path / "bare")]

    listing = CliRunner().invoke(main, ["vault", "list", *bare]).output
    CliRunner().invoke(
        main, ["vault", "export", f"urn:uuid:{public}", str(tmp_path / "v1.zip"), "--version", "1", *bare]
    )

    assert f"{public}\tv2\topen\tBird counts" in listing
    assert files_below(unzip_bag(tmp_path / "v1.zip", tmp_path / "out") / "data") == FILES
    assert [each.name for each in (tmp_path / "bare").iterdir()] == ["vault"]
    reborn = open_site(data=tmp_path / "bare")
    assert index.rebuild(reborn) == (2, [])
    assert content(reborn, public, 1, user=None) == FILES
    with pytest.raises(Unauthenticated):
        content(reborn, closed, 1, user=None)


def test_a_crash_between_storage_and_database_does_not_deposit_twice(site, archive_in, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(index, "add_version", lambda *_: sys.exit())
        archive_in(site, key="offer")

    object_id = archive_in(site, {"rebuilt": b""}, key="offer")

    assert (objects.find(site, BOT, object_id).row.head, content(site, object_id)) == (1, FILES)


def test_a_full_disk_is_named_and_leaves_the_object_whole(site, archive_in, monkeypatch):
    object_id = archive_in(site)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(StorageFull):
        patch.setattr(local, "sync", full)
        archive_in(site, {"b": b"2"})

    assert content(site, object_id) == FILES
    assert len(require_valid_ocfl(site.settings.data / "vault")) == 1
    assert list((site.settings.data / "vault-work/scratch").iterdir()) == []


def test_a_lost_object_is_not_silently_begun_again(site, archive_in):
    object_id = archive_in(site)
    shutil.rmtree(site.settings.data / "vault" / object_path(f"urn:uuid:{object_id}"))

    with pytest.raises(Conflict, match="missing from the vault"):
        archive_in(site)
    assert [(each.problem, each.repaired) for each in checks.check_object(site, object_id).findings] == [
        ("missing", False)
    ]


def test_scratch_is_swept_only_when_its_owner_is_gone(site):
    with shelves(site).scratch() as in_use:
        (abandoned := in_use.with_name("abandoned")).mkdir()
        shelves(site).sweep()

        assert (in_use.exists(), abandoned.exists()) == (True, False)


def test_limits_and_the_list_of_depositors(open_site, archive_in):
    site = open_site(vault_max_bytes=20_000, vault_max_files=12, vault_depositors="steward")

    with pytest.raises(TooLarge):
        archive_in(site, {"large": bytes(20_000)})
    with pytest.raises(FormatError, match="limit of 12 files"):
        archive_in(site, {str(number): b"" for number in range(12)})
    for refused in (User("1", "researcher", "Researcher"), User("2", "steward", "Steward", read_only=True)):
        with pytest.raises(Forbidden):
            archive_in(site, by=refused)
    assert archive_in(site, by=User("2", "steward", "Steward"))


@pytest.mark.parametrize("setting", ["vault_url", "replica_url", "fixity_schedule"])
def test_a_wrong_setting_stops_the_start(setting, open_site, tmp_path):
    value = {"vault_url": "ftp://host/vault", "replica_url": str(tmp_path), "fixity_schedule": "often"}[setting]

    with pytest.raises(ConfigurationError, match=setting.upper()):
        open_site(data=tmp_path, **{setting: value})


def test_the_vault_on_s3_with_a_local_replica(open_site, archive_in, s3, tmp_path):
    files = {**FILES, "odd/a#b?c [1]~.txt": b"odd", "large": random.Random(1).randbytes(9 * 2**20)}
    site = open_site(vault_url=s3, replica_url=str(tmp_path / "replica"))
    object_id = archive_in(site, files, in_progress=True)
    deposits.change(site, BOT, object_id, Change(), in_progress=False)
    archive_in(site, {"b": b"2"})
    assert checks.check_object(site, object_id).findings == []
    storage = shelves(site).root.storage
    storage.put(f"{object_path(f'urn:uuid:{object_id}')}/v1/content/data/counts.csv", [b"rot"])

    assert [each.repaired for each in checks.check_object(site, object_id).findings] == [True]

    zipped = io.BytesIO(b"".join(objects.bag_chunks(site, BOT, objects.find(site, BOT, object_id, 1))))
    assert files_below(unzip_bag(zipped, tmp_path / "out") / "data") == files
    assert list(shelves(site).object_ids()) == [object_id]
    assert [each for each in storage.files("extensions") if "fairhaven" in each] == []
    assert len(require_valid_ocfl(tmp_path / "replica/vault")) == 1
    assert not (site.settings.data / "vault").exists()
