"""A steward who knows no RDF loads a profile, and then describes and publishes under it."""

import re
from contextlib import closing

import pytest
from playwright.sync_api import expect
from rdflib import DCTERMS, FOAF, RDF, RDFS, BNode, Literal, Namespace, URIRef
from rdflib.compare import isomorphic

from app.catalog.record import ROOT_ID
from app.web.pages.records.shape_fields import key_of
from connectors.rdf import NamedNode
from tests.support.browser import Session, form_values, main_of, text_of
from tests.support.fdp import DCAT, FDP, OLD, XSD, children, read, values
from tests.support.files import new_collection
from tests.support.hubs import ok, unique, wait_for
from tests.support.outside import sample
from tests.support.profiles import (
    HABITATS,
    MARINE,
    SCHEMAS,
    SEA,
    SHACL,
    assert_conforms,
    by_name,
    load_marine,
    post,
    shapes_in,
)

ADMS = Namespace("http://www.w3.org/ns/adms#")
FILES = {"catch.csv": b"a,b\n1,2\n", "notes.txt": b"Windy."}


def fill(within, texts):
    for label, text in texts.items():
        within.get_by_label(re.compile(rf"^{label}( \*)?$")).first.fill(text)


def row(tab, noun):
    return tab.get_by_role("group", name=noun, exact=True).last


def press(tab, name):
    with tab.expect_navigation():
        tab.get_by_role("button", name=name, exact=True).last.click()


def load_profile(tab, files, name):
    tab.visit("/manage/schemas")
    tab.get_by_label("Files of shapes").set_input_files(files)
    press(tab, "Load as drafts")
    tab.check(f"{name}-release")
    press(tab, "Release")
    expect(tab.locator("main").get_by_text("Released.")).to_be_visible()


def start_publication(tab, hub):
    new_collection(hub.admin, hub.new_workspace(), FILES, name=(name := unique("survey")))
    tab.visit(f"/publications/new?collection={name}")
    fill(tab, {"Title": "Plaice in the estuary", "Description": "Counted by hand.", "Keywords": "plaice"})
    tab.get_by_label("Licence *").first.select_option("CC-BY-4.0")


def confirm(tab, name):
    press(tab, "Review")
    expect(tab.get_by_role("heading", level=1)).to_have_text("This is what will be public", timeout=3000)
    tab.check(f"{name}-review")
    tab.get_by_label("I have checked this").check()
    press(tab, "Publish")
    return tab.url


def facts(graph, node, site, path=()):
    """What is said of a node and of its parts, each as the properties that lead to a value that is not the site's."""
    for predicate, value in graph.predicate_objects(node):
        if not isinstance(value, BNode) and not str(value).startswith(site):
            yield (*path, predicate), value
        is_part = isinstance(value, BNode) or not str(value).startswith(site) or "#" in value
        if is_part and len(path) < 3:
            yield from facts(graph, value, site, (*path, predicate))


def test_a_collection_is_published_under_health_ris_shapes_and_harvested_whole(start_hub, open_tab):
    files = sorted(sample("fdp/health-ri/fdp-shapes").glob("*.ttl"))
    hub, harvester = start_hub(), start_hub()
    tab = open_tab(hub.url).sign_in(hub.admin)
    load_profile(tab, files, "health-ri")
    start_publication(tab, hub)
    tab.expect_refusal(400)
    fill(row(tab, "Creator"), {"Name": "Researcher, Example"})
    press(tab, "Review")

    expect(row(tab, "Creator").get_by_text("Fill this in.")).to_have_count(3)
    expect(row(tab, "Publisher").get_by_text("Fill this in.")).to_have_count(3)
    tab.check("health-ri-form")
    agent = {"Email": "r@example.org", "Identifier": "https://example.org/id/1", "URL": "https://example.org/"}
    fill(row(tab, "Creator"), agent)
    fill(row(tab, "Publisher"), agent | {"Name": "Sea Institute"})
    fill(row(tab, "Contact"), {"Name": "Data desk", "E-mail address": "desk@example.org"})
    dataset = confirm(tab, "health-ri")

    tab.check("health-ri-dataset")
    expect(tab.get_by_role("term").filter(has_text="Applicable legislation")).to_be_visible()
    catalog = values(read(hub.anonymous, dataset), dataset, DCTERMS.isPartOf)[0]
    parts = children(hub.anonymous, dataset)
    assert len(parts) == 3
    for kind, iris in (("Catalog", [catalog]), ("Dataset", [dataset]), ("Distribution", parts)):
        shapes = shapes_in(each for each in files if each.stem in (kind, "Resource"))
        for each in iris:
            assert_conforms(read(hub.anonymous, each), shapes)

    source = {"name": "Node", "protocol": "fdp", "url": f"{hub.url}/fdp"}
    source_id = ok(harvester.admin.post("/api/harvest/sources", json=source)).json()["id"]
    ok(harvester.admin.post(f"/api/harvest/sources/{source_id}/runs", json={}), 200, 201, 202, 409)
    [copy] = wait_for(lambda: children(harvester.anonymous, f"{harvester.url}/fdp/catalog/{source_id}"))

    def all_facts(site, iris):
        return {fact for each in iris for fact in facts(read(site.anonymous, each), URIRef(each), hub.url)}

    # Each site dates its own record, and says who may read that.
    of_the_site = {each[name] for each in (FDP, OLD) for name in ("metadataIssued", "metadataModified")}
    for ours, theirs in (([dataset], [copy]), (parts, children(harvester.anonymous, copy))):
        lost = all_facts(hub, ours) - all_facts(harvester, theirs)
        assert not [each for each in lost if each[0][0] not in of_the_site]

    def described_there():
        graph = read(harvester.anonymous, f"/fdp/catalog/{source_id}")
        return set(facts(graph, URIRef(catalog), hub.url))

    renamed = {RDF.type: DCTERMS.type, FDP.metadataIdentifier: ADMS.identifier, OLD.metadataIdentifier: ADMS.identifier}
    said = {((renamed.get(path[0], path[0]), *path[1:]), value) for path, value in all_facts(hub, [catalog])}
    assert not said - wait_for(described_there)


