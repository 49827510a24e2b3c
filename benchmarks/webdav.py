"""WebDAV beside other servers. All check a password; only Fairhaven also hashes, audits and syncs to disk."""

import base64
import http.client
import multiprocessing
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import BinaryIO, NamedTuple
from urllib.parse import urlsplit

from lxml import etree

from app.store.blob_location import blobs_in
from benchmarks import webdav_peers
from benchmarks.filling import file_names, fill
from benchmarks.harness import PeakMemory, Result, main, medians, running_hub, scratch, seconds
from tests.support.files import ALLPROP, new_collection
from tests.support.hubs import HubProcess, Person

CLIENTS = 4
MANY = 100_000
MB = 2**20
_BLOCK = os.urandom(MB)
_BUFFER = bytearray(MB)
_ALLPROP = ALLPROP.replace("<propfind>", '<propfind xmlns="DAV:">').encode()


class Client:
    """One connection and little else, so that the time measured is the server's."""

    def __init__(self, url: str, person: Person | None) -> None:
        parts = urlsplit(url)
        self._port, self.root = parts.port, parts.path
        credentials = person and base64.b64encode(f"{person.username}:{person.password}".encode()).decode()
        self._headers = {"Authorization": f"Basic {credentials}"} if credentials else {}

    def __getstate__(self) -> dict[str, object]:
        """Another process makes its own connection."""
        return {name: value for name, value in vars(self).items() if name != "_connection"}

    @contextmanager
    def connected(self) -> Iterator[None]:
        self._connection = http.client.HTTPConnection("127.0.0.1", self._port)
        try:
            yield
        finally:
            self._connection.close()

    def send(self, method: str, path: str, body: bytes | Iterable[bytes] | None = None, **headers: str) -> int:
        """Gives the size of the answer."""
        return sum(iter(partial(self.ask(method, path, body, **headers).readinto, _BUFFER), 0))

    def ask(self, method: str, path: str, body: bytes | Iterable[bytes] | None, **headers: str) -> BinaryIO:
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        self._connection.request(method, f"{self.root}/{path}", body, self._headers | named)
        response = self._connection.getresponse()
        assert response.status < 300, f"{method} {path}: {response.status}"
        return response


class Workload(NamedTuple):
    name: str
    target: float
    work: Callable[[Client], None]
    # What would take too long to check on the clock.
    check: Callable[[Client], None] | None = None
    rounds: int = 5


def run(scale: float) -> Iterator[Result]:
    with _our_server() as (hub, person, ours):
        # First, while no long listing has yet grown the server's caches.
        yield from _huge_file(hub, ours, round(5120 * scale))
        yield _blobs_alone(hub, round(2000 * scale))
        many = round(MANY * scale)
        with ExitStack() as servers:
            peers = {
                name: Client(servers.enter_context(webdav_peers.serving(setup, person, {"many": many})), person)
                for name, setup in webdav_peers.installed().items()
            }
            for workload in _workloads(hub, person, scale):
                yield from _timed(workload, hub, ours, peers)
        with ours.connected():
            large, small = medians(*(partial(_move_and_back, ours, name) for name in ("many", "few")), rounds=21)
        yield Result(f"MOVE of {many:,} files, there and back", large, "the same with 10 files", small, 0.5)


def alone(scale: float) -> Iterator[Result]:
    with _our_server() as (hub, person, ours):
        for workload in _workloads(hub, person, scale):
            yield from _timed(workload, hub, ours, {})


@contextmanager
def _our_server() -> Iterator[tuple[HubProcess, Person, Client]]:
    with scratch() as folder, running_hub(folder) as hub:
        person = hub.new_user()
        yield hub, person, Client(new_collection(person, hub.new_workspace(person), name="data"), person)


