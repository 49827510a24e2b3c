"""The memory of a hub while its bot takes a large dataset from Offer to Announce, into the vault."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from benchmarks.filling import fill
from benchmarks.harness import PeakMemory, Result, main, running_hub, scratch, seconds
from tests.support.clamd import Scanner
from tests.support.files import new_collection, publish_data
from tests.support.hubs import HubProcess, ok, wait_for
from tests.support.outside import TOOLS
from tests.support.preserving import ask, current
from tests.support.publishing import REQUIRED, Published
from tests.support.repositories import repository
from tests.support.stepped import notify

BLOCK = os.urandom(1_000_000)
PATIENCE = 3600


@contextmanager
def endless_file(blocks: int) -> Iterator[str]:
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            self.send_response(200)
            self.send_header("Content-Length", str(blocks * len(BLOCK)))
            self.end_headers()
            for _ in range(blocks):
                self.wfile.write(BLOCK)

        def log_message(self, *_: object) -> None: ...

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/large.bin"
        finally:
            server.shutdown()


def large_file(folder: Path, megabytes: int) -> Result:
    with running_hub(folder) as hub, repository() as source, endless_file(megabytes) as url:
        token = ok(hub.admin.post("/api/peers/", json=source.registration)).json()["token"]
        page = source.add({})
        page.links["item"] = [{"href": url}]
        ok(notify(hub.anonymous, token, offer := source.offer(page)))
        with PeakMemory(hub.process.pid) as memory:
            took = seconds(lambda: wait_for(lambda: len(source.kinds(offer)) == 2, "the outcome", PATIENCE))
        assert source.kinds(offer)[1] == "Announce", source.received(offer)
    return Result(f"Archive a peer's dataset of {megabytes:,} MB", took, peak_mb=memory.mb)


@contextmanager
def scanner(folder: Path) -> Iterator[str | None]:
    """The address of a clamd, if `make tools` has installed one."""
    if not (TOOLS / "clamav/bin/clamd").exists():
        yield None
        return
    running = Scanner(folder, max_bytes=100 * 2**20)  # clamd's own default
    try:
        yield running.start().url
    finally:
        running.stop()


def many_files(folder: Path, count: int) -> Iterator[Result]:
    """The hub is data node, bot and archive at once. Its memory includes siegfried's, and not clamd's."""
    replicas = f"{folder}/first,{folder}/second"
    with (
        scanner(folder / "clamd") as clamd,
        running_hub(folder, clamd_url=clamd, replica_urls=replicas, preferred_formats="text/*") as hub,
    ):
        collection = new_collection(hub.admin, hub.new_workspace(), {}, name="many")
        batches = {f"many/batch {first}": min(1000, count - first) for first in range(0, count, 1000)}
        fill(hub, hub.admin.username, batches)
        publish_data(hub.admin, collection)
        body = {"collection": collection, "title": "Many", **REQUIRED}
        made = slowly(
            lambda: (answer := ok(hub.admin.post("/api/publications/", json=body), 201, 503)).is_success and answer
        )
        dataset = Published(made.json()["id"], made.json()["iri"], "", "", "", {})
        checks = "with virus check, formats, PREMIS and two replicas" if clamd else "without a virus check"
        for name in (
            f"Archive the hub's own dataset of {count:,} files, {checks}",
            "Archive it again, as a second version",
        ):
            with PeakMemory(hub.process.pid) as memory:
                took = seconds(partial(archive, hub, dataset))
            yield Result(name, took, peak_mb=memory.mb)


def archive(hub: HubProcess, dataset: Published) -> None:
    """From the request until the report of formats and the replicas have the version too."""
    request = ask(hub.admin, dataset)
    slowly(lambda: current(hub.admin, request)["status"] not in ("pending", "in_progress"))
    assert (outcome := current(hub.admin, request))["status"] == "archived", outcome
    slowly(lambda: not hub.admin.get("/api/vault/formats").json()["objectsWaiting"])
    slowly(lambda: not any(each["versionsBehind"] for each in hub.admin.get("/api/vault/replicas").json()))


def slowly(condition: Callable[[], Any]) -> Any:
    """Wait for the condition, asking so seldom that it costs nothing."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "The hub did not finish."
        time.sleep(2)
    return result


def run(scale: float) -> Iterator[Result]:
    with scratch() as folder:
        yield from many_files(folder, max(1, int(50_000 * scale)))
    with scratch() as folder:
        yield large_file(folder, max(1, int(10_000 * scale)))


if __name__ == "__main__":
    main(run)
