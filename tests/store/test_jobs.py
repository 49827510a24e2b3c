import threading
from datetime import UTC, datetime, timedelta

import pytest
from sqlmodel import select

from app.errors import DomainError
from app.store import jobs, schedules
from app.store.jobs import JobKind, Later, Retry, Task
from app.store.tables import Job, Schedule
from app.store.worker import Worker
from connectors.errors import RemoteUnavailable
from tests.support.hubs import wait_for

AT_ONCE = Retry(attempts=3, first_wait=0, longest_wait=0)


class Greet(Task, frozen=True):
    name: str


def enqueue(site, name="a", **options):
    with site.write(None) as tx:
        jobs.enqueue(tx, Greet(name), **options)


def waiting(site):
    with site.read() as db:
        return db.all(select(Job).where(Job.kind == "Greet"))


def run_with(site, *outcomes):
    """Run one job whose attempts end in turn with those errors. Returns the attempts made and why it gave up."""
    attempts, reasons = [], []

    def run(hub, task):
        attempts.append(task)
        if len(attempts) <= len(outcomes):
            raise outcomes[len(attempts) - 1]

    site.jobs.register(JobKind(Greet, run, AT_ONCE, give_up=lambda tx, task, reason: reasons.append(reason)))
    enqueue(site)
    Worker(site).run_due()
    assert waiting(site) == []
    return len(attempts), reasons


@pytest.mark.parametrize(
    ("outcomes", "expected"),
    [
        ([], (1, [])),
        ([RemoteUnavailable("down"), KeyError("bug")], (3, [])),
        ([RemoteUnavailable("down")] * 3, (3, ["down"])),
        ([DomainError("refused")], (1, ["refused"])),
        ([Later()] * 5, (6, [])),
    ],
)
def test_outage_is_retried_and_refusal_is_final(site, outcomes, expected):
    assert run_with(site, *outcomes) == expected


def test_job_exists_only_if_its_transaction_commits(site):
    with pytest.raises(DomainError), site.write(None) as tx:
        jobs.enqueue(tx, Greet("a"))
        raise DomainError("no")

    assert waiting(site) == []


def test_job_waits_for_its_time_and_once_merges_twins(site):
    site.jobs.register(JobKind(Greet, lambda hub, task: None))
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    enqueue(site, at=tomorrow, once=True)
    enqueue(site, at=tomorrow + timedelta(days=1), once=True)

    Worker(site).run_due()

    assert [job.run_at for job in waiting(site)] == [tomorrow]


def test_job_of_a_dead_process_is_taken_over_when_its_lease_ends(site):
    done = []
    site.jobs.register(JobKind(Greet, lambda hub, task: done.append(task.name)))
    with site.write(None) as tx:
        for name, seconds in {"abandoned": -1, "held": 600}.items():
            tx.add(
                Job(
                    kind="Greet",
                    task=f'{{"name":"{name}"}}',
                    claimed_by="other",
                    run_at=tx.now + timedelta(seconds=seconds),
                )
            )

    Worker(site).run_due()

    assert done == ["abandoned"]


def test_running_job_keeps_its_lease(open_site):
    site, release = open_site(job_lease_seconds=1), threading.Event()
    site.jobs.register(JobKind(Greet, lambda hub, task: release.wait(60)))
    worker = Worker(site)
    worker.start()
    enqueue(site)
    try:
        claimed = wait_for(lambda: next((job for job in waiting(site) if job.claimed_by), None))
        wait_for(lambda: waiting(site)[0].run_at > claimed.run_at + timedelta(seconds=1))
        assert waiting(site)[0].attempts == 1
    finally:
        release.set()
        worker.stop()

    assert waiting(site) == []


def test_missed_schedule_fires_once(site):
    with site.write(None) as tx:
        schedules.put(tx, "greeting", "daily", Greet("a"))
        tx.get(Schedule, "greeting").next_at -= timedelta(days=9)

    schedules.fire_due(site)
    schedules.fire_due(site)

    assert len(waiting(site)) == 1
    with site.read() as db:
        assert db.get(Schedule, "greeting").next_at > db.now


@pytest.mark.parametrize(
    ("cron", "due"),
    [
        ("*/15 * * * *", "2026-01-01T00:15"),
        ("@daily", "2026-01-01T02:00"),
        ("0 3 * * 0", "2026-01-04T03:00"),
        ("0 0 * * 1-3", "2026-01-05T00:00"),
    ],
)
def test_cron_is_read_as_cron_reads_it(cron, due):
    assert schedules.next_time(cron, datetime(2026, 1, 1, tzinfo=UTC)).isoformat().startswith(due)


@pytest.mark.parametrize("cron", ["", "often", "61 * * * *", "0 0 * * 9", "0 0 * * */0", "0 0 31 2 *"])
def test_unusable_schedule_is_refused(cron):
    with pytest.raises(DomainError):
        schedules.next_time(cron, datetime(2026, 1, 1, tzinfo=UTC))
