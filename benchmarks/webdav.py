"""WebDAV beside other servers. All check a password; only Fairhaven also hashes, audits and syncs to disk."""

import base64
import http.client
import multiprocessing
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import count
from urllib.parse import urlsplit

from benchmarks import webdav_peers
from benchmarks.filling import file_names, fill
from benchmarks.harness import PeakMemory, Result, main, medians, running_hub, scratch, seconds
from tests.support.files import ALLPROP, new_collection
from tests.support.hubs import HubProcess, Person

CLIENTS = 4
MB = 2**20
_BLOCK = os.urandom(MB)
_BUFFER = bytearray(MB)
_ALLPROP = ALLPROP.replace("<propfind>", '<propfind xmlns="DAV:">').encode()


class Client:
    """One connection and little else, so that the time measured is the server's."""

    def __init__(self, url: str, person: Person) -> None:
        parts = urlsplit(url)
        self._port, self.root = parts.port, parts.path
        credentials = base64.b64encode(f"{person.username}:{person.password}".encode()).decode()
        self._headers = {"Authorization": f"Basic {credentials}"}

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
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        self._connection.request(method, f"{self.root}/{path}", body, self._headers | named)
        response = self._connection.getresponse()
        size = sum(iter(partial(response.readinto, _BUFFER), 0))
        assert response.status < 300, f"{method} {path}: {response.status}"
        return size


Peers = dict[str, Client]


def run(scale: float) -> Iterator[Result]:
    with scratch() as folder, running_hub(folder) as hub:
        person = hub.new_user()
        ours = Client(new_collection(person, hub.new_workspace(person), name="data"), person)
        # First, while no long listing has yet grown the server's caches.
        yield from _huge_file(hub, ours, round(5120 * scale))
        many = round(100_000 * scale)
        with ExitStack() as servers:
            peers = {
                name: Client(servers.enter_context(webdav_peers.serving(setup, person, {"many": many})), person)
                for name, setup in webdav_peers.installed().items()
            }
            yield from _small_files(ours, peers, round(2000 * scale))
            yield from _large_file(ours, peers, round(256 * scale))
            fill(hub, person.username, {"data/many": many, "data/few": 10})
            yield from _beside(f"PROPFIND of {many:,} entries", 5, partial(_list, directory="many"), ours, peers, 1)
        with ours.connected():
            large, small = medians(*(partial(_move_and_back, ours, name) for name in ("many", "few")), rounds=21)
        yield Result(f"MOVE of {many:,} files, there and back", large, "the same with 10 files", small, 0.5)


def _small_files(ours: Client, peers: Peers, number: int) -> Iterator[Result]:
    rounds = {client: count() for client in (ours, *peers.values())}
    names = file_names(number)
    # Processes, because threads would wait for each other and not for the server.
    with multiprocessing.get_context("fork").Pool(CLIENTS) as pool:

        def shared_out(work: Callable[[Client, list[str]], None], client: Client, directory: str) -> None:
            paths = [f"{directory}/{name}" for name in names]
            pool.starmap(work, [(client, paths[each::CLIENTS]) for each in range(CLIENTS)], chunksize=1)

        def put(client: Client) -> None:
            directory = f"small{next(rounds[client])}"
            client.send("MKCOL", directory)
            shared_out(_put_each, client, directory)

        get = partial(shared_out, _get_each, directory="small0")
        yield from _beside(f"{number:,} PUTs of 4 KB, {CLIENTS} clients", 1, put, ours, peers)
        yield from _beside(f"{number:,} GETs of 4 KB, {CLIENTS} clients", 1.2, get, ours, peers)
    yield from _beside(f"PROPFIND of {number:,} entries", 5, partial(_list, directory="small0"), ours, peers)


def _put_each(client: Client, paths: list[str]) -> None:
    with client.connected():
        for path in paths:
            client.send("PUT", path, os.urandom(4096))


def _get_each(client: Client, paths: list[str]) -> None:
    with client.connected():
        for path in paths:
            assert client.send("GET", path) == 4096


def _large_file(ours: Client, peers: Peers, megabytes: int) -> Iterator[Result]:
    yield from _beside(f"PUT of {megabytes} MB", 1, partial(_upload, megabytes=megabytes), ours, peers)
    yield from _beside(f"GET of {megabytes} MB", 3, partial(_download, megabytes=megabytes), ours, peers)


def _huge_file(hub: HubProcess, ours: Client, megabytes: int) -> Iterator[Result]:
    for verb, work in (("PUT", _upload), ("GET", _download)):
        with PeakMemory(hub.process.pid) as memory, ours.connected():
            taken = seconds(partial(work, ours, megabytes))
        yield Result(f"{verb} of {megabytes:,} MB, to stay under 250 MB", taken, peak_mb=memory.mb)


def _beside(
    workload: str, target: float, work: Callable[[Client], None], ours: Client, peers: Peers, rounds: int = 3
) -> Iterator[Result]:
    def on(client: Client) -> None:
        with client.connected():
            work(client)

    our_time, *their_times = medians(*(partial(on, client) for client in (ours, *peers.values())), rounds=rounds)
    for name, their_time in zip(peers, their_times, strict=True):
        yield Result(workload, our_time, name, their_time, target if name == webdav_peers.WSGIDAV else None)


def _upload(client: Client, megabytes: int) -> None:
    blocks = (os.urandom(MB) if each == 0 else _BLOCK for each in range(megabytes))
    client.send("PUT", "large.bin", blocks, Content_Length=str(megabytes * MB))


def _download(client: Client, megabytes: int) -> None:
    assert client.send("GET", "large.bin") == megabytes * MB


def _list(client: Client, directory: str) -> None:
    client.send("PROPFIND", f"{directory}/", _ALLPROP, Depth="1")


def _move_and_back(client: Client, directory: str) -> None:
    client.send("MOVE", directory, Destination=f"{client.root}/moved")
    client.send("MOVE", "moved", Destination=f"{client.root}/{directory}")


if __name__ == "__main__":
    main(run)
