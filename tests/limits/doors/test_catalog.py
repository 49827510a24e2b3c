"""The limits of publishing, the dataset search, the FAIR Data Point and the B2SHARE routes."""

import json

import msgspec
import pytest

from tests.limits.edges import Edges, check, named, padded
from tests.limits.lowered import FACET_SECONDS, FILE_BYTES, FRAGMENT_FILE, NOTICES
from tests.support import fdp, profiles
from tests.support.files import new_collection, publish_data
from tests.support.hubs import ok
from tests.support.publishing import REQUIRED, publish

edges = Edges()


def check_publication(at, **fields):
    return at.me.post("/api/publications/check", json={"collection": at.folder, **REQUIRED, **fields})


@edges.at("Publishing", "A line", 1000)
def line_of_a_publication(at, size):
    return check_publication(at, title="x" * size)


@edges.at("Publishing", "A line", 50_000)
def description_of_a_publication(at, size):
    return check_publication(at, description="x" * size)


def filling(size, described):
    """`described(texts)` of so many bytes as JSON, from 600 different texts."""
    numbers = [f"{n:03}" for n in range(600)]
    each, rest = divmod(size - len(msgspec.json.encode(described(numbers))), 600)
    return described([number + "x" * (each + (n < rest)) for n, number in enumerate(numbers)])


@edges.at("Publishing", "A line", 1_000_000, saying="at most 1,000,000 bytes")
def fields_of_a_publication(at, size):
    fields = filling(size, lambda texts: REQUIRED | {"otherDescriptions": [{"text": each} for each in texts]})
    collection = new_collection(at.me, at.workspace, {"a": b"a"})
    publish_data(at.me, collection)
    return at.me.post("/api/publications", json={"collection": collection, **fields})


@edges.at("Publishing", "The reason", 1000)
def reason_for_a_withdrawal(at, size):
    return at.me.delete(publish(at.me, at.workspace, {"a": b"a"}).api, params={"reason": "x" * size})


INSTRUMENT = {"name": "Sonde", "owners": [{"ownerName": "A"}], "manufacturers": [{"manufacturerName": "B"}]}


@edges.at("Publishing", "An instrument", 500_000, saying="at most 500,000 bytes")
def instrument(at, size):
    def described(texts):
        return INSTRUMENT | {
            "manufacturers": [{"manufacturerName": each} for each in texts[:200]],
            "instrumentTypes": [{"instrumentTypeName": each} for each in texts[200:400]],
            "measuredVariables": texts[400:],
        }

    return at.me.post("/api/instruments", json=filling(size, described))


@edges.at("Publishing", "An instrument", 200)
def list_of_an_instrument(at, count):
    return at.me.post("/api/instruments", json=INSTRUMENT | {"measuredVariables": [f"v{n}" for n in range(count)]})


@edges.at("Dataset search", "The text", 2000)
def text_of_a_dataset_search(at, size):
    return at.me.get("/api/datasets", params={"q": "x" * size})


@edges.at("Dataset search", "The text", 40)
def words_of_a_dataset_search(at, count):
    return at.me.get("/api/datasets", params={"q": " ".join(f"w{each}" for each in range(count))})


@edges.at("Dataset search", "Filter values", 50)
def filters_of_a_dataset_search(at, count):
    return at.me.get("/api/datasets", params={"keyword": [f"k{each}" for each in range(count)]})


@edges.at("Dataset search", "Results on", 100)
def page_of_a_dataset_search(at, size):
    return at.me.get("/api/datasets", params={"size": size})


@edges.at("Dataset search", "Results on", 100)
def values_of_a_facet(at, size):
    return at.me.get("/api/datasets", params={"facetSize": size})


@edges.tries("Dataset search", "Counting the facets", FACET_SECONDS)
def test_the_time_of_the_facets(at, hasty):
    def timed_out(scene):
        title = publish(scene.me, scene.workspace, {"a": b"a"}).title
        return ok(scene.hub.anonymous.get("/api/datasets", params={"q": title})).json()["timedOut"]

    assert timed_out(hasty) and not timed_out(at)


