"""Serving and harvesting 100,000 records over OAI-PMH."""

import multiprocessing
import re
import statistics
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

import httpx
from sickle import Sickle

from benchmarks.harness import PeakMemory, Result, main, medians, running_hub, scratch, seconds
from tests.support import oai
from tests.support.hubs import wait_for
from tests.support.loopback import free_port, serve

RECORDS = 100_000
PAGE_SIZE = 200
PEER = "oaipmh's in-memory provider"
_TOKEN = re.compile(rb"<resumptionToken[^>]*>([^<]+)<")
_WORDS = "soil river glacier pollen survey transect sample station sediment isotope canopy salinity".split()  # noqa: SIM905


def run(scale: float) -> Iterator[Result]:
    count = max(int(RECORDS * scale), 2 * PAGE_SIZE)
    with _peer(count) as peer, scratch() as folder, running_hub(folder, oai_page_size=PAGE_SIZE) as hub:
        fetching = seconds(lambda: sum(1 for _ in Sickle(peer).ListRecords(metadataPrefix="oai_dc")))
        source, ours = oai.add_source(hub, peer), f"{hub.url}/oai"
        with PeakMemory(hub.process.pid) as memory:
            harvesting = seconds(lambda: _harvest(hub, source, "added", count))
        parsing = "Sickle, fetching and parsing only"
        yield Result(f"Harvest, map and store {count:,} records", harvesting, parsing, fetching, 1 / 4, memory.mb)
        again = seconds(lambda: _harvest(hub, source, "unchanged", count, mode="full"))
        yield Result("Harvest them again, unchanged", again, parsing, fetching)

        serving, theirs = medians(
            lambda: _drain(ours, "oai_dc", count), lambda: _drain(peer, "oai_dc", count), rounds=1
        )
        yield Result(f"Serve {count:,} records as oai_dc", serving, PEER, theirs, 3)
        for workload in ("Serve them as DataCite for the first time", "Serve them as DataCite again"):
            yield Result(workload, seconds(lambda: _drain(ours, "datacite", count)), f"{PEER}, oai_dc", theirs)
        yield _last_page(ours, count)


def _harvest(hub, source: dict, outcome: str, count: int, **request: str) -> None:
    state = oai.start_run(hub, source, **request)
    while not state["finishedAt"]:
        time.sleep(0.3)
        state = hub.admin.get(f"/api/harvest/runs/{state['id']}").json()
    assert (state["status"], state[outcome]) == ("succeeded", count), state


def _drain(url: str, prefix: str, count: int) -> dict[str, str]:
    """Fetch every page without parsing it, so that the server is what is timed. Returns the last page's query."""
    query, received = {"verb": "ListRecords", "metadataPrefix": prefix}, 0
    with httpx.Client(timeout=600) as client:
        while True:
            page = client.get(url, params=query).content
            received += page.count(b"<record>")
            if not (token := _TOKEN.search(page, len(page) - 1000)):
                assert received == count, f"{url} sent {received} of {count} records"
                return query
            query = {"verb": "ListRecords", "resumptionToken": token[1].decode()}


def _last_page(url: str, count: int) -> Result:
    queries = _drain(url, "oai_dc", count), {"verb": "ListRecords", "metadataPrefix": "oai_dc"}
    with httpx.Client() as client:
        times = [[client.get(url, params=query).elapsed.total_seconds() for query in queries] for _ in range(31)]
    last, first = map(statistics.median, zip(*times, strict=True))
    return Result("Serve the last page", last, "our first page", first, 1 / 1.5)


@contextmanager
def _peer(count: int) -> Iterator[str]:
    port, ready = free_port(), multiprocessing.Event()
    process = multiprocessing.Process(target=_serve_peer, args=(count, port, ready), daemon=True)
    process.start()
    try:
        wait_for(ready.is_set, "the peer to start")
        yield f"http://127.0.0.1:{port}/oai"
    finally:
        process.terminate()


def _serve_peer(count: int, port: int, ready) -> None:
    repository = oai.Repository(page_size=PAGE_SIZE)
    for number in range(count):
        repository.put(number, changed=datetime(2020, 1, 1, tzinfo=UTC), **_fields(number))
    repository.listRecords("oai_dc")
    with serve(repository.answer, port):
        ready.set()
        threading.Event().wait()


def _fields(number: int) -> dict[str, list[str]]:
    """About 1.4 kB of Dublin Core."""
    words = [_WORDS[(number * step + step * step) % len(_WORDS)] for step in range(1, 70)]
    return {
        "title": [f"Measurements of {words[0]} and {words[4]} at site {number}"],
        "creator": [f"Researcher {(number + each) % 5000}, Example" for each in range(3)],
        "subject": [f"{word} {number % 40}" for word in words[:3]],
        "description": [f"Series {number}: {' '.join(words)}."],
        "publisher": ["Example Archive"],
        "date": [f"{1990 + number % 35}-03-01"],
        "type": ["Dataset"],
        "identifier": [f"https://doi.org/10.5072/example.{number}"],
        "language": ["en"],
        "rights": ["https://creativecommons.org/licenses/by/4.0/"],
    }


if __name__ == "__main__":
    main(run)
