"""Publications, catalogs and links under a site's profile."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import DCTERMS, FOAF, SKOS, Literal, URIRef

from app.fdp.graph import Graph
from app.fdp.shapes.quick_check import QuickCheck
from app.fdp.shapes.shape_set import ShapeSet
from app.fdp.shapes.violations import Authority
from connectors import rdf
from tests.support.fdp import DCAT, TURTLE, XSD, children, document, read, values, write
from tests.support.files import new_collection
from tests.support.hubs import ok
from tests.support.profiles import HABITATS, MARINE, SEA, SHACL, assert_conforms, load_marine, post, release, shapes_in
from tests.support.publishing import publish

VCARD = "http://www.w3.org/2006/vcard/ns#"
CONTACT = f'dcat:contactPoint [ <{VCARD}fn> "Desk" ; <{VCARD}hasEmail> <mailto:d@example.org> ]'
PUBLISHER = 'dct:publisher [ foaf:name "Sea Institute" ; foaf:mbox <mailto:sea@example.org> ]'
STATEMENTS = f"""@prefix sea: <{SEA}> .
<> sea:stations "12"^^xsd:nonNegativeInteger ; sea:permit <https://example.org/permits/7> ; {PUBLISHER} ;
   sea:habitat <https://example.org/habitats/h1> ;
   dct:creator [ foaf:name "Researcher, Example" ; foaf:mbox <mailto:r@example.org> ] .
<#distribution> sea:grade "checked" ."""
FIELDS = {
    "creators": [{"name": "Researcher, Example", "affiliation": "Example University"}],
    "contacts": [{"name": "Desk", "email": "desk@example.org"}],
    "keywords": ["plaice"],
    "identifiers": ["10.5555/survey"],
    "periods": [{"start": "2023", "end": "2024-02"}],
    "funding": [{"funder": "Example Foundation"}],
    "statements": STATEMENTS,
}
FILES = {"catch.csv": b"a,b\n", "empty.txt": b"", "graph.ttl": b"<urn:a> <urn:b> <urn:c> ."}


@pytest.fixture(scope="module")
def hub(start_hub):
    hub = start_hub()
    load_marine(hub.admin)
    ok(hub.admin.post("/fdp/vocabularies", content=HABITATS, params={"property": str(SEA.habitat)}))
    return hub


@pytest.fixture(scope="module")
def survey(hub):
    return publish(hub.admin, hub.new_workspace(), FILES, **FIELDS)


def test_all_that_is_served_of_a_publication_fits(hub, survey):
    shapes, parts = shapes_in(MARINE), children(hub.anonymous, survey.iri)
    for each in (survey.catalog, survey.iri, *parts):
        assert_conforms(read(hub.anonymous, each), shapes)

    assert len(parts) == 3, "the ZIP and two files: the profile has no place for the empty one"
    ok(hub.anonymous.get(survey.url("files/empty.txt")))
    for each in parts:
        said = read(hub.anonymous, each)
        assert (values(said, each, SEA.permit), values(said, each, SEA.grade)) == (
            ["https://example.org/permits/7"],
            ["checked"],
        )
    above = read(hub.anonymous, survey.catalog)
    assert values(above, survey.catalog, DCTERMS.publisher / FOAF.mbox) == ["mailto:sea@example.org"]


def test_what_the_hub_knows_is_stated_as_the_profile_asks(hub, survey):
    graph, iri = read(hub.anonymous, survey.iri), survey.iri

    assert graph.value(URIRef(iri), DCTERMS.issued).datatype == XSD.dateTime
    assert graph.value(URIRef(iri), DCTERMS.temporal / DCAT.endDate) == Literal(
        "2024-02-29T23:59:59Z", datatype=XSD.dateTime
    )
    assert values(graph, iri, DCTERMS.identifier) == ["https://doi.org/10.5555/survey"]
    assert values(graph, iri, DCTERMS.creator / FOAF.mbox) == ["mailto:r@example.org"]
    assert len(values(graph, iri, DCTERMS.creator)) == 1
    assert values(graph, iri, SEA.habitat / SKOS.prefLabel) == ["Mudflat"]
    assert "Sea Institute" in ok(hub.anonymous.get(survey.url("export/datacite"))).text


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"statements": None}, "dct:creator / foaf:mbox: Fill this in."),
        ({"statements": STATEMENTS.replace('"12"', '"0"')}, "stations>: Give 1 or more."),
        ({"statements": STATEMENTS.replace('"checked"', '"good"')}, "Choose one of: raw, checked."),
        ({"statements": f"{STATEMENTS}\n<> oops ."}, "line 6"),
        ({"statements": f"{STATEMENTS} <> dct:accessRights <urn:open> ."}, "comes from the publication's fields"),
        ({"statements": f'{STATEMENTS} </fdp> dct:title "Mine" .'}, "is not the dataset"),
        ({"keywords": []}, "dcat:keyword"),
    ],
)
def test_a_publication_is_refused_with_the_cause_and_stays(hub, survey, change, cause):
    before = hub.anonymous.get(survey.iri).content
    assert cause in ok(hub.admin.patch(survey.api, json=change), 400).json()["message"]
    assert hub.anonymous.get(survey.iri).content == before


