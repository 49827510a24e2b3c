"""Two OAI-PMH sources with the same records, each in a process of its own."""

import multiprocessing
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from functools import partial
from multiprocessing.synchronize import Event

from connectors.formats import dublin_core, markup
from connectors.oai import arguments, responses
from tests.support import oai
from tests.support.hubs import wait_for
from tests.support.loopback import Reply, Request, free_port, serve

PAGE_SIZE = 200
_CHANGED = datetime(2020, 1, 1, tzinfo=UTC)
_WORDS = "soil river glacier pollen survey transect sample station sediment isotope canopy salinity".split()  # noqa: SIM905

Answer = Callable[[Request], Reply]


def in_memory(count: int) -> AbstractContextManager[str]:
    """The `oaipmh` package, holding every record."""
    return _running(partial(_filled, count))


def on_demand(count: int) -> AbstractContextManager[str]:
    """Makes each page when it is asked for, so that a million records cost no memory."""
    return _running(partial(_generating, count))


@contextmanager
def _running(prepare: Callable[[], Answer]) -> Iterator[str]:
    port, ready = free_port(), multiprocessing.Event()
    process = multiprocessing.Process(target=_serve, args=(prepare, port, ready), daemon=True)
    process.start()
    try:
        wait_for(ready.is_set, "the source to start")
        yield f"http://127.0.0.1:{port}/oai"
    finally:
        process.terminate()


def _serve(prepare: Callable[[], Answer], port: int, ready: Event) -> None:
    with serve(prepare(), port):
        ready.set()
        threading.Event().wait()


def _filled(count: int) -> Answer:
    repository = oai.Repository(page_size=PAGE_SIZE)
    for number in range(count):
        repository.put(number, changed=_CHANGED, **_fields(number))
    repository.listRecords("oai_dc")  # sorts them, once
    return repository.answer


def _generating(count: int) -> Answer:
    empty, listing = oai.Repository(), arguments.parse(b"verb=ListRecords&metadataPrefix=oai_dc")

    def answer(request: Request) -> Reply:
        if request.query["verb"] != "ListRecords":
            return empty.answer(request)
        first = int(request.query.get("resumptionToken", 0))
        end = min(first + PAGE_SIZE, count)
        parts = [*map(_record, range(first, end)), responses.token(str(end) if end < count else "", first, count)]
        return Reply(responses.success("https://data.example.org/oai", datetime.now(UTC), listing, parts))

    return answer


def _record(number: int) -> bytes:
    header = responses.header(oai.Repository.identifier(number), _CHANGED.date().isoformat(), "", deleted=False)
    leaves = [f"<dc:{name}>{text}</dc:{name}>" for name, texts in _fields(number).items() for text in texts]
    payload = markup.root("oai_dc:dc", dublin_core.NAMESPACE, dublin_core.SCHEMA, leaves, dc=dublin_core.ELEMENTS)
    return b"<record>%b<metadata>%b</metadata></record>" % (header, payload.encode())


def _fields(number: int) -> dict[str, list[str]]:
    """About 1.4 kB of Dublin Core."""
    words = [_WORDS[(number * step + step * step) % len(_WORDS)] for step in range(1, 70)]
    return {
        "title": [f"Measurements of {words[0]} and {words[4]} at site {number}"],
        "creator": [f"Researcher {(number + each) % 5000}, Example" for each in range(3)],
        "subject": [f"{word} {number % 40}" for word in words[:3]],
        "description": [f"Series {number}: {' '.join(words)}."],
        "publisher": ["Example Archive"],
        "date": [f"{1990 + number % 35}-03-01"],
        "type": ["Dataset"],
        "identifier": [f"https://doi.org/10.5072/example.{number}"],
        "language": ["en"],
        "rights": ["https://creativecommons.org/licenses/by/4.0/"],
    }
