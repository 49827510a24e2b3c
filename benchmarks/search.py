"""The dataset search over HTTP against bare Tantivy, alone, during a rebuild and during a harvest."""

import http.client
import itertools
import json
import os
import random
import statistics
import string
import time
from collections.abc import Callable, Iterator
from contextlib import closing, redirect_stdout
from pathlib import Path

import tantivy

from app.assembly import open_hub
from app.catalog import harvested
from app.settings import Settings
from benchmarks import oai_sources
from benchmarks.harness import PeakMemory, Result, main, running_hub, scratch, seconds
from connectors.batching import batches
from connectors.dataset import Access, Agent, Dataset, Funding, Identifier, License, Organisation, Subject, Text
from tests.support import oai
from tests.support.hubs import HubProcess, ok, wait_for

SIZES = (100_000, 1_000_000)
REBUILT_PER_SECOND = 10_000
# The same while filling and serving, since a hub that moves redates all its records.
URL = "https://data.example.org"
_SOURCES = 20
_chance = random.Random(0)
_WORDS = list(dict.fromkeys("".join(_chance.choices(string.ascii_lowercase, k=7)) for _ in range(50_000)))
# Each is in about 30% of the records. No search is asked twice of one state of the index, so none is remembered.
_ASKED = _WORDS[24:35]
_FIELDS = ("Oceanography", "Physics", "Ecology", "History", "Economics", "Medicine", "Linguistics", "Geology")
_SIX = ("source", "year", "type", "language", "license", "keyword")


def run(scale: float) -> Iterator[Result]:
    for count in (int(each * scale) for each in SIZES):
        with scratch() as folder:
            fill(folder, count)
            fill_peer(folder, count)
            with (
                running_hub(folder, public_url=URL, search_wait_seconds=3600) as hub,
                PeakMemory(hub.process.pid) as memory,
            ):
                yield Result(f"Build the index of {count:,} records", seconds(lambda: _ask(hub, _WORDS[-1])))
                yield from searching(hub, folder, count)
                yield from rebuilding(hub, count)
                yield from harvesting(hub, count)
            yield Result(f"Memory in all this, {count:,} records", 0, peak_mb=memory.mb)


def searching(hub: HubProcess, folder: Path, count: int) -> Iterator[Result]:
    peer = tantivy.Index.open(str(folder / "peer"))
    every = tuple(_facets(0, next(_datasets(1))))
    times = []
    for word in _ASKED:
        started, found = time.perf_counter(), _ask(hub, word)
        ours, started, expected = time.perf_counter() - started, time.perf_counter(), _ask_peer(peer, word, every, True)
        times.append((ours, time.perf_counter() - started, seconds(lambda: _ask_peer(peer, word, _SIX, False))))  # noqa: B023
        for name in (each for each in every if each != "discipline"):
            counts = [each["doc_count"] for each in expected[name]["buckets"]]
            assert [each["count"] for each in found["facets"][name]] == counts, name
    ours, exact, six = map(statistics.median, zip(*times, strict=True))
    workload = f"A word in 30% of {count:,} records, all facets exact"
    yield Result(workload, ours, "Bare Tantivy, the same facets exact", exact, 0.4)
    yield Result(workload, ours, "Bare Tantivy, six facets, approximate", six, 0.4)


def rebuilding(hub: HubProcess, count: int) -> Iterator[Result]:
    pointer = hub.data / "cache" / "search" / "datasets" / "current"
    before, started = pointer.read_text(), time.perf_counter()
    ok(hub.admin.post("/api/maintenance/reindex"))
    beside = _searching_until(hub, lambda: pointer.read_text() != before, pause=1)
    took = time.perf_counter() - started
    yield Result(f"Rebuild {count:,} records, beside searches", took, "10,000 a second", count / REBUILT_PER_SECOND, 1)
    yield Result(f"A search meanwhile, {count:,} records", beside)
    wait_for(lambda: "inactive" in hub.admin.get("/api/maintenance/status").text, "maintenance to end", 3600)


def harvesting(hub: HubProcess, count: int, added: int = 20_000) -> Iterator[Result]:
    alone = statistics.median(seconds(lambda word=word: _ask(hub, word, 19)) for word in _ASKED)
    with oai_sources.on_demand(min(count, added)) as url:
        started = oai.start_run(hub, oai.add_source(hub, url))

        def is_done() -> bool:
            return ok(hub.admin.get(f"/api/harvest/runs/{started['id']}")).json()["status"] not in ("queued", "running")

        beside = _searching_until(hub, is_done, pause=0.2)
    yield Result(f"That search during a harvest, {count:,} records", beside, "Without the harvest", alone, 1 / 3)


