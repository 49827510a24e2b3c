"""The FAIR Data Point: reads and writes beside their peers, and a very large catalog."""

import re
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

import httpx

from app.assembly import assemble
from app.catalog import records, saving, urls
from app.catalog.record import Layer, Origin, State
from app.settings import Settings
from benchmarks import fdp_peers, fdp_profile
from benchmarks.fdp_client import Client, Publisher
from benchmarks.harness import PeakMemory, Result, main, medians, running_hub, scratch, seconds
from connectors.batching import batches
from connectors.dataset import Dataset, Text
from tests.support.fdp import write
from tests.support.hubs import ADMIN_PASSWORD, HubProcess, ok

REQUESTS = 10_000
WRITES = 50
# fdpneo rewrites a catalog for each dataset added to it, so a larger catalog would flatter us.
PER_CATALOG = 10
GETS, PUBLISHING = "{:,} dataset GETs", "Create and publish {:,} datasets"

SignIn = Callable[[], Publisher]


def signed_in(hub: HubProcess) -> SignIn:
    token = ok(hub.anonymous.post("/fdp/tokens", json={"email": "admin", "password": ADMIN_PASSWORD})).json()["token"]
    return partial(Publisher, f"{hub.url}/fdp", token)


def new_catalog(sign_in: SignIn) -> str:
    with closing(sign_in()) as publisher:
        return publisher.add("catalog", publisher.root)


def publish(sign_in: SignIn, count: int, *catalogs: str) -> list[str]:
    """So many datasets in each catalog."""
    with closing(sign_in()) as publisher:
        return [publisher.add("dataset", catalog) for catalog in catalogs for _ in range(count)]


def first_dataset(sign_in: SignIn) -> str:
    [dataset] = publish(sign_in, 1, new_catalog(sign_in))
    require_public(dataset)
    return dataset


def require_public(dataset: str) -> None:
    assert "Hourly water levels" in ok(httpx.get(dataset, headers={"Accept": "text/turtle"}, timeout=60)).text


