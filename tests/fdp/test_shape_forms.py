"""Profiles that are written in the less usual ways still give a form, and still let records in."""

from contextlib import closing

import pytest
from rdflib import DCTERMS

from app.catalog.record import ROOT_ID
from app.web.pages.records.shape_fields import key_of
from connectors.rdf import NamedNode
from tests.support.browser import Session, form_values, text_of
from tests.support.fdp import TURTLE, document, read, values, write
from tests.support.hubs import ok
from tests.support.profiles import SEA, SHACL, add_type, release

STATION = """sea:Station sh:targetClass sea:Station ; sh:property
    [ sh:path ( sea:mooring sea:depth ) ; sh:name "Depth" ; sh:minCount 1 ; sh:maxCount 1 ;
      sh:datatype xsd:integer ; sh:minInclusive 1 ] ,
    [ sh:path [ sh:alternativePath ( sea:code sea:oldCode ) ] ; sh:minCount 1 ] ,
    [ sh:path [ sh:inversePath sea:near ] ; sh:maxCount 3 ] ."""


@pytest.fixture(scope="module")
def hub(start_hub):
    return start_hub()


def name_of(predicate):
    return key_of(NamedNode(str(predicate)))


def test_a_path_of_several_steps_gets_fields_and_its_violations_stand_there(hub):
    schema = release(hub.admin, "Station", SHACL + STATION, "Resource")
    add_type(hub.admin, "Station", "station", schema, "FAIR Data Point", str(SEA.station))
    route = f"/records/new?type=station&parent={ROOT_ID}"
    depth, code = f"{name_of(SEA.mooring)}.0.{name_of(SEA.depth)}", name_of(SEA.code)

    def fault_at(page, name):
        described_by = page.xpath(f".//input[@name='{name}']/@aria-describedby")[0].split()
        return " ".join(text_of(found) for each in described_by for found in page.xpath(f".//*[@id='{each}']"))

    with closing(Session(hub.url, hub.admin)) as admin:
        shown = form_values(admin.read(route)) | {name_of(DCTERMS.title): "Pier", "step": "publish"}
        refused = admin.submit(route, 400, **shown | {depth: "0"})
        assert "Give 1 or more." in fault_at(refused, depth)
        assert "Fill this in." in fault_at(refused, code)
        assert "does not fit the profile" not in text_of(admin.submit(route, 400, **shown))

        page = ok(admin.post(route, data=shown | {depth: "12", code: "P1"}))

    graph = read(hub.anonymous, iri := str(page.url))
    assert (values(graph, iri, SEA.mooring / SEA.depth), values(graph, iri, SEA.code)) == (["12"], ["P1"])
    assert "Depth" in page.text


def test_a_shape_that_two_schemas_give_differently_holds_as_the_records_own_has_it(hub):
    for name, most in (("Catalog", 1), ("Dataset", 2)):
        shared = f"sea:signs sh:path sea:sign ; sh:maxCount {most} ."
        release(
            hub.admin,
            name,
            f"{SHACL} sea:{name} sh:targetClass dcat:{name} ; sh:property sea:signs . {shared}",
            "Resource",
        )
    catalog = write(hub.admin, "catalog", f"{hub.url}/fdp")

    def answer(layer, parent, signs):
        body = document(layer, parent, more=f"<{SEA.sign}> {signs}")
        return hub.admin.post(f"/fdp/{layer}", content=body, headers=TURTLE)

    ok(answer("dataset", catalog, "1, 2"), 201)
    assert "MaxCount" in ok(answer("dataset", catalog, "1, 2, 3"), 400).text
    assert "MaxCount" in ok(answer("catalog", f"{hub.url}/fdp", "1, 2"), 400).text
