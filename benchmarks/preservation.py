"""The memory of a hub while its bot takes a large dataset from Offer to Announce, into the vault."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from benchmarks.filling import fill
from benchmarks.harness import PeakMemory, Result, main, running_hub, scratch, seconds
from tests.support.files import new_collection, publish_data
from tests.support.hubs import ok, wait_for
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


def many_files(folder: Path, count: int) -> Result:
    """The hub is data node, bot and archive at once."""
    with running_hub(folder) as hub:
        collection = new_collection(hub.admin, hub.new_workspace(), {}, name="many")
        batches = {f"many/batch {first}": min(1000, count - first) for first in range(0, count, 1000)}
        fill(hub, hub.admin.username, batches)
        publish_data(hub.admin, collection)
        made = ok(
            hub.admin.post("/api/publications/", json={"collection": collection, "title": "Many", **REQUIRED})
        ).json()
        request = ask(hub.admin, Published(made["id"], made["iri"], "", "", "", {}))

        def has_ended() -> bool:
            time.sleep(2)
            return current(hub.admin, request)["status"] not in ("pending", "in_progress")

        with PeakMemory(hub.process.pid) as memory:
            took = seconds(lambda: wait_for(has_ended, "the outcome", PATIENCE))
        assert (outcome := current(hub.admin, request))["status"] == "archived", outcome
    return Result(f"Archive the hub's own dataset of {count:,} files", took, peak_mb=memory.mb)


def run(scale: float) -> Iterator[Result]:
    with scratch() as folder:
        yield many_files(folder, max(1, int(50_000 * scale)))
    with scratch() as folder:
        yield large_file(folder, max(1, int(10_000 * scale)))


if __name__ == "__main__":
    main(run)
