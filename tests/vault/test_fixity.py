import shutil

import pytest
from click.testing import CliRunner

from app.accounts import superadmin
from app.cli import main
from app.preservation.vault import fixity, objects, replica
from app.repository import collections, files, workspaces
from app.store.jobs import Later
from app.store.tables import Schedule
from connectors.ocfl.layout import object_path
from tests.support.bags import FILES, require_valid_ocfl
from tests.support.files import new_collection
from tests.support.hubs import ok, unique, wait_for

COUNTS = FILES["counts.csv"]


def admin_of(site):
    with site.read() as db:
        return superadmin.find(db)


def upload(site, content):
    """Returns the path of the blob."""
    admin, blob, name = admin_of(site), site.blobs.put([content]), unique("c")
    with site.write(admin) as tx:
        collections.create(tx, admin, name, workspaces.create(tx, admin, name, None, None))
        files.write(tx, admin, f"{name}/counts.csv", blob)
    return site.blobs.backend.local_path(blob.sha256)


def archived_counts(root, object_id):
    return root / "vault" / object_path(f"urn:uuid:{object_id}") / "v1/content/data/counts.csv"


def audit(site):
    admin = admin_of(site)
    with site.write(admin) as tx:
        audit_id = fixity.start(tx, admin).id
    fixity.run(site, fixity.RunFixityAudit(audit_id))
    with site.read() as db:
        return fixity.audit(db, admin, audit_id), [(each.location, each.problem) for each in fixity.findings(db, admin)]


@pytest.mark.parametrize("survivor", range(4))
def test_one_good_copy_anywhere_repairs_the_other_three(survivor, open_site, archive_in, tmp_path):
    site = open_site(replica_url=str(tmp_path / "replica"))
    blob, object_id = upload(site, COUNTS), archive_in(site)
    assert audit(site)[0].repaired == 0
    copies = [blob, tmp_path / "replica/blobs" / blob.name[:3] / blob.name]
    copies += [archived_counts(root, object_id) for root in (site.settings.data, tmp_path / "replica")]
    for path in copies[:survivor] + copies[survivor + 1 :]:
        path.write_bytes(COUNTS.replace(b"7", b"8"))

    done, damaged = audit(site)

    assert (done.repaired, done.damaged, damaged) == (3, 0, [])
    assert [path.read_bytes() for path in copies] == [COUNTS] * 4


def test_damage_without_a_good_copy_is_reported_until_it_is_put_right(site, archive_in):
    blob, object_id = upload(site, COUNTS), archive_in(site)
    blob.unlink()
    archived_counts(site.settings.data, object_id).write_bytes(b"rot")

    assert audit(site)[1] == [("blobs", "missing"), ("vault", "corrupt")]
    command = CliRunner().invoke(main, ["vault", "audit", "--data", str(site.settings.data)])
    assert (command.exit_code, "2 problems could not be repaired" in command.output) == (1, True)
    assert "/counts.csv (version 1)" in command.output
    assert not objects.find(site, None, object_id).row.intact

    upload(site, COUNTS)
    assert audit(site)[1] == []
    assert objects.find(site, None, object_id).row.intact


def test_what_is_new_reaches_the_replica_and_brings_back_a_lost_vault(open_site, archive_in, tmp_path):
    site = open_site(replica_url=str(tmp_path / "replica"))
    blob, object_id = upload(site, b"only in a collection"), archive_in(site)
    replica.replicate_object(site, replica.ReplicateObject(object_id))
    with pytest.raises(Later):
        replica.replicate_blobs(site, replica.ReplicateBlobs())
    replica.replicate_blobs(site, replica.ReplicateBlobs())
    shutil.rmtree(site.settings.data / "vault")
    blob.unlink()

    assert audit(site)[1] == []

    assert blob.read_bytes() == b"only in a collection"
    assert len(require_valid_ocfl(site.settings.data / "vault")) == 1
    assert (site.settings.data / "vault/0=ocfl_1.1").exists()


def test_an_interrupted_audit_goes_on_where_it_stopped(site, monkeypatch):
    for number in range(3):
        upload(site, bytes([number]))
    check, checked = fixity.checks.check_blobs, []

    def check_then_stop(hub, sizes):
        checked.extend(sizes)
        if len(checked) == 1:
            site.stopping.set()
        return check(hub, sizes)

    monkeypatch.setattr(fixity, "_BATCH_FILES", 1)
    monkeypatch.setattr(fixity.checks, "check_blobs", check_then_stop)
    with pytest.raises(Later):
        audit(site)
    site.stopping.clear()

    assert (audit(site)[0].files, len(checked)) == (3, 3)


def test_audits_are_scheduled_unless_switched_off(site, open_site):
    with site.read() as db, open_site(fixity_schedule="never").read() as other:
        assert (db.get(Schedule, "fixity audit").cron, other.get(Schedule, "fixity audit")) == ("weekly", None)


def test_audits_over_the_api(hub, user, workspace, deposit, zipped_bag):
    content = unique("content").encode()
    new_collection(user, workspace, {"a.txt": content})
    links = deposit(user, zipped_bag({"counts.csv": content}))
    archived_counts(hub.data, links["id"]).write_bytes(content.upper())
    assert "fixity audit" in ok(hub.anonymous.get(f"{links['alternate']}/files/data/counts.csv"), 409).text
    for refused in (user.post("/api/vault/audits"), user.get("/api/vault/findings"), user.post("/api/vault/reindex")):
        ok(refused, 403)

    audit_id = ok(hub.admin.post("/api/vault/audits"), 202).json()["id"]
    wait_for(lambda: hub.admin.get(f"/api/vault/audits/{audit_id}").json()["status"] == "finished")

    repaired = ok(hub.admin.get("/api/vault/findings?repaired=true")).json()
    assert [(each["path"], each["problem"]) for each in repaired if each["subject"] == links["id"]] == [
        ("v1/content/data/counts.csv", "corrupt")
    ]
    assert ok(hub.anonymous.get(f"{links['alternate']}/files/data/counts.csv")).content == content
    assert "Last audited" in hub.anonymous.get(links["alternate"]).text
    assert ok(hub.admin.get("/api/vault/audits")).json()[0]["id"] == audit_id