@edges.at("FDP", "Statements", 20_000, 413)
def statements_of_a_record(at, count):
    more = f"ex:n {', '.join(map(str, range(count - 2)))}"
    return at.me.post(
        "/fdp/catalog", content=fdp.document("catalog", f"{at.hub.url}/fdp", more=more), headers=fdp.TURTLE
    )


def draft_schema(at, shapes, size=0):
    definition = f"{profiles.SHACL} ex:S0 sh:targetClass ex:Thing . {shapes}".ljust(size)
    return at.hub.admin.post(profiles.SCHEMAS, json={"name": named(20), "definition": definition})


@edges.at("FDP", "A schema", 1_000_000, 413)
def schema(at, size):
    return draft_schema(at, "", size)


@edges.at("FDP", "Shapes within", 12)
def nested_shapes(at, depth):
    links = (f"ex:S{each} sh:property [ sh:path ex:p ; sh:node ex:S{each + 1} ] ." for each in range(depth))
    return draft_schema(at, f"{' '.join(links)} ex:S{depth} sh:nodeKind sh:IRI .")


@edges.at("FDP", "Shapes within", 10_000)
def shapes_for_one_node(at, count):
    hundreds, rest = divmod(count - 1, 100)
    leaves = [f"ex:L{each}" for each in range(99)]
    shapes = [f"{each} sh:nodeKind sh:IRI ." for each in leaves]
    shapes += (f"ex:S0 sh:node ex:M{each} . ex:M{each} sh:node {', '.join(leaves)} ." for each in range(hundreds))
    return draft_schema(at, " ".join([*shapes, *(f"ex:S0 sh:node {each} ." for each in leaves[:rest])]))


@edges.at("FDP", "An RDF file offered", FRAGMENT_FILE, 404)
def file_offered_as_fragments(at, size):
    dataset = publish(at.me, at.workspace, {"graph.ttl": padded("<a:s> <a:p> <a:o> .", size)})
    [file] = [each for each in fdp.children(at.hub.anonymous, dataset.iri) if not each.endswith("_zip")]
    return at.hub.anonymous.get(f"{file}/fragments")


def ask_for_access(at, reader, purpose="A study"):
    dataset = publish(at.me, at.workspace, {"a": b"a"}, restricted=True)
    return reader.post("/api/access-requests", json={"dataset": dataset.iri, "purpose": purpose, "acceptTerms": True})


@edges.at("Sharing", "A message", 5000)
def purpose_of_a_request(at, size):
    return ask_for_access(at, at.hub.new_user(), "x" * size)


@edges.at("Sharing", "Requests of one user", NOTICES, 429)
def requests_in_an_hour(at, count):
    reader = at.hub.new_user()
    return [ask_for_access(at, reader) for _ in range(count)][-1]


def links_of_a_draft(at):
    community = fdp.write(at.me, "catalog", f"{at.hub.url}/fdp").rpartition("/")[2]
    draft = {"community": community, "titles": [{"title": "A"}]}
    return ok(at.me.post("/api/records/", json=draft), 201).json()["links"]


@edges.at("Files", "A file", FILE_BYTES, 413)
def file_of_a_draft(at, size):
    return at.me.put(f"{links_of_a_draft(at)['files']}/a", content=iter([bytes(size)]))


def patch_a_draft(at, operations):
    headers = {"Content-Type": "application/json-patch+json"}
    return at.me.patch(links_of_a_draft(at)["self"], content=json.dumps(operations), headers=headers)


@edges.at("B2SHARE", "Operations", 200, saying="at most 200 operations")
def operations_of_a_patch(at, count):
    return patch_a_draft(at, [{"op": "add", "path": "/version", "value": "1"}] * count)


@edges.at("B2SHARE", "Operations", 30, saying="nested at most")
def nesting_of_a_record(at, depth):
    """The record and the innermost value each count as a level."""
    value = json.loads('{"a":' * (depth - 2) + "1" + "}" * (depth - 2))
    return patch_a_draft(at, [{"op": "add", "path": "/community_specific", "value": value}])


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
