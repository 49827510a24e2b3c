"""The largest body of each kind that the limits allow, on a hub whose server process may allocate 1 GiB."""

import io
import json
import resource
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace

import openpyxl
import psutil

from app.metadata.write_limits import FILES_PER_GIB, NAMES_PER_GIB, TEXT_BYTES_PER_GIB, TRIPLES_PER_GIB
from benchmarks import metadata
from benchmarks.harness import PeakMemory, Result, report, running_hub, scratch, seconds
from connectors import rdf, rdf_limits
from connectors.formats.documents import RECORD_BYTES_PER_GIB
from connectors.memory_limit import GIB, JSON_VALUES_PER_GIB, XML_NODES_PER_GIB
from connectors.oai.answers import PAGE_BYTES_PER_GIB, PAGE_RECORDS_PER_GIB
from connectors.signposting.discovery import KEPT_BYTES_PER_GIB, LINKS_PER_GIB
from tests.support import fdp, harvesting, oai
from tests.support.files import new_collection
from tests.support.hubs import ok, wait_for
from tests.support.loopback import Reply
from tests.support.metadata import EX, new_site, upload
from tests.support.publishing import publish
from tests.support.repositories import datacite_json, repository

MIB = 1024**2
# Room for the few names, triples and bytes that a document has beside those that are counted out.
SPARE = 100
LABEL = rdf.RDFS.label.value
Steps = Iterator[tuple[str, Callable[[], object]]]


def send(at, method: str, body: bytes, media_type: str = rdf.TURTLE, status: int = 204) -> Callable[[], object]:
    return lambda: ok(
        at.me.request(method, "/api/metadata/", content=body, headers={"Content-Type": media_type}), status
    )