@pytest.fixture(scope="module")
def hub(start_hub):
    hub = start_hub(fdp_index=True)
    load_marine(hub.admin)
    return hub


@pytest.fixture
def steward(tab, hub):
    return tab.sign_in(hub.admin)


@pytest.fixture
def admin(hub):
    with closing(Session(hub.url, hub.admin)) as signed_in:
        yield signed_in


PARTIES = """dct:publisher [ foaf:name "Sea Institute" ; foaf:mbox <mailto:sea@example.org> ] ;
    dcat:contactPoint [ <http://www.w3.org/2006/vcard/ns#fn> "Desk" ;
                        <http://www.w3.org/2006/vcard/ns#hasEmail> <mailto:d@example.org> ]"""


@pytest.fixture(scope="module")
def catalog(hub):
    return post(hub.admin, "catalog", f"{hub.url}/fdp", f'a dcat:Catalog ; dct:title "Coast" ; {PARTIES}')


def test_the_publishing_form_follows_the_shapes_and_keeps_what_was_entered(hub, steward, admin, catalog):
    tab, series = (
        steward,
        post(hub.admin, "dataset-series", catalog, f'a dcat:DatasetSeries ; dct:title "Years" ; {PARTIES}'),
    )
    tab.visit("/manage/vocabularies")
    tab.get_by_label("SKOS file").set_input_files(
        {"name": "Habitats.ttl", "mimeType": "text/turtle", "buffer": HABITATS.encode()}
    )
    tab.get_by_label("For the field", exact=True).select_option(label="Habitat")
    press(tab, "Load")
    tab.check("vocabularies")
    start_publication(tab, hub)
    tab.get_by_label("Catalog").select_option(label="Coast")
    fill(row(tab, "Creator"), {"Name": "Researcher, Example", "Mailbox": "r@example.org"})
    fill(row(tab, "Publisher"), {"Name": "Sea Institute", "Mailbox": "sea@example.org"})
    fill(row(tab, "Contact"), {"Name": "Desk", "E-mail address": "desk@example.org"})
    for label, typed, offered in (("Habitat", "wa", "Mudflat"), ("Series", "yea", "Years")):
        fill(tab, {label: typed})
        tab.get_by_role("option", name=offered).click()
    tab.get_by_label("Sea state").select_option(label="Rough sea")
    for each in ("More of the profile", "Each distribution"):
        tab.get_by_role("link", name=each).click()
    tab.get_by_label("Grade", exact=True).select_option("checked")
    tab.get_by_role("button", name="Add vessel").click()
    fill(row(tab, "Vessel"), {"Vessel name": "Tern", "Call sign": "pb"})
    fill(tab, {"Stations": "0", "Tow time": "30 minutes"})
    tab.expect_refusal(400)
    press(tab, "Review")

    expect(tab.get_by_label("Stations")).to_have_accessible_description(re.compile("Give 1 or more.*How many places"))
    expect(tab.get_by_label("Call sign")).to_have_accessible_description("A call sign is four capitals.")
    tab.check("marine-form")
    fill(tab, {"Stations": "12", "Call sign": "PBAA"})
    iri = confirm(tab, "marine")

    tab.check("marine-dataset")
    for each in ("Rough sea", "Mudflat", "Tern", "Years", "30 minutes"):
        expect(tab.get_by_role("definition").get_by_text(each, exact=True).first).to_be_visible()
    graph = read(hub.anonymous, iri)
    assert_conforms(graph, shapes_in(MARINE))
    assert graph.value(URIRef(iri), SEA.towTime) == Literal("PT30M", datatype=XSD.duration)
    assert values(graph, iri, SEA.permit) == ["https://example.org/permits/general"]
    assert values(read(hub.anonymous, series), series, DCAT.seriesMember) == [iri]

    route = f"/publications/{iri.rpartition('/')[2]}"
    before, shown = hub.admin.get(f"/api{route}").json(), form_values(admin.read(f"{route}/edit"))
    admin.submit(f"{route}/edit", **shown, step="publish", agreed="on")
    assert hub.admin.get(f"/api{route}").json()["statements"] == before["statements"]
    admin.submit(f"{route}/edit", **shown | {"creators.0.name": "Other, Name", "seen": ""}, step="publish", agreed="on")
    after = read(hub.anonymous, iri)
    assert [values(after, iri, DCTERMS.creator / each) for each in (FOAF.name, FOAF.mbox)] == [
        ["Other, Name"],
        ["mailto:r@example.org"],
    ]


