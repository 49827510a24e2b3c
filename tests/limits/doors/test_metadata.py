"""The limits of metadata writes, views and searches."""

import pytest

from tests.limits import wire
from tests.limits.edges import MIB, Edges, check, named
from tests.limits.lowered import COUNT_SECONDS, PAGE_SECONDS, SEARCH_SECONDS, VIOLATIONS
from tests.support import metadata
from tests.support.files import new_collection
from tests.support.hubs import ok

edges = Edges()


@edges.tries("Metadata", "An RDF body", 256 * MIB)
def test_an_rdf_body_is_refused_by_its_length_or_waited_for(hasty):
    def stated(size):
        headers = [wire.as_admin(hasty.hub), "Content-Type: text/turtle", f"Content-Length: {size}"]
        return wire.head("PUT", "/api/metadata", *headers)

    assert wire.status_of(hasty.hub, stated(256 * MIB + 1)) == 413
    assert wire.status_of(hasty.hub, stated(256 * MIB) + b" ") == 400


@edges.at("Metadata", "An IRI", 2500)
def iri(at, size):
    return metadata.send(at.me, "PUT", f'<{metadata.new_iri().ljust(size, "x")}> a ex:Site ; rdfs:label "{named(9)}" .')


@edges.tries("Metadata", "Violations", VIOLATIONS)
@pytest.mark.parametrize("more", [-1, 0, 1])
def test_violations_in_one_answer(at, more):
    unlabelled = " ".join(f"<{metadata.new_iri()}> a ex:Site ." for _ in range(VIOLATIONS.tried + more))
    assert len(metadata.violations(metadata.send(at.me, "PUT", unlabelled))) == VIOLATIONS.tried + min(more, 0)


def rows(at, **request):
    return at.me.post("/api/views", json={"view": at.view["name"], **request})


@edges.at("Views", "Rows on", 10_000)
def page_of_a_view(at, size):
    return rows(at, size=size)


@edges.at("Views", "Rows on", 5)
def fields_to_sort_by(at, count):
    return rows(at, sort=[{"field": at.view["name"]}] * count)


@edges.at("Views", "Filters", 50)
def filters_of_a_view(at, count):
    return rows(at, filters=[{"field": at.view["name"], "values": [at.folder]}] * count)


@edges.at("Views", "Filters", 2000)
def values_in_filters(at, count):
    return rows(at, filters=[{"field": at.view["name"], "values": [f"urn:x:{each}" for each in range(count)]}])


@edges.tries("Views", "Filters", 200)
def test_directories_in_a_filter(at):
    folder = new_collection(at.me, at.workspace)
    ok(at.me.post(folder, data={"action": "upload_files"}, files={f"{n}/f": b"" for n in range(201)}))

    def within(count):
        return rows(
            at, view="Resource", filters=[{"field": "location", "values": [f"{folder}/{n}" for n in range(count)]}]
        )

    ok(within(200))
    assert "200 directories" in ok(within(201), 400).text


@edges.tries("Views", "A page; a count", PAGE_SECONDS, COUNT_SECONDS)
def test_the_time_of_a_page_a_count_and_the_facets(at, hasty):
    def timed_out(scene):
        count = ok(scene.me.post("/api/views/count", json={"view": scene.view["name"]})).json()
        facets = ok(scene.me.get("/api/views/facets")).json()["facets"]
        return {bool(each.get("timeout")) for each in (ok(rows(scene)).json(), count, *facets)}

    assert (timed_out(at), timed_out(hasty)) == ({False}, {True})


@edges.tries("Views", "The time of a file search", SEARCH_SECONDS)
def test_the_time_of_a_file_search(at, hasty):
    assert [each.me.post("/api/search/files", json={"query": "a"}).status_code for each in (at, hasty)] == [200, 503]


@edges.at("Views", "The text of", 1000)
def text_of_a_file_search(at, size):
    return at.me.post("/api/search/files", json={"query": "x" * size})


@edges.at("Views", "The text of", 1000)
def text_of_a_lookup(at, size):
    return at.me.post("/api/search/lookup", json={"query": "x" * size, "resourceType": f"{metadata.EX}Site"})


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
