import json

import jsonschema
import pytest
import rdflib
from lxml import etree

from app.errors import ConfigurationError
from tests.support.hubs import ok, unique
from tests.support.instruments import SONDE, register
from tests.support.outside import FIXTURES, sample
from tests.support.publishing import publish
from tests.support.staged import StagedHub

XML = {"Content-Type": "application/xml"}
SITE = "https://example.org/terms/"


def oai(stage, **arguments):
    return ok(stage.anonymous.get("/oai", params=arguments)).text


def test_both_forms_of_pidinst_come_back_whole(stage, steward):
    made = register(steward, name=SONDE["name"])
    as_json = ok(stage.anonymous.get(f"{made['api']}/export/pidinst-json")).json()
    as_xml = ok(stage.anonymous.get(f"{made['api']}/export/pidinst")).content
    assert as_json.items() >= SONDE.items() and as_json["landingPage"] == made["iri"]

    stage.run_jobs()
    with_doi = ok(stage.anonymous.get(f"{made['api']}/export/pidinst")).content
    assert b'identifierType="URL"' in as_xml and b'<identifier identifierType="DOI"' in with_doi
    assert ok(steward.post("/api/instruments/", content=with_doi, headers=XML), 201).json().items() >= SONDE.items()


def test_exports_fit_the_published_schemas(stage, steward):
    api = register(steward)["api"]
    schema = etree.XMLSchema(etree.parse(sample("oai-pmh/xsd/pidinst-1.0.xsd")))
    schema.assertValid(etree.fromstring(stage.anonymous.get(f"{api}/export/pidinst").content))
    json_schema = json.loads(sample("oai-pmh/xsd/pidinst-1.0.schema.json").read_text())
    jsonschema.validate(stage.anonymous.get(f"{api}/export/pidinst-json").json(), json_schema)
    responses = etree.XMLSchema(etree.parse(sample("oai-pmh/xsd/all.xsd")))
    for prefix in ("oai_dc", "datacite", "oai_datacite", "eudatcore", "eudatextended"):
        page = oai(stage, verb="ListRecords", set="instruments", metadataPrefix=prefix)
        assert "Sonde" in page
        responses.assertValid(etree.fromstring(page.encode()))


@pytest.mark.parametrize("name", ["pidinst-hzb-nanocluster.xml", "pidinst-hzb-mx-14-1-pilatus.xml"])
def test_real_records_are_taken(steward, name):
    document = sample(f"oai-pmh/examples/{name}").read_bytes()
    made = ok(steward.post("/api/instruments/?state=draft", content=document, headers=XML), 201).json()
    assert (made["name"], made["state"]) == (etree.fromstring(document).findtext("name"), "draft")
    assert made["alternateIdentifiers"][-1]["alternateIdentifier"] == etree.fromstring(document).findtext("identifier")


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"owners": []}, "owners"),
        ({"manufacturers": None}, "manufacturers"),
        ({"name": " \x00"}, "name"),
        ({"colour": "red"}, "colour"),
        ({"owners": [{"ownerName": "A", "ownerContact": "desk"}]}, "ownerContact"),
        ({"dates": [{"date": "01/04/2021", "dateType": "Commissioned"}]}, "dates"),
        ({"dates": [*SONDE["dates"], {"date": "2020-01-01", "dateType": "DeCommissioned"}]}, "before"),
        ({"identifier": {"identifier": "SN-1", "identifierType": "DOI"}}, "identifier"),
        ({"extensions": {"building": "North"}}, "building"),
        ({"state": "withdrawn"}, "state"),
    ],
)
def test_a_bad_value_is_refused_by_name(steward, fields, named):
    assert named in ok(steward.post("/api/instruments/", json=SONDE | fields), 400).json()["message"]


def test_an_instrument_gets_identifiers_and_is_harvested_until_withdrawn(stage, steward, datacite, handles):
    made = register(steward)
    stage.run_jobs()
    shown = ok(steward.get(made["api"])).json()
    doi = shown["identifier"]["identifier"]
    assert datacite.entries[doi]["url"] == made["iri"] and 'resourceTypeGeneral="Instrument"' in datacite.xml(doi)
    assert made["iri"] in [handles.values(each)["URL"] for each in handles.entries]

    ok(steward.patch(made["api"], json=shown | {"name": "Renamed sonde"}))
    stage.run_jobs()
    assert "Renamed sonde" in datacite.xml(doi)
    assert doi in oai(stage, verb="ListRecords", set="instruments", metadataPrefix="datacite")
    assert made["id"] not in oai(stage, verb="ListIdentifiers", set="openaire_data", metadataPrefix="oai_dc")

    ok(steward.delete(made["api"], params={"reason": "Entered twice"}))
    stage.run_jobs()
    identifier = f"oai:{stage.hub.settings.oai_repository_identifier}:{made['id']}"
    assert 'status="deleted"' in oai(stage, verb="GetRecord", identifier=identifier, metadataPrefix="oai_dc")
    assert datacite.entries[doi]["state"] == "registered"
    ok(stage.anonymous.get(made["api"]), 410)
    assert ok(steward.patch(made["api"], json={"state": "published"})).json()["identifier"]["identifier"] == doi


