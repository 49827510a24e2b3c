"""A filtered first page and a search among 1,000,000 files, against the same among 100,000."""

import random
from collections.abc import Callable, Iterator
from contextlib import ExitStack, redirect_stdout
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Any

from sqlalchemy import func, select

from app.accounts import superadmin
from app.assembly import open_hub
from app.metadata import saving, term_dictionary
from app.metadata.rows import insert_many
from app.metadata.search import indexer
from app.metadata.tables import statements
from app.repository.tree import nodes
from app.settings import Settings
from benchmarks.harness import Result, main, medians, running_hub, scratch
from tests.support.hubs import ADMIN_PASSWORD, Person, ok
from tests.support.metadata import EX, FS, TERM
from tests.support.outside import ROOT
from tests.support.views import Local, where

COLLECTIONS, FILES_PER_DIRECTORY, SAMPLES, RARE = 10, 500, 1000, 50
METHODS = ["field-count", "microscopy", "mass-spectrometry", "dna-sequencing", "sensor-logging"]
WORDS = ["reads", "image", "spectrum", "counts", "log"]


def seed(data: Path, files: int) -> None:
    """Directories and entities go the usual way; files and their statements straight into the tables."""
    # The audit log also goes to standard output.
    with redirect_stdout(StringIO()), open_hub(Settings(data=data, admin_password=ADMIN_PASSWORD)) as hub:
        superadmin.create_if_missing(hub)
        local = Local(hub)
        local.say((ROOT / "vocabulary" / "taxonomy.ttl").read_text() + "<urn:site> a ex:Site ; rdfs:label 'Site' .")
        sample = "<urn:sample:{0}> a ex:Sample ; rdfs:label 'Sample {0}' ; ex:site <urn:site> ; ex:mass {0}.0 ."
        local.say(" ".join(map(sample.format, range(SAMPLES))))
        runs = range(max(1, files // FILES_PER_DIRECTORY // COLLECTIONS))
        for number in range(COLLECTIONS):
            local.collection(f"study{number}", [f"run{each:04}/README" for each in runs])
        with hub.write(None) as tx:
            _add_files(tx, files)
        indexer.index_backlog(hub, indexer.IndexBacklog())


def _add_files(tx: Any, files: int) -> None:
    chance, revision = random.Random(1), saving.new_revision(tx)
    predicates = [EX + each for each in ("method", "aboutSample", "temperature")]
    values = [*(TERM + each for each in METHODS), *(f"urn:sample:{each}" for each in range(SAMPLES))]
    ids = term_dictionary.enter(tx, predicates + values)
    method, about, temperature = (ids[each] for each in predicates)
    folders = tx.execute(select(nodes.c.id).where(nodes.c.kind == "Directory")).scalars().all()
    first = tx.scalar(select(func.max(nodes.c.id))) + 1
    model = tx.connection.exec_driver_sql("SELECT * FROM node WHERE kind = 'File' LIMIT 1").one()._asdict()

    def file(number: int) -> tuple[Any, ...]:
        word = "outlier" if number % (files // RARE) == 7 else chance.choice(WORDS)
        own = {"id": first + number, "parent_id": folders[number * len(folders) // files]}
        return tuple((model | own | {"name": f"{word}_{number:07}.dat"}).values())

    def said(number: int) -> Iterator[tuple[Any, ...]]:
        subject, degrees = first + number, 99.0 if number % (files // RARE) == 7 else chance.randrange(400) / 10
        yield subject, method, revision, 0, ids[TERM + chance.choice(METHODS)], None, None, None
        yield subject, about, revision, 0, ids[f"urn:sample:{number * SAMPLES // files}"], None, None, None
        yield subject, temperature, revision, 0, None, "decimal", str(degrees), degrees

    insert_many(tx, nodes, map(file, range(files)))
    insert_many(tx, statements, (row for number in range(files) for row in said(number)))


def _page(view: str, *filters: dict[str, Any], **options: Any) -> tuple[str, dict[str, Any]]:
    return "/api/views/", {"view": view, "filters": list(filters), **options}


def _workloads(url: str) -> dict[str, tuple[str, dict[str, Any]]]:
    microscopy, last = where("Resource_method", TERM + "microscopy"), f"{url}/api/webdav/study{COLLECTIONS - 1}"
    return {
        "Page, a term of one file in five": _page("Resource", microscopy),
        "Page, the same with joined views": _page("Resource", microscopy, includeJoinedViews=True),
        "Page, a range of 50 files": _page("Resource", where("Resource_temperature", min=50)),
        "Page, a range of half the files": _page("Resource", where("Resource_temperature", min=20)),
        "Page, the files of the last collection": _page(
            "Resource", where("location", last), where("Resource_type", FS + "File")
        ),
        "Page, files of half the samples": _page("Resource", where("Sample_mass", max=SAMPLES / 2)),
        "Page, files of the last sample": _page("Resource", where("Sample", f"urn:sample:{SAMPLES - 1}")),
        "Page, samples by their files' term": _page("Sample", microscopy),
        "Search, a word of 50 files": ("/api/search/files", {"query": "outlier"}),
        "Search, one file by its number": ("/api/search/files", {"query": "_0000123.dat"}),
        "Search, a word of one file in five": ("/api/search/files", {"query": "spectrum"}),
        "Lookup": ("/api/search/lookup", {"query": "12", "resourceType": EX + "Sample"}),
    }


def _ask(person: Person, route: str, body: dict[str, Any]) -> None:
    answer = ok(person.post(route, json=body)).json()
    assert answer.get("rows") or answer.get("results"), body


def compare(folders: list[Path], sizes: list[int]) -> Iterator[Result]:
    with ExitStack() as running:
        hubs = [running.enter_context(running_hub(folder)) for folder in folders]
        for name in _workloads(""):
            works: list[Callable[[], object]] = [partial(_ask, hub.admin, *_workloads(hub.url)[name]) for hub in hubs]
            few, many = medians(*works, rounds=9)
            yield Result(f"{name}, {sizes[1]:,} files", many, f"{sizes[0]:,} files", few, target=0.5)


def run(scale: float) -> Iterator[Result]:
    sizes = [int(100_000 * scale), int(1_000_000 * scale)]
    with scratch() as folder:
        for files in sizes:
            seed(folder / str(files) / "data", files)
        yield from compare([folder / str(files) for files in sizes], sizes)


if __name__ == "__main__":
    main(run)
