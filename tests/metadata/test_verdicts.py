"""Our verdict on a change against pyshacl's on the whole graph that would result."""

import random
from collections import Counter

import pyshacl
import pytest
import rdflib
from rdflib.compare import isomorphic

from app.accounts import superadmin
from app.metadata import changes, documents, model, projection, terms
from app.metadata.changes import Method
from app.metadata.graph import Graph
from app.metadata.validation.compiled import compile_shape
from app.metadata.violations import Invalid
from connectors import rdf
from tests.support.metadata import EX, FS, PREFIXES

COMMON = """
ex:A a rdfs:Class, sh:NodeShape ; sh:property [ sh:path ex:p ; sh:class ex:B ; sh:maxCount 2 ],
    [ sh:path ex:n ; sh:datatype xsd:integer ; sh:maxCount 1 ; sh:minInclusive 1 ] .
ex:B a rdfs:Class, sh:NodeShape ; sh:property [ sh:path ex:q ; sh:class ex:C ; sh:nodeKind sh:IRI ],
    [ sh:path ex:n ; sh:in ( 1 2 "x" ) ], [ sh:path ex:p ; sh:maxCount 0 ; sh:severity sh:Warning ] .
ex:S sh:targetClass ex:C ; sh:closed true ; sh:ignoredProperties ( rdf:type ) ;
    sh:property [ sh:path ex:n ; sh:minCount 1 ], [ sh:path ex:p ] .
"""
FAR_REACHING = """
ex:A a rdfs:Class, sh:NodeShape ; sh:property [ sh:path ( ex:p ex:q ex:n ) ; sh:datatype xsd:integer ],
    [ sh:path [ sh:inversePath ex:q ] ; sh:maxCount 1 ; sh:not [ sh:class ex:C ] ] .
ex:B a rdfs:Class, sh:NodeShape ; sh:property [ sh:path [ sh:oneOrMorePath ex:p ] ; sh:node ex:Small ] .
ex:Small sh:property [ sh:path ex:n ; sh:maxCount 1 ] .
ex:S sh:targetObjectsOf ex:q ; sh:or ( [ sh:class ex:B ] [ sh:property [ sh:path ex:n ; sh:minCount 1 ] ] ) .
ex:U sh:targetSubjectsOf ex:q ; sh:property [ sh:path ex:q ; sh:disjoint ex:p ] .
"""
QUERYING = """
ex:A a rdfs:Class, sh:NodeShape ;
    sh:sparql [ sh:select "SELECT $this { $this <@p>/<@n> ?n FILTER (isNumeric(?n) && ?n < 1) }" ] .
ex:S sh:targetObjectsOf ex:q ; sh:node [ sh:sparql [ sh:select "SELECT $this { ?other <@n> 'x' }" ] ] .
ex:U sh:targetSubjectsOf ex:q ; ex:without 1.5 .
ex:V sh:targetNode ex:e3 ; sh:sparql [ sh:select "SELECT $this { ?other a <@D> }" ] .
ex:W sh:targetClass ex:C ; sh:property [ sh:path ex:n ; sh:minCount 1 ] .
ex:Without a sh:ConstraintComponent ; sh:parameter [ sh:path ex:without ] ;
    sh:validator [ a sh:SPARQLAskValidator ; sh:ask "ASK { FILTER NOT EXISTS { ?other <@n> $without } }" ] .
""".replace("@", EX)
THINGS = [f"ex:e{number}" for number in range(5)]
# Sent now and then, so that there are always links to break.
LINKED = """
ex:e0 a ex:A ; ex:p ex:e1 ; ex:n 1 . ex:e1 a ex:B ; ex:q ex:e2 ; ex:p ex:e4 ; ex:n 1 . ex:e2 a ex:C ; ex:n 1 .
ex:e3 a ex:A ; ex:p ex:e4 ; ex:n 2 . ex:e4 a ex:B ; ex:n 2 .
"""
VALUES = {
    "a": ["ex:A", "ex:B", "ex:C", "ex:D"],
    "ex:p": [*THINGS, "[ a ex:B ; ex:n 1 ]"],
    "ex:q": [*THINGS, "[ ex:n 2, 3 ]"],
    "ex:n": ["0", "1", "2", "01", '"x"', "1.5"],
}


def graph_of(turtle):
    return rdf.to_graph(rdf.parse((PREFIXES + turtle).encode(), rdf.TURTLE))


def stored(site):
    with site.read() as db:
        found = projection.triples_of(db, [each for each in Graph(db).everything() if each.startswith(EX)])
    return rdf.to_graph(t for triples in found.values() for t in triples if not t.predicate.value.startswith(FS))


def pyshacl_findings(graph, shapes):
    _, report, _ = pyshacl.validate(graph, shacl_graph=shapes)
    results = report.subjects(rdflib.SH.resultSeverity, rdflib.SH.Violation)
    focus = (report.value(each, rdflib.SH.focusNode) for each in results if (None, rdflib.SH.result, each) in report)
    return {str(each) if isinstance(each, rdflib.URIRef) else "blank" for each in focus}