def test_datasets_follow_their_instrument(stage, steward, team):
    made, renamed = register(steward), unique("Sonde ")
    by_iri = publish(steward, team, {}, instruments=[{"identifier": made["iri"]}])
    publish(steward, team, {}, instruments=[{"identifier": made["iri"]}], state="draft")
    stage.run_jobs()
    doi = ok(steward.patch(made["api"], json={"name": renamed})).json()["identifier"]["identifier"]
    by_doi = publish(steward, team, {}, instruments=[{"identifier": f"https://doi.org/{doi.upper()}"}])

    found = ok(stage.anonymous.get("/api/datasets", params={"instrument": renamed})).json()
    assert {each["iri"] for each in found["results"]} == {by_iri.iri, by_doi.iri}
    assert renamed in [each["value"] for each in found["facets"]["instrument"]]
    assert [each["iri"] for each in stage.anonymous.get(f"{made['api']}/datasets").json()] == [by_doi.iri, by_iri.iri]
    related = etree.fromstring(stage.anonymous.get(by_iri.url("export/datacite")).content)
    assert related.findtext(".//{*}relatedIdentifier[@relationType='IsCollectedBy']") == doi


def test_a_draft_is_its_editors_alone(stage, steward, team):
    made, other = register(steward, state="draft"), stage.new_user()
    dataset = publish(steward, team, {}, instruments=[{"identifier": made["iri"]}])
    assert made["name"] not in stage.anonymous.get(dataset.url("export/datacite")).text
    assert made["id"] not in oai(stage, verb="ListIdentifiers", metadataPrefix="oai_dc")
    for client, total in ((stage.anonymous, 0), (other, 0), (steward, 1)):
        assert ok(client.get("/api/instruments/", params={"q": made["name"]})).json()["total"] == total
    ok(other.get(f"{made['api']}/export/turtle"), 403)
    ok(other.patch(made["api"], json={"state": "published"}), 403)

    ok(steward.put(f"{made['api']}/editors/{other.id}"))
    ok(other.patch(made["api"], json={"state": "published"}))
    assert made["name"] in stage.anonymous.get(dataset.url("export/datacite")).text


def test_instruments_stay_out_of_the_fdp_and_the_dataset_search(stage, steward):
    made = register(steward)
    for url in ("/fdp", "/fdp/meta", "/fdp/fragments", "/api/datasets"):
        assert made["id"] not in ok(steward.get(url)).text
    assert ok(steward.post("/fdp/search", json={"query": made["name"]})).json() == []
    ok(steward.get(f"/fdp/instrument/{made['id']}"), 404)
    assert made["iri"] in stage.anonymous.get("/sitemap.xml").text


def test_a_site_adds_fields_and_rules(tmp_path):
    shapes = [str(FIXTURES / "instruments" / "shapes.ttl")]
    site = StagedHub(tmp_path, instrument_shapes=shapes, users_register_instruments=False)
    good = {f"{SITE}building": "North", f"{SITE}depth": 200, f"{SITE}manual": ["https://example.org/manual.pdf"]}
    with site.hub:
        fields = {each["name"]: each for each in ok(site.anonymous.get("/api/instruments/fields")).json()}
        assert sorted(fields) == ["Building", "Greatest depth", "manual"]
        assert (fields["Building"]["choices"], fields["Building"]["required"]) == (["North", "South"], True)
        ok(site.new_user().post("/api/instruments/", json=SONDE | {"extensions": good}), 403)

        made = register(site.admin, extensions=good)
        graph = rdflib.Graph().parse(data=site.anonymous.get(f"{made['api']}/export/turtle").text)
        assert graph.value(rdflib.URIRef(made["iri"]), rdflib.URIRef(f"{SITE}depth")).value == 200
        for change, named in (
            ({"extensions": None}, "building"),
            ({"extensions": good | {f"{SITE}depth": "deep"}}, "depth"),
            ({"extensions": good | {f"{SITE}manual": "no link"}}, "manual"),
            ({"alternateIdentifiers": []}, "Give the serial number"),
        ):
            assert named in ok(site.admin.patch(made["api"], json=change), 400).text
        assert site.anonymous.get(made["api"]).json()["extensions"] == good


def test_shapes_that_apply_to_nothing_stop_the_start(open_site, tmp_path):
    (tmp_path / "shapes.ttl").write_text("<urn:a> a <http://www.w3.org/ns/shacl#NodeShape> .")
    with pytest.raises(ConfigurationError, match="targetClass"):
        open_site(instrument_shapes=[str(tmp_path / "shapes.ttl")])


def test_a_tombstone_does_not_tell_a_doi_that_only_the_draft_had(stage, steward):
    made, secret = register(steward), {"identifier": "10.5555/secret", "identifierType": "DOI"}
    assert "10.5555/secret" in ok(steward.patch(made["api"], json={"state": "draft", "identifier": secret})).text
    ok(steward.delete(made["api"]))

    page = ok(stage.anonymous.get(made["iri"], headers={"Accept": "text/html"}), 410).text
    assert f"<code>{made['iri']}</code>" in page and "secret" not in page