def sites(at, version: str, share: float = 1) -> bytes:
    """As many entities, triples and bytes of text as one write may have, in a body of the largest size."""
    count = at.scaled(int(NAMES_PER_GIB * share))
    text = "x" * (TEXT_BYTES_PER_GIB // NAMES_PER_GIB - 72)
    rows = (
        f'<urn:site:{n}> a <{EX}Site> ; <{LABEL}> "Site {n}{version}" ; <{EX}elevation> {n}{version} ; '
        f'<{rdf.RDFS.comment.value}> "{text}{version}" .'
        for n in range(count)
    )
    assert 4 * NAMES_PER_GIB == TRIPLES_PER_GIB
    body = "\n".join(["# é 🐝", *rows]).encode()
    return body + b"\n" * (int(256 * MIB * at.scale) - len(body))


def turtle(at) -> Steps:
    yield "PUT 256 MiB of Turtle", send(at, "PUT", sites(at, "1"))
    yield "PATCH the values of half of those entities", send(at, "PATCH", sites(at, "2", 0.5))


def turtle_past_the_limits(at) -> Steps:
    rows = (f'<urn:site:{n}> a <{EX}Site> ; <{LABEL}> "Site {n}" .' for n in range(800_000))
    yield "Refuse 800,000 entities", send(at, "PUT", "\n".join(rows).encode(), status=413)


def blank_nodes(at) -> Steps:
    rows = (
        f"<urn:s:{n}> <urn:p> [ <urn:a> 1 ; <urn:b> 2 ; <urn:c> 3 ] ." for n in range(at.scaled(NAMES_PER_GIB) // 2)
    )
    yield "PUT the most blank nodes", send(at, "PUT", "\n".join(rows).encode())


def one_subject(at) -> Steps:
    body = f"<urn:s> <urn:p> {','.join(map(str, range(at.scaled(TRIPLES_PER_GIB))))} .".encode()
    yield "PUT the most values on one subject", send(at, "PUT", body)


def json_ld(at) -> Steps:
    count = at.scaled(JSON_VALUES_PER_GIB) // 5
    nodes = [{"@id": f"urn:s:{n}", "@type": "Site", LABEL: f"{n}", "elevation": n} for n in range(count)]
    body = json.dumps({"@context": {"@vocab": EX}, "@graph": nodes}).encode()
    yield "PUT 32 MiB of JSON-LD", send(at, "PUT", body.ljust(at.scaled(rdf_limits.JSON_LD_BYTES_PER_GIB)), rdf.JSON_LD)


def described_files(at) -> tuple[str, list[list[str]]]:
    collection, count = new_collection(at.me, at.workspace), at.scaled(FILES_PER_GIB)
    metadata.fill(at.hub.data, collection.rpartition("/")[2], new_site(at.me), count)
    text, per = "x" * (TEXT_BYTES_PER_GIB // FILES_PER_GIB - 120), metadata.FILES_PER_DIRECTORY
    rows = [[f"{n // per}/{n}", f"{text}{n}", *(f"k{n}{each}" for each in range(6))] for n in range(count)]
    return collection, [["Path", "Description", *["Keywords"] * 6], *rows]


def csv_table(at) -> Steps:
    collection, rows = described_files(at)
    body = "\n".join(map(",".join, rows)).encode()
    yield "A CSV table of 64 MiB for 100,000 files", lambda: ok(upload(at.me, collection, body))


def workbook(at) -> Steps:
    collection, rows = described_files(at)
    book, body = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(body)
    yield "The same as a workbook", lambda: ok(upload(at.me, collection, body.getvalue()))


def json_body(at) -> Steps:
    body = b'{"view": "Resource", "more": [' + b"[]," * (at.scaled(10 * MIB) // 3) + b"0]}"
    yield "Any other body: 10 MiB of empty lists", lambda: ok(at.me.post("/api/instruments/", content=body), 400, 413)


def harvest(at, protocol: str, count: int) -> None:
    source = oai.add_source(at.hub, f"{at.source.url}/source", protocol, schedule=None)
    run = oai.finished(at.hub, oai.start_run(at.hub, source), seconds=900)
    assert (run["status"], run["added"]) == ("succeeded", count), run


def oai_page(at) -> Steps:
    def record(number: int, text: str) -> str:
        described = harvesting.dublin_core("A", f"<dc:description>{text}</dc:description>" + subjects)
        return harvesting.record(f"r{number}", metadata=described)

    subjects = "".join(f"<dc:subject>{n}</dc:subject>" for n in range(30))
    count = min(at.scaled(XML_NODES_PER_GIB) // sum(map(record(0, "").count, "<=")), at.scaled(PAGE_RECORDS_PER_GIB))
    text = "word " * ((at.scaled(PAGE_BYTES_PER_GIB) // count - len(record(count, ""))) // 5)
    at.source.pages["/source"] = harvesting.scripted(harvesting.page(*(record(n, text) for n in range(count))))
    yield "Harvest an OAI-PMH page of 32 MiB", lambda: harvest(at, "oai-pmh", count)


def fdp_document(at) -> Steps:
    count = at.scaled(rdf.HELD_TRIPLES_PER_GIB) // 10
    text, keywords = "word " * (at.scaled(100 * MIB) // count // 5 - 40), ",".join(f'"k{n}"' for n in range(6))
    rows = (
        f'<> dcat:dataset <#{n}> . <#{n}> a dcat:Dataset; dct:title "A"; dcat:keyword {keywords}; '
        f'dct:description "{text}" .'
        for n in range(count)
    )
    at.source.pages["/source"] = Reply("\n".join([fdp.PREFIXES, "<> a dcat:Catalog .", *rows]), headers=fdp.TURTLE)
    yield "Harvest a DCAT catalog of 100 MiB", lambda: harvest(at, "fdp", count)


def signposting(at) -> Steps:
    page, count = at.source.add(), at.scaled(LINKS_PER_GIB)
    name = "x" * (KEPT_BYTES_PER_GIB // LINKS_PER_GIB - len(page.url) - 30)
    links = page.links | {"author": [{"href": f"{page.url}/{name}{n}"} for n in range(count)]}
    links["describedby"] = [{"href": f"{page.url}/meta{n}"} for n in range(2)]
    at.source.pages[f"{page.path}/links"] = Reply(json.dumps({"linkset": [links]}))
    subjects = [{"subject": f"Subject {n}"} for n in range(at.scaled(JSON_VALUES_PER_GIB) // 2)]
    described = json.dumps(datacite_json() | {"subjects": subjects}).ljust(at.scaled(RECORD_BYTES_PER_GIB))
    at.source.pages.update({f"{page.path}/meta{n}": Reply(described) for n in range(2)})

    def preview() -> None:
        shown = ok(at.me.post("/api/imports/preview", json={"url": page.url}))
        assert shown.json()["name"] == "Tide counts" and "not used" not in shown.text

    yield "Read a link set of 64 MiB, and two descriptions of 32 MiB", preview


def storage_listing(at) -> Steps:
    def entry(name: str) -> str:
        found = "<prop><resourcetype/><getcontentlength>1</getcontentlength></prop><status>HTTP/1.1 200 OK</status>"
        return f"<response><href>/far/{name}</href><propstat>{found}</propstat></response>"

    count = at.scaled(XML_NODES_PER_GIB) // entry("").count("<")
    name = "x" * (at.scaled(64 * MIB) // count - len(entry("000000")))
    entries = "".join(entry(f"{name[:240]}/{name[241:]}{n}") for n in range(count))
    at.source.pages["/far/"] = at.source.pages["/far"] = Reply(
        f'<multistatus xmlns="DAV:">{entries}</multistatus>', 207
    )
    url, depth = "/api/storages/far/webdav/", {"Depth": "1"}
    yield "Pass on a listing of 64 MiB", lambda: ok(at.me.request("PROPFIND", url, headers=depth))


def fragments(at) -> Steps:
    line = '<urn:s:{:07}> <urn:p> "{}" .\n'
    content = "".join(line.format(n, "x" * 70) for n in range(at.scaled(100 * MIB) // len(line.format(0, "x" * 70))))
    dataset = publish(at.me, at.workspace, {"graph.ttl": content.encode()})
    [file] = [each for each in fdp.children(at.hub.anonymous, dataset.iri) if not each.endswith("_zip")]

    def indexed() -> bool:
        return ok(at.hub.anonymous.get(f"{file}/fragments"), 200, 503).is_success

    yield "Index 100 MiB of Turtle as fragments", lambda: wait_for(indexed, "the index", 900)


def sparql_answer(at) -> Steps:
    ok(at.me.patch("/api/users/", json={"id": at.me.id, "canQueryMetadata": True}))
    rows, text = " ".join(map(str, range(500))), "x" * (at.scaled(256 * MIB) // 500**2 - 3)
    query = f'SELECT ?text {{ VALUES ?a {{ {rows} }} VALUES ?b {{ {rows} }} BIND("{text}" AS ?text) }}'
    asked = {"data": {"query": query}, "headers": {"Accept": "text/csv"}}
    yield "A SPARQL answer of 256 MiB", lambda: ok(at.me.post("/api/rdf/query", **asked))


KINDS = (
    *(turtle, turtle_past_the_limits, blank_nodes, one_subject, json_ld, csv_table, workbook, json_body),
    *(oai_page, fdp_document, signposting, storage_listing, fragments, sparql_answer),
)


@contextmanager
def capped_hub(scale: float) -> Iterator[SimpleNamespace]:
    with scratch() as folder, repository() as source:
        storages = json.dumps([{"name": "far", "url": f"{source.url}/far"}])
        with running_hub(folder, storages=storages) as hub:
            servers = psutil.Process(hub.process.pid).children()
            for each in servers:
                each.rlimit(resource.RLIMIT_DATA, (GIB, GIB))
            hub.admin.timeout = 900
            scene = {"hub": hub, "me": hub.admin, "source": source, "workspace": hub.new_workspace(), "scale": scale}
            yield SimpleNamespace(**scene, scaled=lambda limit: int(limit * scale) - SPARE)
            assert all(each.is_running() for each in servers), "a server process died"


def run(scale: float, kinds=KINDS) -> Iterator[Result]:
    for kind in kinds:
        with capped_hub(min(scale, 1)) as at:
            for workload, work in kind(at):
                with PeakMemory(at.hub.process.pid) as peak:
                    took = seconds(work)
                yield Result(f"{workload}, in 1 GiB", took, peak_mb=peak.mb)


if __name__ == "__main__":
    report(run(1, [each for each in KINDS if each.__name__ in sys.argv[1:]] or KINDS))
