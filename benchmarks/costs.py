"""What one more file, version, statement or record costs. docs/scaling.md is worked out from this."""

import argparse
import io
import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import httpx
import psutil

from app.accounts import superadmin
from app.assembly import open_hub
from app.catalog import harvested
from app.settings import Settings
from app.store.worker import Worker
from app.web.application import create_app
from benchmarks.harness import scratch
from connectors import formats
from connectors.headers import basic_authorization
from tests.support import postgres

PASSWORD = "measuring costs"
BATCH = 500
COLUMNS = ("Count", "CPU", "CPU under the write lock", "Database", "Its log", "Audit log", "SPARQL index")
RECORD = """<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns="http://purl.org/dc/elements/1.1/">
<title>{title}</title><description>{description}</description><creator>Researcher{one}, Example</creator>
<creator>Steward{other}, Example</creator><date>{year}</date><language>en</language><type>Dataset</type>{subjects}
<identifier>https://doi.org/10.5072/{number}</identifier><rights>CC-BY-4.0</rights></oai_dc:dc>"""


class Site:
    """A hub in this process, asked through its own routes, so that every cost falls on processes that can be timed."""

    def __init__(self, folder: Path, database_url: str | None) -> None:
        limits = {"sparql_wait_seconds": 3600, "view_count_seconds": 3600}
        self.hub = open_hub(Settings(data=folder, database_url=database_url, admin_password=PASSWORD, **limits))
        superadmin.create_if_missing(self.hub)
        create_app(self.hub)
        self.locked_seconds = 0.0
        self._writing, self.hub.database.writing = self.hub.database.writing, self._timed_writing

    def ask(self, method: str, path: str, headers: dict[str, str] | None = None, **options: Any) -> httpx.Response:
        signed = {"Authorization": basic_authorization("admin", PASSWORD)}
        url = self.hub.url(path)
        return self.hub.outbound.request(method, url, headers=signed | (headers or {}), **options).raise_for_status()

    def measure(self, what: str, count: int, work: Callable[[], object]) -> None:
        before = self._totals()
        with redirect_stdout(io.StringIO()):
            work()
            while Worker(self.hub).run_due():
                pass
        cpu, lock, *sizes = ((after - earlier) / count for after, earlier in zip(self._totals(), before, strict=True))
        cells = (f"{count:,}", f"{cpu * 1e6:,.0f} µs", f"{lock * 1e6:,.0f} µs", *(f"{each:,.0f} B" for each in sizes))
        print(f"| {what} | {' | '.join(cells)} |", flush=True)

    @contextmanager
    def _timed_writing(self, **options: Any) -> Iterator[Any]:
        with self._writing(**options) as connection:
            started = time.thread_time()
            yield connection
        self.locked_seconds += time.thread_time() - started

    def _totals(self) -> list[float]:
        own, data = psutil.Process(), self.hub.settings.data
        cpu = sum(sum(each.cpu_times()[:4]) for each in own.children(recursive=True)) + time.process_time()
        with self.hub.database.reading() as connection:
            number = lambda query: float(connection.exec_driver_sql(query).scalar_one())  # noqa: E731
            if self.hub.database.file:
                stored, log = number("PRAGMA page_count") * number("PRAGMA page_size"), _size(data / "log", "base")
            else:
                stored = number("SELECT pg_database_size(current_database())")
                log = number("SELECT pg_current_wal_insert_lsn() - '0/0'")
        return [cpu, self.locked_seconds, stored, log, _size(data / "audit"), _size(data / "sparql")]


def _size(folder: Path, without: str = "\0") -> int:
    return sum(each.stat().st_size for each in folder.rglob("*") if each.is_file() and without not in each.name)


def files(site: Site, count: int) -> None:
    workspace = site.ask("PUT", "/api/workspaces", json={"code": "costs"}).json()["iri"]
    site.ask("MKCOL", "/api/webdav/field-study", {"Owner": workspace})
    paths = [f"/api/webdav/field-study/season-2024/plot-{n // 100:04}/measurement-{n:08}.csv" for n in range(count)]

    def upload(edition: str) -> None:
        for path in paths:
            site.ask("PUT", path, content=f"{edition} {path}".encode())

    def index() -> None:
        site.ask("GET", "/api/rdf/query", params={"query": "ASK {}"})

    def describe() -> None:
        for start in range(0, count, BATCH):
            lines = (
                f'<{site.hub.url(path)}> <http://www.w3.org/ns/dcat#keyword> "keyword {(n * 7 + k) % 5000}" .'
                for n, path in enumerate(paths[start : start + BATCH], start)
                for k in range(10)
            )
            site.ask("PUT", "/api/metadata", {"Content-Type": "text/turtle"}, content="\n".join(lines).encode())

    site.ask(
        "PATCH", "/api/users", json={"id": site.ask("GET", "/api/users/current").json()["id"], "canQueryMetadata": True}
    )
    site.measure("A file", count, lambda: upload("first"))
    site.measure("A further version", count, lambda: upload("second"))
    site.measure("A statement", 10 * count, describe)
    site.measure("A file with its ten statements, into the SPARQL index", count, index)


def records(site: Site, count: int) -> None:
    chance = random.Random(1)
    vocabulary = ["".join(chance.choices("aeioubdfgklmnprst", k=chance.randint(3, 10))) for _ in range(20_000)]

    def words(number: int) -> list[str]:
        return [vocabulary[int(len(vocabulary) ** chance.random()) - 1] for _ in range(number)]

    def record(number: int) -> harvested.Harvested:
        texts = {"title": " ".join(words(8)), "description": " ".join(words(100)), "year": 1990 + number % 35}
        subjects = "".join(f"<subject>{each}</subject>" for each in words(5))
        source = RECORD.format(number=number, one=number % 9973, other=number % 997, subjects=subjects, **texts)
        return harvested.Harvested(
            f"oai:example.org:{number}", formats.read(source.encode()), source, "oai_dc", "0" * 64
        )

    def harvest() -> None:
        for start in range(0, count, BATCH):
            page = [record(number) for number in range(start, min(start + BATCH, count))]
            with site.hub.write(None) as tx:
                harvested.put_catalog(tx, "costs", page[0].dataset, private=False)
                harvested.save(tx, "costs", page)

    def get(path: str, **query: str) -> Callable[[], object]:
        return lambda: site.ask("GET", path, params=query)

    site.measure("A record", count, harvest)
    site.measure("A record, into the search index", count, get("/api/datasets", facetSize="0"))
    site.measure("Per record: search without words, with facets", count, get("/api/datasets"))
    site.measure("Per record: search for the commonest word", count, get("/api/datasets", q=vocabulary[0]))
    site.measure("Per record: its catalog's document", count, get("/fdp/catalog/costs"))
    site.measure("A record, into the SPARQL index", count, get("/fdp/sparql", query="ASK {}"))
    print(
        f"\nThe catalog's document has {len(site.ask('GET', '/fdp/catalog/costs').content) / count:.0f} B per record."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--files", type=int, default=1000)
    parser.add_argument("--records", type=int, default=5000)
    parser.add_argument("--postgresql", action="store_true", help="start a cluster on loopback, in place of SQLite")
    asked = parser.parse_args()
    print(f"| Each | {' | '.join(COLUMNS)} |\n{'|---' * (len(COLUMNS) + 1)}|")
    with scratch() as data:
        measured = Site(data, postgres.new_database() if asked.postgresql else None)
        with measured.hub:
            files(measured, asked.files)
            records(measured, asked.records)
