from datetime import timedelta

import pytest

from app.errors import DomainError
from app.store import jobs, paused_jobs
from app.store.worker import Worker
from tests.support.hubs import ok
from tests.support.stepped import SteppedHub

JOBS = "/api/maintenance/jobs"


class Chore(jobs.Task, frozen=True):
    name: str


@pytest.fixture(scope="module")
def stepped(tmp_path_factory):
    one = SteppedHub(tmp_path_factory.mktemp("jobs"))
    yield one
    one.hub.close()


def chores(stepped, state):
    return [each for each in ok(stepped.admin.get(JOBS, params={"state": state})).json() if each["kind"] == "Chore"]


def test_jobs_that_gave_up_are_retried_or_discarded(stepped):
    done, faults = [], {"first", "second"}

    def run(_, task):
        if task.name in faults:
            raise DomainError("The shelf is missing.")
        done.append(task.name)

    stepped.hub.jobs.register(jobs.JobKind(Chore, run))
    with stepped.hub.write(None) as tx:
        jobs.enqueue(tx, Chore("first"))
        jobs.enqueue(tx, Chore("second"))
        jobs.enqueue(tx, Chore("later"), at=tx.now + timedelta(days=1))
    Worker(stepped.hub).run_due()
    first, second = sorted(chores(stepped, "failed"), key=lambda job: job["id"])
    [later] = chores(stepped, "waiting")
    assert (first["task"], first["error"], first["dueAt"]) == ({"name": "first"}, "The shelf is missing.", None)
    assert ok(stepped.admin.get("/api/maintenance/attention")).json() == {"failedJobs": 2}
    assert "The shelf is missing." in ok(stepped.admin.get("/manage/maintenance?state=failed")).text

    faults.clear()
    ok(stepped.admin.delete(f"{JOBS}/{later['id']}"), 409)
    ok(stepped.admin.post(f"/manage/jobs/{first['id']}/retry"), 303)
    ok(stepped.admin.post(f"{JOBS}/{later['id']}/retry"), 202)
    ok(stepped.admin.delete(f"{JOBS}/{second['id']}"), 204)
    Worker(stepped.hub).run_due()

    assert sorted(done) == ["first", "later"]
    assert ok(stepped.admin.get("/api/maintenance/attention")).json() == {}
    ok(stepped.admin.post(f"{JOBS}/{first['id']}/retry"), 404)
    ok(stepped.admin.post(f"{JOBS}/{10**30}/retry"), 404)


def test_held_jobs_are_dropped_or_released(stepped):
    done = []
    stepped.hub.jobs.register(jobs.JobKind(Chore, lambda _, task: done.append(task.name)))
    with stepped.hub.write(None) as tx:
        paused_jobs.place(tx, "Chore")
        jobs.enqueue(tx, Chore("done already"))
        jobs.enqueue(tx, Chore("still to do"))
    dropped, kept = chores(stepped, "held")
    assert ok(stepped.admin.get("/api/maintenance/holds")).json() == {"Chore": None}
    assert "held back" in ok(stepped.admin.get("/manage")).text
    assert "Release" in ok(stepped.admin.get("/manage/maintenance")).text
    ok(stepped.admin.post(f"{JOBS}/{kept['id']}/retry"), 409)

    ok(stepped.admin.post(f"/manage/jobs/{dropped['id']}/drop"), 303)
    ok(stepped.admin.post("/manage/holds/Chore/release"), 303)
    Worker(stepped.hub).run_due()
    assert done == ["still to do"]
    ok(stepped.admin.delete("/api/maintenance/holds/Chore"), 404)


def test_only_administrators_see_jobs(user):
    ok(user.get(JOBS), 403)
    ok(user.post(f"{JOBS}/1/retry"), 403)
    ok(user.delete(f"{JOBS}/1"), 403)
    assert ok(user.get("/api/maintenance/attention")).json() == {}
