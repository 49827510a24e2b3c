"""The limits of OAI-PMH as we serve it, and of harvesting by either protocol."""

import re
import threading
import time

import pytest

from tests.limits.edges import KIB, Edges, Outcome, check, padded
from tests.limits.lowered import (
    CATALOG_STATEMENTS,
    HARVESTED_BYTES,
    HARVESTED_DOCUMENTS,
    MOMENT,
    OAI_BYTES,
    OAI_RECORDS,
    SOURCE_SECONDS,
)
from tests.support import fdp, oai
from tests.support.harvesting import dublin_core, page, record, scripted
from tests.support.hubs import ok, unique
from tests.support.loopback import Reply

edges = Edges()


@edges.at("OAI-PMH", "A request's arguments", 16 * KIB, None, "badArgument")
def arguments(at, size):
    request = "verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:x:".ljust(size, "x")
    text = ok(at.hub.anonymous.get(f"/oai?{request}")).text
    return Outcome("idDoesNotExist" in text, text)


def harvest(at, answer, protocol="oai-pmh"):
    at.stranger.pages[path := f"/{unique('source')}"] = answer
    return oai.harvest(at.hub, oai.add_source(at.hub, at.stranger.url + path, protocol, schedule=None))


def outcome(run):
    return Outcome(run["status"] == "succeeded", str(run))


def first_page(at, *descriptions):
    """Of a set whose records have these descriptions: its records, and whether more follow."""
    described = (dublin_core("A", f"<dc:description>{each}</dc:description>") for each in descriptions)
    run = harvest(at, scripted(page(*(record(unique("r"), metadata=each) for each in described))))
    request = {"verb": "ListRecords", "metadataPrefix": "oai_dc", "set": f"source:{run['sourceId']}"}
    content = ok(at.hub.anonymous.get("/oai", params=request)).content
    return re.findall(rb"<record>.*?</record>\s*", content, re.DOTALL), b"<resumptionToken" in content


@edges.tries("OAI-PMH", "A page", OAI_RECORDS)
@pytest.mark.parametrize("more", [0, 1])
def test_the_records_of_a_page(at, more):
    records, continued = first_page(at, *"x" * (OAI_RECORDS.tried + more))
    assert (len(records), continued) == (OAI_RECORDS.tried, more)


@edges.tries("OAI-PMH", "A page", OAI_BYTES)
@pytest.mark.parametrize("more", [0, 1])
def test_a_page_ends_with_the_record_that_passes_its_size(at, more):
    [small], _ = first_page(at, "x")
    records, continued = first_page(at, *["x" * (OAI_BYTES.tried - len(small) + 1 + more)] * 2)
    assert (len(records[0]), len(records), continued) == (OAI_BYTES.tried + more, 2 - more, more)


@edges.at("Harvesting", "A field", 2000)
def field_of_a_source(at, size):
    source = {"name": unique("s"), "protocol": "oai-pmh", "url": f"{at.hub.url}/".ljust(size, "x"), "schedule": None}
    return at.me.post("/api/harvest/sources", json=source)


@edges.at("Harvesting", "A field", 1000)
def sets_of_a_source(at, count):
    source = {"name": unique("s"), "protocol": "oai-pmh", "url": f"{at.hub.url}/oai", "schedule": None}
    return at.me.post("/api/harvest/sources", json={**source, "sets": [f"s{each}" for each in range(count)]})


@edges.at("Harvesting", "A page or document", HARVESTED_BYTES, None, "larger than the limit")
def page_from_a_source(at, size):
    return outcome(harvest(at, scripted(padded(page(record(unique("r"))), size))))


def turtle(text, size=0):
    return Reply(padded(fdp.PREFIXES + text, size), headers=fdp.TURTLE)


@edges.at("Harvesting", "A page or document", HARVESTED_BYTES, None, "larger than the limit")
def document_from_a_source(at, size):
    catalog = '<> a dcat:Catalog; dcat:dataset <#a> . <#a> a dcat:Dataset; dct:title "A" .'
    return outcome(harvest(at, turtle(catalog, size), "fdp"))


@edges.at("Harvesting", "Pages or documents", HARVESTED_DOCUMENTS, None, "more pages than the limit")
def pages_of_a_run(at, count):
    pages = [page(record(unique("r")), token=f"t{left}" if left else None) for left in reversed(range(count))]
    return outcome(harvest(at, scripted(*pages)))


@edges.at("Harvesting", "Pages or documents", HARVESTED_DOCUMENTS, None, "more documents than the limit")
def documents_of_a_run(at, count):
    datasets = {f"/{unique('dataset')}": turtle('<> a dcat:Dataset; dct:title "A" .') for _ in range(count - 1)}
    at.stranger.pages.update(datasets)
    links = ", ".join(f"<{each}>" for each in datasets)
    return outcome(harvest(at, turtle(f"<> a dcat:Catalog; dcat:dataset {links} ."), "fdp"))


@edges.at("Harvesting", "Statements of a source's", CATALOG_STATEMENTS, None, "own description was not kept")
def statements_of_a_catalog(at, count):
    run = harvest(at, turtle(f"<> a dcat:Catalog; ex:n {', '.join(map(str, range(count - 1)))} ."), "fdp")
    return Outcome("example.org/n" in ok(at.me.get(f"/fdp/catalog/{run['sourceId']}")).text, str(run))


@edges.at("Harvesting", "A record's identifier", 2000, None, "identifier is too long")
def identifier_of_a_record(at, size):
    run = harvest(at, scripted(page(record(unique("r").ljust(size - len("oai:x:"), "x"), "A"))))
    return Outcome(run["added"] == 1, ok(at.me.get(f"/api/harvest/runs/{run['id']}/failures")).text)


@edges.tries("Harvesting", "A source's silence", SOURCE_SECONDS)
def test_the_silence_of_a_source(hasty):
    assert harvest(hasty, scripted(lambda _: time.sleep(MOMENT) or page(record(unique("r")))))["added"] == 1
    given_up = threading.Event()
    try:
        run = harvest(hasty, scripted(lambda _: given_up.wait() and None))
    finally:
        given_up.set()
    assert run["status"] == "failed" and "timed out" in str(run)


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
