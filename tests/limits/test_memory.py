"""The limits that follow the memory. `benchmarks/limits.py` tries the largest that they allow."""

import re
from pkgutil import resolve_name

import pytest

from connectors import formats, memory_limit, rdf, spreadsheets, xml
from connectors.errors import DocumentTooLarge, RemoteError
from connectors.oai import answers
from connectors.signposting import description, discovery
from connectors.signposting.visit import Visit
from tests.support import metadata
from tests.support.harvesting import page, record
from tests.support.hubs import ok
from tests.support.outside import ROOT

LIMITS = {
    "A metadata write": "app.metadata.write_limits TRIPLES NAMES FILES TEXT_BYTES",
    "A table": "connectors.spreadsheets.table FILLED_CELLS TEXT_BYTES",
    "JSON-LD": "connectors.rdf_limits JSON_LD_BYTES",
    "Other RDF": "connectors.rdf HELD_TRIPLES",
    "JSON ": "connectors.memory_limit JSON_VALUES",
    "XML": "connectors.memory_limit XML_NODES",
    "A page from": "connectors.oai.answers PAGE_BYTES PAGE_RECORDS",
    "A metadata file": "connectors.formats.documents RECORD_BYTES",
    "A dataset's link sets": "connectors.signposting.discovery LINKS KEPT_BYTES",
}


@pytest.mark.parametrize("row", LIMITS)
def test_the_page_gives_the_real_numbers(row):
    section = (ROOT / "docs" / "limits.md").read_text().partition("## Memory")[2]
    [limit] = [line.split("|")[2] for line in section.splitlines() if line.startswith(f"| {row}")]
    module, *names = LIMITS[row].split()

    stated = [int(n.replace(",", "")) * (2**20 if mib else 1) for n, mib in re.findall(r"(\d[\d,]*)( MiB)?", limit)]
    assert stated == [resolve_name(f"{module}:{name}_PER_GIB") for name in names]


def test_a_body_that_would_exhaust_the_memory_is_refused_and_the_server_lives(at):
    refusal = metadata.send(at.me, "PUT", "".join(f"ex:s{n} a ex:T ." for n in range(250_000)))

    assert "more than 250,000 IRIs and blank nodes, which is the most that fits in the 1 GiB" in ok(refusal, 413).text
    ok(at.me.get("/api/health/"))


@pytest.fixture
def in_one_gib(monkeypatch):
    monkeypatch.setattr(memory_limit, "available", lambda: memory_limit.GIB)


def padded(text):
    return text.encode().ljust(200_000)


@pytest.mark.parametrize(
    ("limit", "most", "read"),
    [
        ("connectors.memory_limit.XML_NODES", 4, lambda: xml.parse(padded('<a b="c"><d/></a>'))),
        ("connectors.memory_limit.XML_NODES", 3, lambda: answers.parse(padded("<OAI-PMH><a/></OAI-PMH>"))),
        ("connectors.oai.answers.PAGE_BYTES", 10, lambda: answers.parse(b"<OAI-PMH/>")),
        ("connectors.oai.answers.PAGE_RECORDS", 2, lambda: answers.parse(page(record("a"), record("b")).encode())),
        ("connectors.memory_limit.JSON_VALUES", 2, lambda: rdf.parse(padded('{"@id": "a:a", "a:p": 1}'), rdf.JSON_LD)),
        ("connectors.rdf_limits.JSON_LD_BYTES", 2, lambda: rdf.parse(b"{}", rdf.JSON_LD)),
        ("connectors.rdf.HELD_TRIPLES", 2, lambda: rdf.parse(b"<a:a> <a:p> 1, 2 .", rdf.TURTLE)),
        ("connectors.formats.documents.RECORD_BYTES", 22, lambda: formats.read(b"@misc{a, title={Bees}}")),
        ("connectors.spreadsheets.table.FILLED_CELLS", 3, lambda: list(spreadsheets.readings(b"Path,A\na,", "Path"))),
        ("connectors.spreadsheets.table.TEXT_BYTES", 7, lambda: list(spreadsheets.readings(b"Path,A\na,b", "Path"))),
    ],
)
def test_a_reader_at_its_limit_and_past_it(in_one_gib, monkeypatch, limit, most, read):
    monkeypatch.setattr(f"{limit}_PER_GIB", most)
    read()

    monkeypatch.setattr(f"{limit}_PER_GIB", most - 1)
    with pytest.raises(DocumentTooLarge):
        read()


def test_what_a_landing_page_leads_to_is_kept_only_while_it_fits(in_one_gib, monkeypatch, stranger, outbound):
    visit = Visit(outbound, stranger.add().url)
    signposts = discovery.discover(visit)

    monkeypatch.setattr(discovery, "LINKS_PER_GIB", len(signposts.links) - 1)
    with pytest.raises(RemoteError, match="more than 2 links"):
        discovery.discover(visit)

    monkeypatch.setattr(discovery, "KEPT_BYTES_PER_GIB", 2)
    [note] = description.describe(visit, signposts).notes
    assert "was not used. The document has more than 2 bytes" in note


def test_a_container_s_limit_is_found_in_either_version_of_cgroups(tmp_path):
    for name, limit in {"a/b/memory.max": "max", "a/memory.max": "700", "memory/memory.limit_in_bytes": "900"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{limit}\n")

    assert memory_limit.cgroup_limits("0::/a/b\n5:cpu,memory:/unseen\n4:pids:/a\n", tmp_path) == [700, 900]
