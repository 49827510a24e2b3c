"""Many clients at once, beside harvests and deposits: no error, flat memory, and the slowest answers."""

import os
import random
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from statistics import quantiles

import httpx

from benchmarks.harness import PeakMemory, Result, main, running_hub, scratch
from tests.support import oai, preserving
from tests.support.files import new_collection
from tests.support.hubs import HubProcess, Person, ok
from tests.support.loopback import serve
from tests.support.publishing import Published, publish

CLIENTS = 64
SECONDS = 300
# Caches fill in the first third. The last may take this much more memory than the second.
FLAT = 1.05


def run(scale: float) -> Iterator[Result]:
    duration = SECONDS * scale
    with scratch() as folder, running_hub(folder) as hub, ThreadPoolExecutor(CLIENTS + 2) as pool:
        person = hub.new_user()
        workspace = hub.new_workspace(person)
        dataset = publish(person, workspace)
        collections = [new_collection(person, workspace, {"0.bin": b"first"}) for _ in range(CLIENTS)]
        end = time.monotonic() + duration
        beside = [pool.submit(_harvest, hub, end), pool.submit(_deposit, person, workspace, end)]
        clients = [pool.submit(_client, person, collection, dataset, end) for collection in collections]
        peaks = []
        for _ in range(3):
            with PeakMemory(hub.process.pid) as memory:
                time.sleep(duration / 3)
            peaks.append(memory.mb)
        # An error in any of them ends the benchmark here.
        times = [taken for client in clients for taken in client.result()]
        harvests, deposits = (each.result() for each in beside)
    percentiles = quantiles(times, n=100)
    load = f"{CLIENTS} clients, {len(times):,} requests in {duration:.0f} s, {harvests} harvests, {deposits} deposits"
    yield Result(f"{load}: median answer, and memory in the middle third", percentiles[49], peak_mb=peaks[1])
    trend = "flat" if peaks[2] <= FLAT * peaks[1] else "growing (missed)"
    yield Result(f"The same: 99th percentile, and memory in the last third, {trend}", percentiles[98], peak_mb=peaks[2])


def _client(person: Person, collection: str, dataset: Published, end: float) -> list[float]:
    chance, times = random.Random(collection), []
    with httpx.Client(base_url=person.base_url, timeout=120, verify=False) as client:
        while time.monotonic() < end:
            comment = f'<{collection}> <http://www.w3.org/2000/01/rdf-schema#comment> "{chance.random()}" .'
            turtle = {"content": comment, "headers": {"Content-Type": "text/turtle"}}
            signed_in = [
                ("PUT", f"{collection}/{chance.randrange(100)}.bin", {"content": os.urandom(4096)}),
                ("GET", f"{collection}/0.bin", {}),
                ("PROPFIND", collection, {}),
                ("PATCH", "/api/metadata/", turtle),
            ]
            public = (
                dataset.iri,
                dataset.url("files/counts.csv"),
                "/api/datasets?q=survey",
                "/oai?verb=ListRecords&metadataPrefix=oai_dc",
            )
            requests = [(method, url, {"auth": person.auth, **more}) for method, url, more in signed_in]
            method, url, options = chance.choice([*requests, *(("GET", url, {}) for url in public)])
            times.append(ok(client.request(method, url, **options)).elapsed.total_seconds())
    return times


def _harvest(hub: HubProcess, end: float) -> int:
    with serve(oai.Repository(2000, page_size=100).answer) as server:
        source, count = oai.add_source(hub, server.url), 0
        while time.monotonic() < end:
            outcome = oai.finished(hub, oai.start_run(hub, source, mode="full"), seconds=600)
            assert outcome["status"] == "succeeded", outcome
            count += 1
    return count


def _deposit(person: Person, workspace: str, end: float) -> int:
    count = 0
    while time.monotonic() < end:
        dataset = publish(person, workspace, {"data.bin": os.urandom(10_000_000)})
        preserving.archived(person, preserving.ask(person, dataset))
        count += 1
    return count


if __name__ == "__main__":
    main(run)
