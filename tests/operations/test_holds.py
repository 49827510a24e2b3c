from app.operations import rewinding
from app.store import holds
from tests.support import loopback, registries
from tests.support.hubs import ok
from tests.support.publishing import publish
from tests.support.staged import StagedHub

OUTWARD = {"ArchiveCatalog", "ArchiveDataset", "DeliverNotification", "RegisterIdentifier", "WorkOnOffer"}


def held(hub):
    with hub.read() as db:
        return {each.kind: each.until for each in holds.in_force(db)}


def rewind(hub):
    rewinding.marker(hub).touch()
    rewinding.take_precautions(hub)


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