def resulting(graph, method, body):
    """What the method means, worked out without the hub."""
    result = graph - body if method is Method.DELETE else graph + rdflib.Graph()
    if method is Method.PATCH:
        for subject, predicate in set(body.subject_predicates()):
            result.remove((subject, predicate, None))
    if method is not Method.DELETE:
        result += body
    for blank in [each for each in set(result.subjects()) if isinstance(each, rdflib.BNode)]:
        if (None, None, blank) not in result:
            result.remove((blank, None, None))
    return result


def random_change(chance, graph):
    method = chance.choice(list(Method))
    named = sorted(triple for triple in graph if not any(isinstance(each, rdflib.BNode) for each in triple))
    if method is Method.DELETE and named:
        return method, " ".join(each.n3() for each in chance.choice(named)) + " ."
    if chance.random() < 0.08:
        return Method.PATCH, f"ex:D rdfs:subClassOf {chance.choice(VALUES['a'])} ."
    # Each predicate once, and blank nodes by PATCH only, so that none is ever sent where it is already.
    chosen = {each: chance.choice(VALUES[each]) for each in chance.sample(sorted(VALUES), chance.randint(1, 2))}
    turtle = " ".join(f"{chance.choice(THINGS)} {predicate} {value} ." for predicate, value in chosen.items())
    return Method.PATCH if "[" in turtle else Method.PUT if method is Method.DELETE else method, turtle


@pytest.mark.parametrize(
    ("shapes", "steps"),
    [(COMMON, 120), (FAR_REACHING, 120), (QUERYING, 40)],
    ids=["common", "far-reaching", "querying"],
)
def test_our_verdict_is_that_of_pyshacl_on_the_whole_graph(open_site, tmp_path, shapes, steps, seed=4):
    (tmp_path / "site.ttl").write_text(PREFIXES + shapes)
    site, chance, outcomes = open_site(vocabulary=tmp_path / "site.ttl"), random.Random(seed), Counter()
    shapes_graph, graph = graph_of(shapes), rdflib.Graph()
    with site.read() as db:
        admin = superadmin.find(db)

    for step in range(steps):
        method, turtle = random_change(chance, graph) if step % 8 else (Method.PATCH, LINKED)
        body, blamed = graph_of(turtle), set()
        wanted = resulting(graph, method, body)
        try:
            with site.write(admin) as tx:
                changes.apply(tx, admin, method, documents.parse((PREFIXES + turtle).encode(), rdf.TURTLE))
        except Invalid as refusal:
            blamed = {each["subject"] if each["subject"].startswith(EX) else "blank" for each in refusal.details}
        assert blamed == pyshacl_findings(wanted, shapes_graph), f"{method} {turtle} on {graph.serialize()}"
        graph = graph if blamed else wanted
        outcomes["accepted" if not blamed else "own" if blamed <= set(map(str, body.subjects())) else "others"] += 1

    assert isomorphic(stored(site), graph)
    assert min(outcomes[each] for each in ("accepted", "own", "others")) >= 3


def test_the_compiled_check_clears_no_literal_that_pyshacl_refuses(tmp_path):
    datatypes = (
        "string integer long int nonNegativeInteger positiveInteger decimal double float boolean anyURI date dateTime"
    )
    texts = "|0|-1|+01|1.5|.5|1e3|9999999999|true|1 |x y|2024-02-29|2023-02-29|0000-01-01|2024-02-29T24:00:00"
    texts += "|2024-02-29T10:00:00.5Z|2024-02-29T10:00:00+99:00"
    shapes = "".join(f"ex:T sh:property [ sh:path ex:{each} ; sh:datatype xsd:{each} ] ." for each in datatypes.split())
    (tmp_path / "site.ttl").write_text(f"{PREFIXES} ex:T a rdfs:Class, sh:NodeShape . {shapes}")
    rules = compile_shape(model.load(tmp_path / "site.ttl").shapes, EX + "T").rules
    turtle = "".join(
        f'ex:x ex:{each} "{text}"^^xsd:{each} .' for each in datatypes.split() for text in texts.split("|")
    )
    said = documents.parse((PREFIXES + turtle).encode(), rdf.TURTLE).subjects[EX + "x"]

    cleared = [(p, value) for p, value in terms.pairs(said) if all(test(value) for test in rules[p][0].tests)]

    assert len(cleared) > 50
    graph = rdf.to_graph(rdf.Triple(rdf.NamedNode(EX + "x"), rdf.NamedNode(p), terms.to_rdf(v)) for p, v in cleared)
    assert not pyshacl_findings(
        graph + graph_of("ex:x a ex:T ."), graph_of(f"ex:T a rdfs:Class, sh:NodeShape . {shapes}")
    )
