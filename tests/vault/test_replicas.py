import shutil
from contextlib import suppress

import pytest

from app.errors import ConfigurationError
from app.preservation.vault import objects, replica, replica_status, storage
from app.preservation.vault.depositors import BOT
from app.store.jobs import Later
from tests.support.bags import require_valid_ocfl
from tests.vault.test_fixity import COUNTS, admin_of, archived_counts, audit, upload


@pytest.fixture
def places(tmp_path):
    return [tmp_path / name for name in ("north", "south", "east")]


@pytest.fixture
def site(open_site, places, monkeypatch):
    monkeypatch.setattr(storage, "_OUTAGE_SECONDS", 0)
    return open_site(replica_url=str(places[0]), replica_urls=f"{places[1]}, {places[2]}/")


def catch_up(site):
    for _ in "12":
        with suppress(Later):
            replica.replicate_blobs(site, replica.ReplicateBlobs())


def statuses(site):
    with site.read() as db:
        return replica_status.statuses(db, admin_of(site))


@pytest.mark.parametrize("survivor", range(3))
def test_any_one_replica_repairs_all_other_copies(survivor, site, places, archive_in):
    blob, object_id = upload(site, b"only in a collection"), archive_in(site)
    catch_up(site)
    others = [place for place in places if place != places[survivor]]
    archived = [archived_counts(root, object_id) for root in (site.settings.data, *others)]
    blobs = [blob, *(place / "blobs" / blob.name[:3] / blob.name for place in others)]
    for path in (*archived, *blobs):
        path.write_bytes(b"rot")

    done, damaged = audit(site)

    assert (done.repaired, damaged, done.error) == (6, [], None)
    assert [path.read_bytes() for path in (*archived, *blobs)] == [COUNTS] * 3 + [b"only in a collection"] * 3
    assert all(each.audited_at for each in statuses(site))


def test_a_replica_out_of_reach_lags_and_holds_up_no_other(site, places, archive_in):
    places[1].write_text("not a folder")
    upload(site, b"new")
    object_id = archive_in(site)
    assert [(each.versions_behind, each.files_behind) for each in statuses(site)] == [(1, 1)] * 3

    catch_up(site)
    archived_counts(site.settings.data, object_id).write_bytes(b"rot")
    done, _ = audit(site)

    seen = [
        (each.versions_behind, each.files_behind, bool(each.error), bool(each.audited_at)) for each in statuses(site)
    ]
    assert seen == [(0, 0, False, True), (1, 1, True, False), (0, 0, False, True)]
    assert (done.repaired, done.error) == (1, "The replica 2 could not be reached, and was left out.")

    places[1].unlink()
    catch_up(site)
    assert [(each.versions_behind, each.lag_seconds, each.error) for each in statuses(site)] == [(0, 0, None)] * 3
    assert len(require_valid_ocfl(places[1] / "vault")) == 1


def test_one_place_cannot_count_as_two_copies(open_site, tmp_path):
    with pytest.raises(ConfigurationError, match="another replica"):
        open_site(replica_url=str(tmp_path / "copy"), replica_urls=f"file://{tmp_path}/copy/")


def test_a_long_path_is_stored_under_a_key_that_s3_takes(site, places, archive_in):
    path = "/".join(["d" * 200] * 5) + ".csv"
    object_id = archive_in(site, {path: b"deep"})
    catch_up(site)
    shutil.rmtree(site.settings.data / "vault")

    assert audit(site)[1] == []

    assert b"".join(objects.find(site, BOT, object_id).version.chunks(f"data/{path}")) == b"deep"
    [folder] = require_valid_ocfl(places[0] / "vault")
    assert max(len(str(each.relative_to(places[0]))) for each in folder.rglob("*")) < 800