def time_publishing(sign_in: SignIn) -> float:
    catalogs = [new_catalog(sign_in) for _ in range(WRITES // PER_CATALOG)]
    made: list[str] = []
    taken = seconds(lambda: made.extend(publish(sign_in, PER_CATALOG, *catalogs)))
    require_public(made[-1])
    return taken


def time_gets(url: str) -> float:
    """For REQUESTS of them, at the rate that 16 connections reach in three seconds."""
    command = ["wrk", "-t1", "-c16", "-d3s", "--timeout", "10s", "-H", "Accept: text/turtle", url]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Non-2xx" not in report, report
    # The server is still busy with what wrk left unanswered, and would slow whatever is timed next.
    ok(httpx.get(url, timeout=60))
    return REQUESTS / float(re.findall(r"Requests/sec:\s*([0-9.]+)", report)[0])


def time_validating(url: str, body: bytes) -> float:
    with closing(Client(url)) as client:
        return seconds(lambda: [client.call("POST", url, body, "text/turtle") for _ in range(WRITES)])


def compared(hub: HubProcess, workload: str, peer: str, target: float, *timed: Callable[[], float]) -> Result:
    """The medians of three rounds, in which we and the peer take turns."""
    with PeakMemory(hub.process.pid) as memory:
        ours, theirs = map(statistics.median, zip(*[[each() for each in timed] for _ in range(3)], strict=True))
    return Result(workload, ours, peer, theirs, target, memory.mb)


def beside_peers(hub: HubProcess) -> Iterator[Result]:
    dataset = first_dataset(sign_in := signed_in(hub))
    body, our_gets = ok(hub.anonymous.get(dataset)).content, partial(time_gets, dataset)

    def reads(peer: str, url: str, target: float = 10) -> Result:
        return compared(hub, f"{GETS.format(REQUESTS)} (wrk)", peer, target, our_gets, partial(time_gets, url))

    def writes(peer: str, theirs: Callable[[], float]) -> Result:
        return compared(hub, PUBLISHING.format(WRITES), peer, 10, partial(time_publishing, sign_in), theirs)

    missing = fdp_peers.missing_for_fdpneo()
    with fdp_peers.handlers(hub.folder, body) as url:
        yield reads("bare Litestar", url, 0.7)
        if missing:
            print(f"fdpneo {missing}, so rdflib and pyshacl stand in. See `.ci/install-tools peers`.", file=sys.stderr)
            yield reads("rdflib serialising, for want of fdpneo", f"{url}/rdflib")
            yield writes("pyshacl validating, for want of fdpneo", partial(time_validating, f"{url}/pyshacl", body))
            return
    with fdp_peers.fdpneo(hub.folder) as at_neo:
        yield reads("fdpneo", first_dataset(at_neo))
        yield writes("fdpneo", partial(time_publishing, at_neo))


def filled_catalog(hub: HubProcess, size: int) -> str:
    catalog = write(hub.admin, "catalog", f"{hub.url}/fdp")
    with assemble(Settings(data=hub.data, port=hub.port)) as site:
        for numbers in batches(range(size)):
            with site.write(None) as tx:
                blank = partial(saving.blank, tx, Layer.DATASET, Origin.WRITTEN)
                described = (Dataset(titles=[Text(f"Dataset {number}")]).to_json() for number in numbers)
                new = [(None, blank()._replace(state=State.PUBLISHED.value, description=each)) for each in described]
                saving.write(tx, records.get(tx, urls.id_in(site, catalog) or ""), new)
    return catalog


def served_whole(hub: HubProcess, catalog: str, size: int) -> float:
    """Each time after a change, so that no kept rendition answers."""

    def fetch() -> None:
        assert ok(hub.anonymous.get(catalog)).content.count(b"/fdp/dataset/") >= 2 * size

    return sorted(write(hub.admin, "dataset", catalog) and seconds(fetch) for _ in range(3))[1]


def large_catalog(hub: HubProcess, size: int) -> Iterator[Result]:
    small, tenth, large = (filled_catalog(hub, each) for each in (100, size // 10, size))
    with PeakMemory(hub.process.pid) as memory:
        whole, part = served_whole(hub, large, size), served_whole(hub, tenth, size // 10)
    yield Result(
        f"Serve a catalog of {size:,} whole", whole, f"10 times one of {size // 10:,}", 10 * part, 0.8, memory.mb
    )
    to_large, to_small = medians(*(partial(publish, signed_in(hub), WRITES, each) for each in (large, small)))
    yield Result(f"Add {WRITES} datasets to a catalog of {size:,}", to_large, "to one of 100", to_small, 0.8)


def run(scale: float) -> Iterator[Result]:
    with scratch() as folder, running_hub(folder) as hub:
        yield from beside_peers(hub)
        yield from large_catalog(hub, max(1000, int(100_000 * scale)))
    yield from fdp_profile.run(scale)


def read_in_turn(url: str, count: int) -> None:
    with closing(Client(url)) as client:
        for _ in range(count):
            client.call("GET", url)


def alone(scale: float) -> Iterator[Result]:
    """The datasets all go into one catalog. The GETs come from one client."""
    writes, reads = max(1, round(WRITES * scale)), max(1, round(REQUESTS * scale))
    with scratch() as folder, running_hub(folder) as hub:
        dataset = first_dataset(sign_in := signed_in(hub))
        for workload, work in (
            (PUBLISHING.format(writes), partial(publish, sign_in, writes, new_catalog(sign_in))),
            (GETS.format(reads), partial(read_in_turn, dataset, reads)),
        ):
            with PeakMemory(hub.process.pid) as memory:
                took = seconds(work)
            yield Result(workload, took, peak_mb=memory.mb)


if __name__ == "__main__":
    main(run)
