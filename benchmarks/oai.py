"""Serving and harvesting 100,000 records over OAI-PMH."""

import http.client
import math
import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from statistics import median
from urllib.parse import urlencode, urlsplit

from sickle import Sickle

from benchmarks import oai_sources
from benchmarks.harness import PeakMemory, Result, main, medians, running_hub, scratch, seconds
from benchmarks.oai_sources import PAGE_SIZE
from tests.support import oai
from tests.support.hubs import HubProcess

RECORDS = 100_000
ROUNDS = 3
_SICKLE = "Sickle, fetching and parsing only"
PEER = "oaipmh's in-memory provider"
_HARVESTING = "Harvest, map and store {:,} records"
_SERVING = "Serve {:,} records as oai_dc"
_TOKEN = re.compile(rb"<resumptionToken[^>]*>([^<]+)<")


def run(scale: float) -> Iterator[Result]:
    count = _count(scale)
    with oai_sources.in_memory(count) as peer, ExitStack() as last_round:
        rounds = []
        for _ in range(ROUNDS):
            last_round.close()
            hub = last_round.enter_context(_hub())
            source = oai.add_source(hub, peer)
            fetching = seconds(partial(_fetch_with_sickle, peer, count))
            with PeakMemory(hub.process.pid) as memory:
                harvesting = seconds(partial(_harvest, hub, source, "added", count))
            rounds.append((harvesting, fetching, memory.mb))
        harvesting, fetching, peak = map(median, zip(*rounds, strict=True))
        yield Result(_HARVESTING.format(count), harvesting, _SICKLE, fetching, 0.3, peak)
        with PeakMemory(hub.process.pid) as memory:
            again = seconds(partial(_harvest, hub, source, "unchanged", count, mode="full"))
        yield Result("Harvest them again, unchanged", again, _SICKLE, fetching, peak_mb=memory.mb)
        yield from _serving(hub, peer, count)


def _serving(hub: HubProcess, peer: str, count: int) -> Iterator[Result]:
    """A harvest stores each record's oai_dc. Other formats are rendered when first asked for."""
    ours = f"{hub.url}/oai"
    with PeakMemory(hub.process.pid) as memory:
        serving, theirs = medians(*(partial(_drain, url, "oai_dc", count) for url in (ours, peer)))
    yield Result(_SERVING.format(count), serving, PEER, theirs, 3, memory.mb)
    for workload, rounds in (("Serve them as DataCite for the first time", 1), ("Serve them as DataCite again", 3)):
        with PeakMemory(hub.process.pid) as memory:
            [serving] = medians(lambda: _drain(ours, "datacite", count), rounds=rounds)
        yield Result(workload, serving, f"{PEER}, oai_dc", theirs, peak_mb=memory.mb)
    for url, prefix in ((ours, "oai_dc"), (ours, "datacite"), (peer, "oai_dc")):
        _require_all(url, prefix, count)
    yield _last_page(ours)


def alone(scale: float) -> Iterator[Result]:
    count = _count(scale)
    with oai_sources.on_demand(count) as url, _hub() as hub:
        source = oai.add_source(hub, url)
        with PeakMemory(hub.process.pid) as memory:
            harvesting = seconds(lambda: _harvest(hub, source, "added", count))
        yield Result(_HARVESTING.format(count), harvesting, peak_mb=memory.mb)
        with PeakMemory(hub.process.pid) as memory:
            [serving] = medians(lambda: _drain(f"{hub.url}/oai", "oai_dc", count))
        _require_all(f"{hub.url}/oai", "oai_dc", count)
        yield Result(_SERVING.format(count), serving, peak_mb=memory.mb)


def _count(scale: float) -> int:
    return max(int(RECORDS * scale), 2 * PAGE_SIZE)


@contextmanager
def _hub() -> Iterator[HubProcess]:
    with scratch() as folder, running_hub(folder, oai_page_size=PAGE_SIZE) as hub:
        yield hub


def _fetch_with_sickle(url: str, count: int) -> None:
    received = sum(1 for _ in Sickle(url).ListRecords(metadataPrefix="oai_dc"))
    assert received == count, f"Sickle got {received} of {count} records"


def _harvest(hub, source: dict, outcome: str, count: int, **request: str) -> None:
    state = oai.start_run(hub, source, **request)
    while not state["finishedAt"]:
        time.sleep(0.3)
        state = hub.admin.get(f"/api/harvest/runs/{state['id']}").json()
    assert (state["status"], state[outcome]) == ("succeeded", count), state


def _pages(url: str, prefix: str) -> Iterator[tuple[dict[str, str], bytes]]:
    """Each query, and its answer."""
    query = {"verb": "ListRecords", "metadataPrefix": prefix}
    with _connection(url) as connection:
        while True:
            yield query, (page := _fetch(connection, query))
            if not (token := _TOKEN.search(page, len(page) - 1000)):
                return
            query = {"verb": "ListRecords", "resumptionToken": token[1].decode()}


def _drain(url: str, prefix: str, count: int) -> None:
    """Fetch every page without reading its records, so that the server is what is timed."""
    fetched = sum(b"<metadata>" in page for _, page in _pages(url, prefix))
    assert fetched == math.ceil(count / PAGE_SIZE), f"{url} sent {fetched} pages for {count} records"


def _require_all(url: str, prefix: str, count: int) -> None:
    received = sum(page.count(b"<metadata>") for _, page in _pages(url, prefix))
    assert received == count, f"{url} sent {received} of {count} records"


def _last_page(url: str) -> Result:
    first, *_, last = (query for query, _ in _pages(url, "oai_dc"))
    with _connection(url) as connection:
        ours, theirs = medians(*(partial(_fetch, connection, query) for query in (last, first)), rounds=31)
    return Result("Serve the last page", ours, "our first page", theirs, 1 / 1.5)


def _connection(url: str) -> closing[http.client.HTTPConnection]:
    return closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=600))


def _fetch(connection: http.client.HTTPConnection, query: dict[str, str]) -> bytes:
    """Uncompressed, from either server."""
    connection.request("GET", f"/oai?{urlencode(query)}")
    return connection.getresponse().read()


if __name__ == "__main__":
    main(run)
