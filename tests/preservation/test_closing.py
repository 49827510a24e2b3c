from tests.support.hubs import ok
from tests.support.preserving import ask, current
from tests.support.publishing import publish

JSON = {"Accept": "application/json"}


def vault_objects(stepped):
    return {each["id"]: each for each in ok(stepped.admin.get("/api/vault/objects?limit=1000")).json()}


def anonymous_statuses(stepped, object_id):
    routes = ("", "/bag.zip", "/files/data/counts.csv", "/bag.zip?version=1")
    return {stepped.anonymous.get(f"/vault/{object_id}{each}", headers=JSON).status_code for each in routes}


def test_a_copy_closes_before_any_job_has_run(stepped):
    dataset = publish(stepped.admin, stepped.new_workspace())
    request = ask(stepped.admin, dataset)
    stepped.run()
    object_id = current(stepped.admin, request)["archiveUrl"].rpartition("/")[2]
    assert anonymous_statuses(stepped, object_id) == {200}

    ok(stepped.admin.delete(dataset.api))

    assert anonymous_statuses(stepped, object_id) == {401}
    stepped.run()
    assert vault_objects(stepped)[object_id]["access"] == "restricted"
    ok(stepped.admin.get(f"/vault/{object_id}/bag.zip?version=1"))


def test_a_copy_closes_while_another_archive_keeps_the_announce_waiting(stepped, new_archive):
    archive, earlier = new_archive("dans"), vault_objects(stepped)
    ok(stepped.admin.patch("/api/peers/self", json={"archives": ["vault", archive.name]}))
    dataset = publish(stepped.admin, stepped.new_workspace(), description="Counts of birds.")
    request = ask(stepped.admin, dataset)
    stepped.turn()
    ok(stepped.admin.delete("/api/peers/self"))
    [object_id] = vault_objects(stepped).keys() - earlier.keys()
    assert current(stepped.admin, request)["status"] == "in_progress"

    ok(stepped.admin.delete(dataset.api))
    stepped.turn()

    assert vault_objects(stepped)[object_id]["access"] == "restricted"


def test_the_landing_page_tells_of_the_last_audit(stepped):
    dataset = publish(stepped.admin, stepped.new_workspace())
    ask(stepped.admin, dataset)
    stepped.run()

    def page():
        return ok(stepped.anonymous.get(dataset.iri, headers={"Accept": "text/html"})).text

    assert "Checksums verified when deposited" in page()
    ok(stepped.admin.post("/api/vault/audits"), 202)
    stepped.run()
    assert "Checksums audited" in page()