def test_a_type_of_the_sites_own_is_set_up_and_filled_in_the_browser(hub, steward, catalog):
    tab = steward
    shapes = """sea:Station a sh:NodeShape ; sh:targetClass sea:Station ; sh:property
        [ sh:path sea:opened ; sh:name "opened" ; sh:minCount 1 ; sh:maxCount 1 ; sh:datatype xsd:date ] ."""
    tab.visit("/manage/schemas/new")
    tab.expect_refusal(400)
    fill(tab, {"Name": "Station", "Shapes": f"{SHACL}{shapes}".replace("sh:maxCount 1", 'sh:maxCount "one"')})
    press(tab, "Save the draft")
    expect(tab.get_by_label("Shapes")).to_have_accessible_description(re.compile(r"Line \d"))
    tab.check("schema")
    fill(tab, {"Shapes": f"{SHACL}{shapes}"})
    press(tab, "Save the draft")
    press(tab, "Release")
    tab.check("schemas")
    tab.visit("/manage/types/new")
    fill(tab, {"Name": "Station", "URL prefix": "station"})
    tab.get_by_role("checkbox", name="Station").check()
    tab.get_by_label("Lies below").select_option(label="Catalog")
    tab.check("record-type")
    press(tab, "Save")
    tab.check("record-types")

    tab.visit(catalog)
    tab.get_by_role("link", name="Add station").click()
    fill(tab, {"Title": "Pier"})
    press(tab, "Publish")
    expect(tab.get_by_label("Opened")).to_have_accessible_description("Fill this in.")
    press(tab, "Save draft")
    ok(hub.anonymous.get(station := tab.url), 403)
    tab.get_by_role("link", name="Edit").click()
    fill(tab, {"Opened": "2020-02-29"})
    tab.check("record-form")
    press(tab, "Publish")

    tab.check("station")
    assert read(hub.anonymous, station).value(URIRef(station), SEA.opened) == Literal("2020-02-29", datatype=XSD.date)
    tab.visit(catalog)
    expect(tab.get_by_role("link", name="Pier")).to_be_visible()
    tab.check("catalog-with-stations")


def test_a_form_changes_only_what_was_changed_in_it(hub, admin, catalog):
    said = f"""a dcat:Dataset ; dct:title "Trawl"@en, "Sleep"@nl ; dcat:keyword "a", "b" ; sea:permit ex:p ; {PARTIES} ;
        sea:stations "3"^^xsd:nonNegativeInteger ; dct:issued "2020-01-02T03:04:05.5+01:00"^^xsd:dateTime ;
        dct:creator ex:me ; ex:unknown [ ex:depth 1.50 ] ; sea:remark "Two\\nlines"@en .
        ex:me foaf:name "Me" ; foaf:mbox <mailto:me@example.org> ; ex:shoe 42"""
    iri = post(hub.admin, "dataset", catalog, said)
    route, stations = f"/records/{iri.rpartition('/')[2]}/edit", key_of(NamedNode(str(SEA.stations)))

    def stated():
        graph = read(hub.anonymous, iri)
        for each in (FDP.metadataModified, OLD.metadataModified, SEA.stations):
            graph.remove((None, each, None))
        return graph

    before, shown = stated(), form_values(admin.read(route))
    admin.submit(route, **shown | {stations: "4"}, step="publish")

    assert isomorphic(stated(), before)
    assert values(read(hub.anonymous, iri), iri, SEA.stations) == ["4"]
    assert "Someone else changed" in text_of(admin.submit(route, 400, **shown, step="publish"))


