from datetime import UTC, datetime, timedelta

from app.accounts import superadmin
from app.operations import post_restore
from app.repository import housekeeping, reclaim
from app.store import jobs, paused_jobs
from app.store.worker import Worker
from app.web.edge.metrics import exposition
from tests.support import loopback, registries
from tests.support.hubs import ok
from tests.support.publishing import publish
from tests.support.staged import StagedHub

OUTWARD = {"ArchiveCatalog", "ArchiveDataset", "DeliverNotification", "RegisterIdentifier", "WorkOnOffer"}


def held(hub):
    with hub.read() as db:
        return {each.kind: each.until for each in paused_jobs.in_force(db)}


def rewind(hub):
    post_restore.marker(hub).touch()
    post_restore.take_precautions(hub)


def test_no_doi_is_registered_after_a_restore_until_a_steward_says_so(tmp_path):
    with loopback.serve(datacite := registries.DataCite()) as registry:
        stage = StagedHub(tmp_path, **datacite.settings(registry.url))
        with stage.hub:
            publish(owner := stage.new_user(), stage.new_workspace(owner), {"a.txt": b"a"})

            rewind(stage.hub)
            stage.run_jobs()

            assert {kind for kind, until in held(stage.hub).items() if not until} == OUTWARD
            assert not datacite.writes
            ok(stage.admin.delete("/api/maintenance/holds/RegisterIdentifier"))
            stage.run_jobs()
            assert [each["state"] for each in datacite.entries.values()] == ["findable"]


def sweep_after_releasing(hub, *kinds):
    with hub.write(None) as tx:
        post_restore.release(tx, admin := superadmin.find(tx), kinds)
        housekeeping.start(tx, admin)
    Worker(hub).run_due()


def test_new_database_does_not_sweep_the_blobs_of_another(open_site, tmp_path, caplog):
    first = open_site(blob_url=str(tmp_path))
    sha256 = first.blobs.put([b"the only copy"]).sha256
    assert not held(first)

    mistaken = open_site(blob_url=str(tmp_path), reclaim_grace_hours=0)
    rewind(mistaken)
    sweep_after_releasing(mistaken)

    assert first.blobs.backend.stat(sha256)
    assert held(mistaken) == {"ReclaimStorage": None}
    assert "blobs that it does not know" in caplog.text
    sweep_after_releasing(mistaken, "ReclaimStorage")
    assert not first.blobs.backend.stat(sha256)


def test_blob_of_the_later_history_is_not_released_early_either(site):
    sha256 = site.blobs.put([b"needed to undo the restore"]).sha256
    rewind(site)

    reclaim.release(site, [sha256], datetime.now(UTC) + timedelta(minutes=1))

    assert site.blobs.backend.stat(sha256)


def test_held_job_does_not_look_like_a_missing_worker(site):
    rewind(site)
    Worker(site).run_due()
    with site.write(None) as tx:
        jobs.enqueue(tx, housekeeping.ReclaimStorage(), at=tx.now - timedelta(days=1))

    figures = exposition(site).decode().splitlines()

    assert 'fairhaven_jobs{kind="ReclaimStorage",state="held"} 1.0' in figures
    assert "fairhaven_job_delay_seconds 0.0" in figures