def fill(folder: Path, count: int) -> None:
    """Store the records as a harvest does, in a hub that is not running."""
    with (
        open_hub(Settings(data=folder / "data", public_url=URL)) as hub,
        Path(os.devnull).open("w") as audit,
        redirect_stdout(audit),
    ):
        for at, batch in enumerate(batches(_datasets(count), 1000)):
            with hub.write(None) as tx:
                source = f"source{at % _SOURCES}"
                harvested.put_catalog(tx, source, Dataset(titles=[Text(source)]), private=False)
                harvested.save(tx, source, [harvested.Harvested(each.doi or "", each) for each in batch])


def fill_peer(folder: Path, count: int) -> None:
    builder = tantivy.SchemaBuilder().add_text_field("title", stored=True, tokenizer_name="en_stem")
    builder.add_text_field("text", tokenizer_name="en_stem")
    for name in _facets(0, next(_datasets(1))):
        builder.add_text_field(name, fast=True, tokenizer_name="raw", index_option="basic")
    (folder / "peer").mkdir()
    writer = tantivy.Index(builder.build(), str(folder / "peer")).writer(256_000_000, 1)
    for number, each in enumerate(_datasets(count)):
        texts = [each.description, *(keyword.text for keyword in each.keywords)]
        writer.add_json(json.dumps({"title": each.title, "text": texts, **_facets(number, each)}))
    writer.commit()
    writer.wait_merging_threads()


def _datasets(count: int) -> Iterator[Dataset]:
    """Words, keywords, creators, publishers and funders all follow Zipf's law."""
    chance = random.Random(1)

    def rank(among: int) -> int:
        return int(among ** chance.random()) - 1

    def words(number: int) -> list[str]:
        return [_WORDS[rank(len(_WORDS))] for _ in range(number)]

    for number in range(count):
        yield Dataset(
            identifiers=[Identifier(f"10.5072/searched.{number}", "DOI")],
            titles=[Text(" ".join(words(8)))],
            descriptions=[Text(" ".join(words(100)))],
            keywords=[*map(Subject, set(words(5)))],
            disciplines=[Subject(_FIELDS[rank(len(_FIELDS) + 1)])],
            creators=[Agent(f"Researcher {each}, Example") for each in {rank(200_000), rank(200_000)}],
            publisher=Organisation(f"Archive {rank(500)}"),
            funding=[Funding(f"Funder {rank(2000)}")] if number % 4 == 0 else [],
            year=1990 + number % 35,
            resource_type_general=("Dataset", "Software", "Image", "Text")[rank(5)],
            languages=["en"],
            licenses=[License(spdx=("CC-BY-4.0", "CC0-1.0", "MIT")[rank(4)])],
            access=Access.OPEN if number % 10 else Access.RESTRICTED,
        )


def _facets(number: int, dataset: Dataset) -> dict[str, list[str]]:
    return {
        "source": [f"source{number // 1000 % _SOURCES}"],
        "year": [str(dataset.year)],
        "type": [dataset.resource_type_general],
        "keyword": [each.text for each in dataset.keywords],
        "discipline": [each.text for each in dataset.disciplines],
        "language": dataset.languages,
        "license": [each.spdx for each in dataset.licenses],
        "creator": [each.name for each in dataset.creators],
        "instrument": [],
        "access": [dataset.access],
        "publisher": [dataset.publisher.name],
        "funder": [each.funder for each in dataset.funding],
    }


def _ask(hub: HubProcess, word: str, facet_size: int = 20) -> dict:
    with closing(http.client.HTTPConnection("127.0.0.1", hub.port)) as connection:
        connection.request("GET", f"/api/datasets?q={word}&facetSize={facet_size}")
        answer = json.load(connection.getresponse())
    assert answer.get("timedOut") == [], answer
    return answer


def _ask_peer(peer: tantivy.Index, word: str, facets: tuple[str, ...], is_exact: bool) -> dict:
    searcher, query = peer.searcher(), peer.parse_query(word, ["title", "text"])
    assert [searcher.doc(address) for _, address in searcher.search(query, 20).hits]
    options = {"size": 20} | ({"segment_size": 10**9} if is_exact else {})
    return searcher.aggregate(query, {name: {"terms": {"field": name, **options}} for name in facets})


def _searching_until(hub: HubProcess, is_done: Callable[[], bool], pause: float) -> float:
    """The median time of a search."""
    times = []
    for size, word in itertools.cycle(itertools.product(range(21, 40), _ASKED)):
        times.append(seconds(lambda: _ask(hub, word, size)))  # noqa: B023
        if is_done():
            break
        time.sleep(pause)
    return statistics.median(times)


if __name__ == "__main__":
    main(run)
