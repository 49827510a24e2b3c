"""WebDAV beside WsgiDAV. Both check a password; only Fairhaven also hashes, audits and syncs to disk."""

import base64
import http.client
import io
import json
import os
import socket
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from app.accounts import users
from app.assembly import assemble
from app.repository import files, rows
from app.settings import Settings
from benchmarks.harness import PeakMemory, Result, main, medians, running_hub, scratch, seconds
from tests.support.files import ALLPROP, new_collection
from tests.support.hubs import HubProcess, Person, wait_for
from tests.support.loopback import free_port

PEER = "WsgiDAV"
MB = 2**20
_BLOCK = os.urandom(MB)
_ALLPROP = ALLPROP.replace("<propfind>", '<propfind xmlns="DAV:">').encode()


class Client:
    """One connection and little else, so that the time measured is the server's."""

    def __init__(self, url: str, person: Person) -> None:
        parts = urlsplit(url)
        self._port, self.root = parts.port, parts.path
        credentials = base64.b64encode(f"{person.username}:{person.password}".encode()).decode()
        self._headers = {"Authorization": f"Basic {credentials}"}
        self._buffer = bytearray(MB)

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
        size = sum(iter(partial(response.readinto, self._buffer), 0))
        assert response.status < 300, f"{method} {path}: {response.status}"
        return size


def run(scale: float) -> Iterator[Result]:
    with scratch() as folder, running_hub(folder / "hub") as hub:
        person = hub.new_user()
        url = new_collection(person, hub.new_workspace(person), name="data")
        ours = Client(url, person)
        # First, while no long listing has yet grown the server's caches.
        yield from _huge_file(hub, ours, round(5120 * scale))
        with _wsgidav(folder / "peer", person) as theirs:
            yield from _small_files(ours, theirs, round(2000 * scale))
            yield from _large_file(ours, theirs, round(256 * scale))
            many = round(100_000 * scale)
            _fill(hub, person, folder / "peer" / "root", {"many": many, "few": 10})
            yield _beside(f"PROPFIND of {many:,} entries", 5, partial(_list, directory="many"), ours, theirs, rounds=1)
        with ours.connected():
            large, small = medians(*(partial(_move_and_back, ours, name) for name in ("many", "few")), rounds=21)
        yield Result(f"MOVE of {many:,} files, there and back", large, "the same with 10 files", small, 0.5)


def _small_files(ours: Client, theirs: Client, number: int) -> Iterator[Result]:
    rounds = {ours: count(), theirs: count()}

    def put(client: Client) -> None:
        directory = f"small{next(rounds[client])}"
        client.send("MKCOL", directory)
        for each in range(number):
            client.send("PUT", f"{directory}/file{each}.bin", os.urandom(4096))

    def get(client: Client) -> None:
        for each in range(number):
            assert client.send("GET", f"small0/file{each}.bin") == 4096

    yield _beside(f"{number:,} PUTs of 4 KB", 1, put, ours, theirs)
    yield _beside(f"{number:,} GETs of 4 KB", 1.2, get, ours, theirs)
    yield _beside(f"PROPFIND of {number:,} entries", 5, partial(_list, directory="small0"), ours, theirs)


def _large_file(ours: Client, theirs: Client, megabytes: int) -> Iterator[Result]:
    yield _beside(f"PUT of {megabytes} MB", 1, partial(_upload, megabytes=megabytes), ours, theirs)
    yield _beside(f"GET of {megabytes} MB", 3, partial(_download, megabytes=megabytes), ours, theirs)


def _huge_file(hub: HubProcess, ours: Client, megabytes: int) -> Iterator[Result]:
    for verb, work in (("PUT", _upload), ("GET", _download)):
        with PeakMemory(hub.process.pid) as memory, ours.connected():
            taken = seconds(partial(work, ours, megabytes))
        yield Result(f"{verb} of {megabytes:,} MB, to stay under 250 MB", taken, peak_mb=memory.mb)


def _beside(workload: str, target: float, work: Any, ours: Client, theirs: Client, rounds: int = 3) -> Result:
    def on(client: Client) -> None:
        with client.connected():
            work(client)

    our_time, their_time = medians(partial(on, ours), partial(on, theirs), rounds=rounds)
    return Result(workload, our_time, PEER, their_time, target)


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


def _fill(hub: HubProcess, person: Person, peer_root: Path, sizes: dict[str, int]) -> None:
    """Straight into both stores: how the files got there is not what is measured."""
    with assemble(Settings(data=hub.data, port=hub.port)) as site, redirect_stdout(io.StringIO()):
        blob = site.blobs.put([b"x"])
        with site.read() as db:
            user = users.find(db, person.id)
        assert user
        for directory, number in sizes.items():
            (peer_root / directory).mkdir()
            with site.write(user) as tx:
                parent_id = files.make_directory(tx, user, f"data/{directory}")
                for each in range(number):
                    rows.insert_file(tx, parent_id, f"file{each}.bin", "application/octet-stream", blob)
                    (peer_root / directory / f"file{each}.bin").write_bytes(b"x")


@contextmanager
def _wsgidav(folder: Path, person: Person) -> Iterator[Client]:
    (folder / "root").mkdir(parents=True)
    port = free_port()
    settings = {
        "host": "127.0.0.1",
        "port": port,
        "provider_mapping": {"/": str(folder / "root")},
        "http_authenticator": {"accept_basic": True, "accept_digest": False, "default_to_digest": False},
        "simple_dc": {"user_mapping": {"*": {person.username: {"password": person.password}}}},
        "verbose": 0,
    }
    (folder / "wsgidav.json").write_text(json.dumps(settings))
    command = [sys.executable, "-m", "wsgidav.server.server_cli", "--config", str(folder / "wsgidav.json")]
    server = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    try:
        wait_for(partial(_listens, port), "WsgiDAV to start")
        yield Client(f"http://127.0.0.1:{port}", person)
    finally:
        server.terminate()
        server.wait()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


if __name__ == "__main__":
    main(run)
