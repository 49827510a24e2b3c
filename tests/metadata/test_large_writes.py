"""A write is checked while others go on writing, and within the memory that there is."""

import io
import threading
from contextlib import ExitStack

import pytest

from app.accounts import superadmin
from app.errors import Unavailable
from app.metadata import changes, documents, large_loads, write_limits
from app.metadata.changes import Method
from app.metadata.graph import Graph
from app.metadata.violations import Invalid
from app.repository import collections, files, workspaces
from connectors import memory_limit, rdf, text
from connectors.errors import DocumentTooLarge, FormatError
from tests.support.hubs import ok, unique
from tests.support.metadata import PREFIXES, new_iri, said


@pytest.fixture
def admin(site):
    with site.read() as db:
        admin = superadmin.find(db)
    with site.write(admin) as tx:
        workspace = workspaces.create(tx, admin, "team")
        for name in ("named", "other"):
            collections.create(tx, admin, name, workspace)
    return admin


def document(turtle):
    return documents.parse((PREFIXES + turtle).encode(), rdf.TURTLE)


def write_with(site, admin, turtle, meanwhile):
    """Give the number of times that the write was checked. Another thread does `meanwhile` after the first."""
    checks = []

    def rehearsal(graph):
        checks.append(changes.rehearse(graph.db, admin, Method.PUT, document(turtle), graph))
        if len(checks) == 1:
            (other := threading.Thread(target=meanwhile)).start()
            other.join()
        return checks[-1]

    changes.write(site, admin, Method.PUT, rehearsal)
    return len(checks)


@pytest.mark.parametrize(("path", "checks"), [("other/a.txt", 1), ("named/a.txt", 2)])
def test_an_upload_during_the_check_neither_waits_nor_is_missed(site, admin, path, checks):
    def upload():
        blob = site.blobs.put([b"content"])
        with site.write(admin) as tx:
            files.write(tx, admin, path, blob)

    assert write_with(site, admin, f"ex:a ex:p <{site.url('/api/webdav/named/a.txt')}> .", upload) == checks

    with site.read() as db:
        [linked] = Graph(db).values("https://example.org/model#a", "https://example.org/model#p")
    assert (linked == "?named/a.txt") == (path != "named/a.txt")


def test_a_label_that_is_taken_during_the_check_is_refused(site, admin):
    def take():
        changes.load(site, admin, Method.PUT, document('ex:first a ex:Site ; rdfs:label "Dunes" .'))

    with pytest.raises(Invalid) as refusal:
        write_with(site, admin, 'ex:second a ex:Site ; rdfs:label "Dunes" .', take)

    assert refusal.value.details[0]["message"] == "Duplicate label"


@pytest.mark.parametrize(
    ("limit", "turtle", "most"),
    [
        ("TRIPLES_PER_GIB", "ex:a ex:p 1, 2, 3 .", 3),
        ("NAMES_PER_GIB", "ex:a ex:p ex:b, [] , ex:b .", 4),
        ("TEXT_BYTES_PER_GIB", "<a:a> <a:p> 'four' .", 10),
    ],
)
def test_a_document_at_a_limit_of_memory_and_past_it(monkeypatch, limit, turtle, most):
    monkeypatch.setattr(memory_limit, "available", lambda: memory_limit.GIB)
    monkeypatch.setattr(write_limits, limit, most)
    assert document(turtle).subjects

    monkeypatch.setattr(write_limits, limit, most - 1)
    with pytest.raises(DocumentTooLarge, match=f"more than {most - 1} .* the 1 GiB of memory"):
        document(turtle)

    monkeypatch.setattr(memory_limit, "available", lambda: 2 * memory_limit.GIB)
    assert document(turtle).subjects


def test_what_is_stored_about_the_subjects_counts_too(site, admin, monkeypatch):
    monkeypatch.setattr(memory_limit, "available", lambda: memory_limit.GIB)
    monkeypatch.setattr(write_limits, "TRIPLES_PER_GIB", 3)
    changes.load(site, admin, Method.PUT, document("ex:a ex:p 1, 2 ."))

    with pytest.raises(DocumentTooLarge, match="stored about its subjects"):
        changes.load(site, admin, Method.PUT, document("ex:a ex:p 3, 4 ."))


def test_large_loads_take_turns_and_small_ones_do_not_wait(open_site):
    site = open_site(write_wait_seconds=0.01)

    with ExitStack() as turns:
        turns.enter_context(large_loads.turn(site, is_large=True))
        turns.enter_context(large_loads.turn(site, is_large=False))
        with pytest.raises(Unavailable, match="Another large load"):
            turns.enter_context(large_loads.turn(site, is_large=True))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_body_that_waits_on_disk_is_read_like_any_other(steward, encoding):
    iri, label = new_iri(), unique("Dünen 🐝 ")
    body = PREFIXES + ("#" + "é" * 99 + "\n") * 25_000
    body += f'<{iri}> a ex:Site ; rdfs:label "{label}" .\x1a'

    ok(steward.put("/api/metadata/", content=body.encode(encoding), headers={"Content-Type": rdf.TURTLE}), 204)

    assert said(steward, iri)["label"] == [label]


def test_a_bad_byte_in_a_large_file_is_named_with_its_line():
    with pytest.raises(FormatError, match="Line 600001 is not valid UTF-8"):
        text.copy_as_utf8(io.BytesIO(b"ab\n" * 600_000 + b"caf\xe9 ."), io.BytesIO())