@pytest.mark.parametrize("prefix", ["catalog", "dataservice", "dataset-series"])
def test_each_built_in_type_is_made_shared_and_deleted_by_form(hub, admin, catalog, prefix):
    parent = ROOT_ID if prefix == "catalog" else catalog.rpartition("/")[2]
    route, colleague = f"/records/new?type={prefix}&parent={parent}", hub.new_user()
    shown, title = form_values(admin.read(route)), key_of(NamedNode(str(DCTERMS.title)))
    named = {
        next(name for name in shown if re.fullmatch(rf"{title}(\.0\.text)?", name) and not any(shown[name])): "Made"
    }
    iri = str(ok(admin.post(route, data=shown | named | {"step": "draft"})).url)
    own = f"/records/{iri.rpartition('/')[2]}"

    assert (URIRef(iri), RDFS.label, Literal("Made")) in read(hub.admin, iri)
    ok(colleague.get(iri), 403)
    assert colleague.username in text_of(admin.submit(f"{own}/members", person=colleague.username, role="contributor"))
    assert (URIRef(iri), RDF.type, DCAT.Resource) in read(colleague, iri)
    admin.submit(f"{own}/delete")
    ok(hub.admin.get(iri), 404)


def test_schemas_are_imported_after_their_effect_was_shown(hub, start_hub, open_tab):
    other = start_hub()
    with closing(Session(hub.url, hub.admin)) as admin:
        for each in map(by_name(hub.admin, SCHEMAS).get, ("Dataset", "Catalog")):
            admin.submit(f"/manage/schemas/{each['uuid']}/change", step="offer", version="1.0.0")
    post(other.admin, "catalog", f"{other.url}/fdp", 'a dcat:Catalog ; dct:title "Bare"')
    tab = open_tab(other.url).sign_in(other.admin)
    tab.visit("/manage/schemas/import")
    fill(tab, {"Its address": f"{hub.url}/fdp"})
    press(tab, "List its schemas")
    for each in tab.get_by_role("checkbox").all():
        each.check()
    press(tab, "See the effect")
    expect(tab.locator("main")).to_contain_text(re.compile("would stop fitting.*Bare.*dcat:contactPoint", re.S))
    tab.check("schema-import")
    press(tab, "Import")
    expect(tab.locator("main")).to_contain_text("1.0.0, imported")


def test_an_entry_of_the_index_is_shown_and_accepted(hub, steward):
    ok(hub.anonymous.post("/fdp/", json={"clientUrl": f"{hub.url}/fdp"}))
    wait_for(lambda: "Active" in text_of(main_of(hub.anonymous.get("/data-points"))))
    steward.visit("/")
    steward.get_by_role("link", name="Index", exact=True).click()
    steward.check("fdp-index")
    with steward.expect_navigation():
        steward.get_by_role("button", name="Accept").click()
    expect(steward.get_by_text("Harvested here")).to_be_visible()


@pytest.mark.parametrize("odd", ["a\x00b", "\x1b", "<urn:a> .", "x" * 3000, "99999-13-01", "http://["])
def test_odd_input_is_answered(hub, admin, catalog, odd):
    new_collection(hub.admin, hub.new_workspace(), FILES, name=(name := unique("odd")))
    routes = [f"/records/new?type=dataset&parent={catalog.rpartition('/')[2]}", f"/publications/new?collection={name}"]
    for route in (*routes, "/manage/types/new", "/manage/schemas/new"):
        shown = form_values(admin.read(route))
        filled = {key: odd for key in shown if not shown[key][0].endswith(".")}
        assert admin.post(route, data=shown | filled | {"step": "review"}).status_code < 500
    asked = admin.get("/records/new", params={"type": "dataset", "parent": odd})
    assert 400 <= asked.status_code < 500
    for kind in (odd, f"dataset {SEA.habitat}", f"dataset {DCAT.inSeries}"):
        assert hub.admin.post("/records/suggestions", json={"query": odd, "resourceType": kind}).status_code < 500
