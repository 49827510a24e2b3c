import json
import subprocess

import pytest
import rdflib
from rdflib import DCTERMS, Literal

from tests.support.fdp import DCAT, HYDRA, children, document, read, set_state, values, write
from tests.support.hubs import ok, unique
from tests.support.outside import tool
from tests.support.publishing import publish

TRIPLES = 1203
GRAPH = "\ufeff@prefix : <http://example.org/> .\n" + "".join(f":s{n % 7} :p{n % 3} {n} .\n" for n in range(1200))
GRAPH += ':s0 :p0 0 . :s0 :says "a \\"b\\" & c"@EN ; :has [ :size "01"^^<http://www.w3.org/2001/XMLSchema#integer> ] .'
FILES = {"graph.ttl": GRAPH.encode(), "broken.nt": b"not triples", "table.csv": b"a,b\n"}


@pytest.fixture(scope="module")
def files(hub, steward):
    published = publish(steward, hub.new_workspace(steward), FILES)
    return {
        values(read(hub.anonymous, iri), iri, DCTERMS.title)[0]: iri for iri in children(hub.anonymous, published.iri)
    }


@pytest.fixture(scope="module")
def endpoint(hub, files):
    graph = read(hub.anonymous, files["graph.ttl"])
    [found] = values(graph, files["graph.ttl"], DCAT.accessService / DCAT.endpointURL)
    return found


class Page:
    def __init__(self, client, url, **pattern):
        response = ok(client.get(url, params=pattern or None, headers={"Accept": "application/n-quads"}))
        graphs = rdflib.Dataset().parse(data=response.content, format="nquads")
        controls = graphs.graph(rdflib.URIRef(f"{str(url).partition('?')[0]}#metadata"))
        self.triples = set(graphs.default_graph)
        [self.total] = map(int, values(controls, str(response.url), HYDRA.totalItems))
        self.next = next(iter(values(controls, str(response.url), HYDRA.next)), None)


def comunica(endpoint, query):
    command = [tool("comunica-sparql", folder="comunica"), "-t", "application/sparql-results+json", endpoint, query]
    answer = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return [{name: each["value"] for name, each in row.items()} for row in json.loads(answer)["results"]["bindings"]]


def test_the_pages_of_a_file_hold_each_triple_once(hub, endpoint):
    pages = [Page(hub.anonymous, endpoint)]
    while pages[-1].next:
        pages.append(Page(hub.anonymous, pages[-1].next))

    triples = [each for page in pages for each in page.triples]
    assert [page.total for page in pages] == [TRIPLES] * 3
    assert len(triples) == len(set(triples)) == TRIPLES
    assert not any(isinstance(term, rdflib.BNode) for each in triples for term in each)


@pytest.mark.parametrize(
    ("pattern", "total"),
    [
        ({"subject": "http://example.org/s1"}, 172),
        ({"subject": "?s", "predicate": "http://example.org/p1", "object": ""}, 400),
        ({"subject": "http://example.org/s1", "predicate": "http://example.org/p1"}, 58),
        ({"object": '"8"^^http://www.w3.org/2001/XMLSchema#integer'}, 1),
        ({"object": '"01"^^http://www.w3.org/2001/XMLSchema#integer'}, 1),
        ({"subject": "http://example.org/s0", "object": '"a "b" & c"@en'}, 1),
        ({"object": '"8"'}, 0),
        ({"subject": '"a literal"'}, 0),
    ],
)
def test_a_pattern_is_counted_exactly(hub, endpoint, pattern, total):
    page = Page(hub.anonymous, endpoint, **pattern)
    assert (page.total, len(page.triples), page.next) == (total, total, None)


@pytest.mark.parametrize("query", ["subject=relative", "object=%22open", "object=%22x%22@", "page=0", "page=x"])
def test_a_malformed_pattern_is_refused(hub, endpoint, query):
    assert hub.anonymous.get(f"{endpoint}?{query}").status_code == 400


def test_only_readable_rdf_is_served(hub, files):
    assert "line 1" in ok(hub.anonymous.get(f"{files['broken.nt']}/fragments"), 409).json()["message"]
    assert hub.anonymous.get(f"{files['table.csv']}/fragments").status_code == 404
    assert (None, DCAT.accessService, None) not in read(hub.anonymous, files["table.csv"])


def test_a_withdrawn_file_has_no_fragments(hub, steward):
    published = publish(steward, hub.new_workspace(steward), {"one.nt": b"<urn:a:a> <urn:a:b> <urn:a:c> .\n"})
    [iri] = (each for each in children(hub.anonymous, published.iri) if not each.endswith("zip"))
    assert Page(hub.anonymous, f"{iri}/fragments").total == 1

    ok(steward.delete(published.api))

    assert hub.anonymous.get(f"{iri}/fragments").status_code == 410
    assert Page(hub.anonymous, f"{hub.url}/fdp/fragments", subject=iri).total == 0


def test_the_metadata_fragments_follow_what_is_public(hub, steward, catalog):
    def stating(value):
        return Page(hub.anonymous, f"{hub.url}/fdp/fragments", object=value)

    first, second = unique("first"), unique("second")
    dataset = write(steward, "dataset", catalog, more=f'ex:note "{first}"', publish=False)
    assert stating(f'"{first}"').total == stating(dataset).total == 0

    ok(set_state(steward, dataset, "PUBLISHED"))
    about = Page(hub.anonymous, f"{hub.url}/fdp/fragments", subject=dataset)
    assert about.triples == set(read(hub.anonymous, dataset).triples((rdflib.URIRef(dataset), None, None)))
    assert (rdflib.URIRef(catalog), DCAT.dataset, rdflib.URIRef(dataset)) in stating(dataset).triples

    ok(steward.put(dataset, content=document("dataset", catalog, more=f'ex:note [ ex:text "{second}" ]')))
    assert stating(f'"{first}"').total == 0
    assert [each[2] for each in stating(f'"{second}"').triples] == [Literal(second)]

    ok(set_state(steward, catalog, "DRAFT"))
    assert stating(f'"{second}"').total == stating(dataset).total == stating(catalog).total == 0
    assert Page(hub.anonymous, f"{hub.url}/fdp/fragments", subject=f"{hub.url}/fdp#publisher").total > 0


def test_comunica_counts_exactly(endpoint):
    query = """PREFIX : <http://example.org/> SELECT ?all ?joined {
        { SELECT (COUNT(*) AS ?all) { ?s ?p ?o } }
        { SELECT (COUNT(*) AS ?joined) { ?s :says ?text ; :has [ ?p ?o ] } } }"""
    assert comunica(endpoint, query) == [{"all": str(TRIPLES), "joined": "1"}]


def test_comunica_follows_the_metadata(hub, steward, catalog):
    write(steward, "dataset", catalog, "Found through fragments")
    query = f"SELECT ?title {{ <{catalog}> <{DCAT.dataset}> ?dataset . ?dataset <{DCTERMS.title}> ?title }}"
    assert comunica(f"{hub.url}/fdp/fragments", query) == [{"title": "Found through fragments"}]
