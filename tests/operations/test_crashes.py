import os
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.operations.damage import lose_database
from tests.operations.workload import Workload
from tests.support import oai, postgres
from tests.support.files import below, new_collection
from tests.support.hubs import ok, wait_for
from tests.support.loopback import answers, serve

ROUNDS = int(os.environ.get("TEST_CRASH_ROUNDS", 2))


def write_until_killed(hub, writers, delay):
    """Gives what was acknowledged. The kill comes `delay` seconds after each writer has got through once."""
    acknowledged, killed = {each: [] for each in writers}, threading.Event()

    def keep_writing(writer):
        try:
            while True:
                acknowledged[writer].append(writer())
                killed.wait(0.02)
        except httpx.TransportError:
            if not killed.is_set():
                raise

    with ThreadPoolExecutor(len(writers)) as pool:
        running = [pool.submit(keep_writing, each) for each in writers]
        try:
            wait_for(lambda: all(acknowledged.values()) or any(each.done() for each in running), "every writer")
            time.sleep(delay)
        finally:
            killed.set()
            hub.kill()
    for each in running:
        each.result()
    return [write for writes in acknowledged.values() for write in writes]


def lost(writes):
    return [is_there.__qualname__ for is_there in writes if not is_there()]


@pytest.mark.timeout(240 + 60 * ROUNDS)
def test_every_acknowledged_write_survives_a_kill(new_hub, command):
    database = postgres.new_database() if postgres.FOR_EVERY_HUB else None
    hub, repository = new_hub(job_lease_seconds=2, database_url=database).start(), oai.Repository()
    seeded, all_writes = random.Random(1), []
    with serve(repository.answer) as source:
        workload = Workload(hub, repository, source.url)
        for number in range(ROUNDS):
            writes = write_until_killed(hub, workload.writers, seeded.uniform(0, 0.8))
            command(hub, "check", "--quick")
            hub.flags = ("--workers", "1" if number % 2 else "2")
            hub.start()
            assert lost(writes) == [], f"in round {number}"
            all_writes += writes
        hub.kill()
        command(hub, "check")
        if not database:
            lose_database(hub.data)
        hub.start()
        assert lost(all_writes) == []
    assert "Traceback" not in hub.log.read_text()


def test_sigterm_lets_an_upload_and_a_job_finish(new_hub):
    hub, repository = new_hub().start(), oai.Repository(3)
    url = below(new_collection(hub.admin, hub.new_workspace()), "slow")
    go_on = threading.Event()

    def slow_body():
        yield b"a" * 2_000_000
        go_on.wait(90)
        yield b"b"

    def slow_answer(request):
        if request.query["verb"] == "ListRecords":
            go_on.wait(90)
        return repository.answer(request)

    with serve(slow_answer) as source, ThreadPoolExecutor(1) as pool:
        run = oai.start_run(hub, oai.add_source(hub, source.url))
        upload = pool.submit(hub.admin.put, url, content=slow_body())
        try:
            wait_for(lambda: list(hub.data.glob("blobs/staging/*")), "the upload to begin")
            wait_for(lambda: any(each.query["verb"] == "ListRecords" for each in source.requests), "the harvest")
            hub.process.terminate()
            wait_for(lambda: not _answers(hub), "the hub to take no more requests")
        finally:
            go_on.set()
        ok(upload.result(), 201)
        assert hub.process.wait(60) == 0

    hub.settings["job_threads"] = 0
    assert ok(hub.start().admin.get(url)).content == b"a" * 2_000_000 + b"b"
    assert ok(hub.admin.get(f"/api/harvest/runs/{run['id']}")).json()["added"] == 3


def _answers(hub):
    return answers(f"{hub.url}/api/health/", timeout=2)