def _workloads(hub: HubProcess, person: Person, scale: float) -> Iterator[Workload]:
    """Each builds on what the earlier ones stored."""
    number, megabytes, many = (round(size * scale) for size in (2000, 256, MANY))
    rounds: Counter[Client] = Counter()
    # Processes, because threads would wait for each other and not for the server.
    with multiprocessing.get_context("fork").Pool(CLIENTS) as pool:

        def shared_out(work: Callable[[Client, list[str]], None], client: Client, directory: str) -> None:
            paths = [f"{directory}/{name}" for name in file_names(number)]
            pool.starmap(work, [(client, paths[each::CLIENTS]) for each in range(CLIENTS)], chunksize=1)

        def put(client: Client) -> None:
            rounds[client] += 1
            client.send("MKCOL", directory := f"small{rounds[client]}")
            shared_out(_put_each, client, directory)

        get = partial(shared_out, _get_each, directory="small1")
        yield Workload(f"{number:,} PUTs of 4 KB, {CLIENTS} clients", 1, put)
        yield Workload(f"{number:,} GETs of 4 KB, {CLIENTS} clients", 1.2, get)
    yield _listing("small1", number)
    yield Workload(f"PUT of {megabytes:,} MB and its first GET", 1, partial(_up_and_down, megabytes=megabytes))
    yield Workload(f"GET of {megabytes:,} MB again, verified", 2, partial(_download, megabytes=megabytes))
    fill(hub, person.username, {"data/many": many, "data/few": 10})
    yield _listing("many", many)._replace(rounds=3)


def _timed(workload: Workload, hub: HubProcess, ours: Client, peers: dict[str, Client]) -> Iterator[Result]:
    def on(client: Client, work: Callable[[Client], None] = workload.work) -> None:
        with client.connected():
            work(client)

    clients = (ours, *peers.values())
    # Synced in between, so that nobody's time includes writing out what another has left in the cache.
    with PeakMemory(hub.process.pid) as memory:
        works = (partial(on, client) for client in clients)
        our_time, *their_times = medians(*works, rounds=workload.rounds, before=os.sync)
    for client in clients if workload.check else ():
        on(client, workload.check)
    if not peers:
        yield Result(workload.name, our_time, peak_mb=memory.mb)
    for name, their_time in zip(peers, their_times, strict=True):
        target = workload.target if name == webdav_peers.WSGIDAV else None
        yield Result(workload.name, our_time, name, their_time, target, memory.mb)


def _blobs_alone(hub: HubProcess, number: int) -> Result:
    """What no server that syncs each file can avoid."""
    store = blobs_in(hub.folder / "bare")
    [taken] = medians(lambda: [store.put([os.urandom(4096)]) for _ in range(number)])
    return Result(f"{number:,} blobs of 4 KB stored one by one, with no server or database", taken)


def _put_each(client: Client, paths: list[str]) -> None:
    with client.connected():
        for path in paths:
            client.send("PUT", path, os.urandom(4096))


def _get_each(client: Client, paths: list[str]) -> None:
    with client.connected():
        for path in paths:
            assert client.send("GET", path) == 4096


def _huge_file(hub: HubProcess, ours: Client, megabytes: int) -> Iterator[Result]:
    for verb, work in (("PUT", _upload), ("GET", _download)):
        with PeakMemory(hub.process.pid) as memory, ours.connected():
            taken = seconds(partial(work, ours, megabytes))
        yield Result(f"{verb} of {megabytes:,} MB, to stay under 250 MB", taken, peak_mb=memory.mb)


def _upload(client: Client, megabytes: int) -> None:
    blocks = (os.urandom(MB) if each == 0 else _BLOCK for each in range(megabytes))
    client.send("PUT", "large.bin", blocks, Content_Length=str(megabytes * MB))


def _download(client: Client, megabytes: int) -> None:
    assert client.send("GET", "large.bin") == megabytes * MB


def _up_and_down(client: Client, megabytes: int) -> None:
    _upload(client, megabytes)
    _download(client, megabytes)


def _listing(directory: str, entries: int) -> Workload:
    request = "PROPFIND", f"{directory}/", _ALLPROP

    def fetch(client: Client) -> None:
        client.send(*request, Depth="1")

    def check(client: Client) -> None:
        found = 0
        for _, item in etree.iterparse(client.ask(*request, Depth="1"), tag="{DAV:}response"):
            item.clear()
            found += 1
        assert found == entries + 1, f"{found} items listed"

    return Workload(f"PROPFIND of {entries:,} entries", 5, fetch, check)


def _move_and_back(client: Client, directory: str) -> None:
    client.send("MOVE", directory, Destination=f"{client.root}/moved")
    client.send("MOVE", "moved", Destination=f"{client.root}/{directory}")


if __name__ == "__main__":
    main(run)
