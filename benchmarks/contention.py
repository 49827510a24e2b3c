"""Nobody waits for another's write: reads beside a large load, and writers side by side on a distant PostgreSQL."""

import asyncio
import multiprocessing
import os
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from itertools import count, cycle
from urllib.parse import urlsplit

from app.settings import Settings
from app.store.database import Database
from benchmarks.harness import Result, main, running_hub, scratch, seconds
from benchmarks.webdav import Client
from tests.support import postgres
from tests.support.files import new_collection
from tests.support.hubs import HubProcess, ok, unique, wait_for
from tests.support.loopback import free_port
from tests.support.metadata import send
from tests.support.publishing import publish

TRIPLES = 1_000_000
WAITING_WRITERS = 200
WRITERS = 8
ROUND_TRIP_SECONDS = 0.002


def run(scale: float) -> Iterator[Result]:
    yield reads_beside_a_load(round(TRIPLES * scale))
    yield from writers_side_by_side(scale)


def reads_beside_a_load(triples: int) -> Result:
    with scratch() as folder, running_hub(folder) as hub, ThreadPoolExecutor(WAITING_WRITERS + 2) as threads:
        dataset = publish(hub.admin, workspace := hub.new_workspace())
        collection = new_collection(hub.admin, workspace)
        addresses = "/fdp", dataset.iri, dataset.url("files/counts.csv"), "/oai?verb=Identify", "/api/health/ready"
        reader, paths = (
            Client(hub.url, None),
            cycle(urlsplit(each)._replace(scheme="", netloc="") for each in addresses),
        )

        def read() -> None:
            reader.send("GET", next(paths).geturl().lstrip("/"))

        def write(number: int) -> None:
            """Writes of three kinds, each of which waits for the load's lock."""
            client = Client(hub.url, hub.admin)
            with client.connected():
                if number % 3 == 0:
                    client.send("MKCOL", f"{urlsplit(collection).path[1:]}/{unique('d')}")
                elif number % 3 == 1:
                    client.send("POST", "api/tokens/", b'{"name": "%d"}' % number)
                else:
                    client.send("PUT", f"{urlsplit(collection).path[1:]}/{unique('f')}", b"content")

        def start_writers(load: Future[None]) -> list[Future[None]]:
            """When the load has been checked, and has held the write lock for a second."""
            with closing(Database(Settings(data=hub.data))) as database:
                wait_for(lambda: load.done() or time.time() - database.committed_until().timestamp() > 1.1, seconds=900)
            return [threads.submit(write, number) for number in range(WAITING_WRITERS)]

        with reader.connected():
            for _ in addresses:
                read()
            until = time.monotonic() + 5
            idle = _times(read, lambda: time.monotonic() > until)
            load = threads.submit(_load, hub, _sites(triples))
            writing = threads.submit(start_writers, load)
            busy = _times(read, load.done)
        for each in (load, *writing.result()):
            each.result()
    name = f"p99 of reads beside a load of {triples:,} triples and {WAITING_WRITERS} waiting writers"
    return Result(name, _p99(busy), "on the idle hub", _p99(idle), 0.2)


def writers_side_by_side(scale: float) -> Iterator[Result]:
    files, triples = max(5, round(60 * scale)), round(TRIPLES / 10 * scale)
    with _distant(postgres.new_database()) as url, scratch() as folder, running_hub(folder, database_url=url) as hub:
        workspace = hub.new_workspace()
        clients = [Client(new_collection(hub.admin, workspace), hub.admin) for _ in range(WRITERS)]
        with multiprocessing.get_context("fork").Pool(WRITERS) as pool:
            one, eight = (
                seconds(lambda some=some: pool.starmap(_put_files, [(each, files) for each in some], chunksize=1))  # type: ignore[misc]
                for some in (clients[:1], clients)
            )
        name = f"{WRITERS * files:,} PUTs by {WRITERS} writers in {WRITERS} collections, PostgreSQL 2 ms away"
        yield Result(name, eight, "at the rate of one writer", WRITERS * one, 4)
        with ThreadPoolExecutor(1) as thread, clients[0].connected():

            def put() -> None:
                clients[0].send("PUT", unique("file"), os.urandom(4096))

            numbers = count()
            idle = _times(put, lambda: next(numbers) == files)
            load = thread.submit(_load, hub, _sites(triples))
            busy = _times(put, load.done)
            load.result()
        yield Result(f"The slowest PUT there beside a load of {triples:,} triples", max(busy), "with none", max(idle))


def _times(work: Callable[[], None], is_over: Callable[[], bool]) -> list[float]:
    """A hundred a second at most, so that quick stretches do not outweigh slow ones."""
    taken: list[float] = []
    while len(taken) < 2 or not is_over():
        taken.append(seconds(work))
        time.sleep(max(0, 0.01 - taken[-1]))
    return taken


def _p99(times: list[float]) -> float:
    return statistics.quantiles(times, n=100, method="inclusive")[-1]


def _sites(triples: int) -> str:
    site = '<https://example.org/sites/{0}> a ex:Site ; rdfs:label "Site {0}" .\n'
    return "".join(map(site.format, range(triples // 2)))


def _load(hub: HubProcess, turtle: str) -> None:
    hub.admin.timeout = 900
    ok(send(hub.admin, "PUT", turtle), 204)


def _put_files(client: Client, number: int) -> None:
    with client.connected():
        for _ in range(number):
            client.send("PUT", unique("file"), os.urandom(4096))


@contextmanager
def _distant(url: str) -> Iterator[str]:
    """The database behind a relay on loopback that holds each answer back."""
    near, far = urlsplit(url).port, free_port()
    listening = multiprocessing.Event()
    relay = multiprocessing.get_context("fork").Process(target=lambda: asyncio.run(_relay(far, near, listening.set)))
    relay.start()
    try:
        listening.wait()
        yield url.replace(f":{near}/", f":{far}/")
    finally:
        relay.terminate()
        relay.join()


async def _relay(port: int, target: int | None, on_listening: Callable[[], None]) -> None:
    async def pass_on(source: asyncio.StreamReader, sink: asyncio.StreamWriter, delay: float) -> None:
        with closing(sink), suppress(ConnectionError):
            while data := await source.read(2**20):
                if delay:
                    await asyncio.sleep(delay)
                sink.write(data)

    async def connect(questions: asyncio.StreamReader, client: asyncio.StreamWriter) -> None:
        answers, server = await asyncio.open_connection("127.0.0.1", target)
        await asyncio.gather(pass_on(questions, server, 0), pass_on(answers, client, ROUND_TRIP_SECONDS))

    async with await asyncio.start_server(connect, "127.0.0.1", port) as server:
        on_listening()
        await server.serve_forever()


if __name__ == "__main__":
    main(run)