def test_the_check_tells_what_the_profile_would_make_public(hub):
    collection = new_collection(hub.admin, hub.new_workspace(), FILES)
    answer = ok(hub.admin.post("/api/publications/check", json={"collection": collection, "license": "MIT", **FIELDS}))
    advice = " ".join(each["message"] for each in answer.json()["suggestions"])

    for each in ("total size of the closed files", "empty files", "catalog takes its publisher and contact point"):
        assert each in advice


def test_a_catalog_that_breaks_the_profile_is_not_made_public(hub):
    assert "dcat:contactPoint" in ok(hub.admin.post("/api/catalogs/", json={"title": "Bare"}), 400).text
    made = ok(hub.admin.post("/api/catalogs/", json={"title": "Bare", "state": "draft"})).json()
    ok(hub.admin.patch(f"/api/catalogs/{made['id']}", json={"state": "published"}), 400)
    ok(hub.admin.put(f"{made['iri']}/meta/state", json={"current": "PUBLISHED"}), 400)

    ok(hub.admin.put(made["iri"], content=document("catalog", f"{hub.url}/fdp", more=f"{CONTACT} ; {PUBLISHER}")))
    ok(hub.admin.patch(f"/api/catalogs/{made['id']}", json={"state": "published", "title": "Whole"}))

    assert_conforms(read(hub.anonymous, made["iri"]), shapes_in(MARINE))


def test_a_link_to_our_own_record_has_that_records_class(hub, survey):
    owner = hub.new_user()
    hidden = post(
        owner, "catalog", f"{hub.url}/fdp", f'a dcat:Catalog ; dct:title "Own" ; {CONTACT} ; {PUBLISHER}', publish=False
    )
    said = f'dcat:keyword "a" ; sea:stations "1"^^xsd:nonNegativeInteger ; sea:permit ex:p ; {CONTACT} ; {PUBLISHER}'
    dataset = post(
        owner,
        "dataset",
        hidden,
        f'a dcat:Dataset ; dct:title "D" ; {said} ; {PUBLISHER.replace("publisher", "creator")}',
    )
    own, others = (
        write(who, "dataservice", where, more=PUBLISHER, publish=False)
        for who, where in ((owner, hidden), (hub.admin, survey.catalog))
    )

    def status(service):
        more = f"dcat:byteSize 5 ; <{SEA.permit}> ex:p ; dcat:accessService <{service}>"
        return owner.post(
            "/fdp/distribution", content=document("distribution", dataset, more=more), headers=TURTLE
        ).status_code

    assert [status(each) for each in (own, dataset, others, "http://example.org/service")] == [201, 400, 400, 400]


CONSTRAINTS = [
    "sh:minCount 1",
    "sh:maxCount 1",
    "sh:nodeKind sh:IRI",
    "sh:nodeKind sh:BlankNodeOrLiteral",
    "sh:datatype xsd:integer\n",
    "sh:datatype xsd:date",
    "sh:datatype xsd:string",
    "sh:class ex:C",
    'sh:in (1 "a" ex:a)',
    "sh:hasValue ex:a",
    'sh:pattern "^a"',
    "sh:minLength 2\n",
    "sh:maxLength 1",
    "sh:minExclusive 0",
    "sh:maxInclusive 1.5",
    'sh:languageIn ("en")',
    "sh:uniqueLang true",
    "sh:severity sh:Warning\n",
    "sh:node [ sh:property [ sh:path ex:q ; sh:minCount 1 ; sh:severity sh:Warning ] ]",
    "sh:or ([ sh:datatype xsd:string ] [ sh:class ex:C ])\n",
    "sh:not [ sh:nodeKind sh:IRI ]",
    "sh:deactivated true",
]
VALUES = [
    '"a"',
    '"ab"@en',
    '"b"@en',
    '"a"@en-GB',
    '"a"@nl',
    "0",
    "1",
    "2.5",
    '"x"^^xsd:integer',
    '"2024-02-30"^^xsd:date',
    "ex:a",
    "[]",
    "[ a ex:C ; ex:q 1 ]",
]


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from(CONSTRAINTS), min_size=1, max_size=2, unique_by=lambda each: each.split()[0]),
    st.lists(st.sampled_from(VALUES), max_size=2),
)
def test_the_quick_check_clears_only_what_pyshacl_accepts(constraints, said):
    shapes = rdf.parse(
        f"{SHACL} ex:S sh:targetClass ex:T ; sh:property [ sh:path ex:p ; {' ; '.join(constraints)} ] .".encode(),
        rdf.TURTLE,
    )
    data = rdf.parse(f"{SHACL} ex:x a ex:T {''.join(f'; ex:p {each} ' for each in said)}.".encode(), rdf.TURTLE)

    assert not QuickCheck(ShapeSet((), shapes)).clears(Graph(data)) or Authority(shapes).report(data) is None


def test_shapes_as_other_sites_write_them_are_taken_and_met(start_hub):
    hub = start_hub()
    # No prefix is declared, sh:shape is from a draft of SHACL, and the hub has two addresses for the page.
    one_page = (
        "[] sh:targetClass dcat:Dataset ; sh:property [ sh:path dcat:landingPage ; sh:maxCount 1 ; sh:shape [] ] ."
    )
    release(hub.admin, "Dataset", one_page, "Resource")
    iri = publish(hub.admin, hub.new_workspace()).iri

    assert len(values(read(hub.anonymous, iri), iri, DCAT.landingPage)) == 1
