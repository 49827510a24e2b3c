"""The FAIR Data Point: reads against a bare handler, writes against pyshacl, and a very large catalog."""

import http.client
import json
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import httpx
import pyshacl
import rdflib
from litestar import Litestar, Response, get

from app.assembly import assemble
from app.catalog import records, saving, urls
from app.catalog.record import Layer, Origin, State
from app.settings import Settings
from app.shipped import PROFILES
from benchmarks.harness import PeakMemory, Result, main, medians, running_hub, scratch, seconds
from connectors.dataset import Dataset, Text
from tests.support.fdp import document, write
from tests.support.hubs import ADMIN_PASSWORD, HubProcess, ok, wait_for
from tests.support.loopback import free_port

DETAILS = """dct:description "Hourly water levels at three stations." ; dcat:keyword "water", "rivers" ;
    dct:license <https://creativecommons.org/licenses/by/4.0/> ;
    dct:creator [ a foaf:Agent ; foaf:name "Example Researcher" ]"""
REQUESTS = 10_000
WRITES = 50


def bare_app() -> Litestar:
    body = Path(os.environ["BODY_FILE"]).read_bytes()

    @get("/")
    async def same_bytes() -> Response[bytes]:
        return Response(body, media_type="text/turtle")

    return Litestar([same_bytes], logging_config=None)


@contextmanager
def bare_server(body_file: Path) -> Iterator[str]:
    port = free_port()
    options = ["--interface", "asgi", "--factory", "--host", "127.0.0.1", "--port", str(port), "--no-log", "--no-ws"]
    command = [sys.executable, "-m", "granian", *options, "benchmarks.fdp:bare_app"]
    with subprocess.Popen(command, env=os.environ | {"BODY_FILE": str(body_file)}) as server:
        try:
            wait_for(partial(answers, url := f"http://127.0.0.1:{port}/"), "the bare server")
            yield url
        finally:
            server.terminate()


def answers(url: str) -> bool:
    try:
        return httpx.get(url).is_success
    except httpx.TransportError:
        return False


def rate(url: str) -> float:
    report = subprocess.run(["wrk", "-t1", "-c16", "-d3s", url], capture_output=True, text=True, check=True).stdout
    assert "Non-2xx" not in report, report
    return float(re.findall(r"Requests/sec:\s*([0-9.]+)", report)[0])


def reads(hub: HubProcess, dataset: str) -> Result:
    body_file = hub.folder / "body.ttl"
    body_file.write_bytes(ok(hub.anonymous.get(dataset)).content)
    with bare_server(body_file) as bare:
        ours, theirs = (sorted(each)[1] for each in zip(*[(rate(dataset), rate(bare)) for _ in range(3)], strict=True))
    return Result(f"{REQUESTS:,} dataset GETs (wrk)", REQUESTS / ours, "bare Litestar", REQUESTS / theirs, 0.5)


def publisher(hub: HubProcess, catalog: str) -> Callable[[], None]:
    """Makes and publishes datasets one after another, with a client that costs next to nothing."""
    token = ok(hub.anonymous.post("/fdp/tokens", json={"email": "admin", "password": ADMIN_PASSWORD})).json()["token"]
    headers, body = {"Authorization": f"Bearer {token}"}, document("dataset", catalog, more=DETAILS)

    def publish_some() -> None:
        connection = http.client.HTTPConnection("127.0.0.1", hub.port)

        def call(*request: Any) -> http.client.HTTPResponse:
            connection.request(*request, headers)
            response = connection.getresponse()
            assert response.read() and response.status < 300
            return response

        for _ in range(WRITES):
            iri = call("POST", "/fdp/dataset", body.encode()).headers["location"]
            call("PUT", f"{iri.removeprefix(hub.url)}/meta/state", json.dumps({"current": "PUBLISHED"}).encode())
        connection.close()

    return publish_some


def writes(hub: HubProcess, catalog: str, dataset: str) -> Result:
    stored, shapes = ok(hub.anonymous.get(dataset)).text, rdflib.Graph()
    for file in sorted((PROFILES / "fdp").glob("*.ttl")):
        shapes.parse(file)

    def validate_some() -> None:
        for _ in range(WRITES):
            assert pyshacl.validate(rdflib.Graph().parse(data=stored), shacl_graph=shapes)[0]

    ours, theirs = medians(publisher(hub, catalog), validate_some)
    return Result(f"Create and publish {WRITES} datasets", ours, "pyshacl, validation alone", theirs, 10)


def filled_catalog(hub: HubProcess, size: int) -> str:
    catalog = write(hub.admin, "catalog", f"{hub.url}/fdp")
    with assemble(Settings(data=hub.data, port=hub.port)) as site:
        for numbers in records.batches(range(size)):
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
    to_large, to_small = medians(publisher(hub, large), publisher(hub, small))
    yield Result(f"Add {WRITES} datasets to a catalog of {size:,}", to_large, "to one of 100", to_small, 0.8)


def run(scale: float) -> Iterator[Result]:
    with scratch() as folder, running_hub(folder) as hub:
        catalog = write(hub.admin, "catalog", f"{hub.url}/fdp")
        dataset = write(hub.admin, "dataset", catalog, more=DETAILS)
        yield reads(hub, dataset)
        yield writes(hub, catalog, dataset)
        yield from large_catalog(hub, max(1000, int(100_000 * scale)))


if __name__ == "__main__":
    main(run)
