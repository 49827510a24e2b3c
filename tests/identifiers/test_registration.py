import pytest
from lxml import etree

from app.errors import ConfigurationError
from app.settings import load_settings
from connectors.pids.registrar import suffix_for
from tests.support.hubs import ok
from tests.support.outside import sample
from tests.support.publishing import publish, set_mode
from tests.support.staged import StagedHub


def pids(person, dataset):
    return {each["scheme"]: each for each in ok(person.get("/api/identifiers/", params={"record": dataset.iri})).json()}


def cite_as(stage, dataset):
    return stage.anonymous.get(dataset.iri).links["cite-as"]["url"]


@pytest.fixture
def dataset(stage, steward, team):
    stage.run_jobs()
    return publish(steward, team, {"a.txt": b"a"})


@pytest.fixture
def doi(stage, steward, dataset):
    stage.run_jobs()
    return pids(steward, dataset)["DOI"]["identifier"]


def test_an_identifier_shows_only_once_it_resolves(stage, steward, dataset, datacite, handles):
    waiting = pids(steward, dataset)
    assert [(each["status"], each["url"]) for each in waiting.values()] == [("pending", None)] * 2
    assert cite_as(stage, dataset) == dataset.iri

    stage.run_jobs()

    doi, handle = waiting["DOI"]["identifier"], waiting["Handle"]["identifier"]
    assert {each["status"] for each in pids(steward, dataset).values()} == {"registered"}
    assert (datacite.entries[doi]["state"], datacite.entries[doi]["url"]) == ("findable", dataset.iri)
    assert handles.values(handle)["URL"] == dataset.iri
    assert cite_as(stage, dataset) == f"https://doi.org/{doi}"


def test_the_doi_is_at_every_door(stage, dataset, doi):
    oai = f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:{stage.hub.settings.oai_repository_identifier}:"
    exports = [dataset.url(f"export/{name}") for name in ("datacite", "bibtex", "ris", "csl-json", "schema-org")]
    for url in (dataset.iri, dataset.url("linkset.json"), oai + dataset.id, f"/api/datasets?q={doi}", *exports):
        assert doi in ok(stage.anonymous.get(url)).text, url
    assert f"https://doi.org/{doi}" in stage.anonymous.get(dataset.iri, headers={"Accept": "text/html"}).text


def test_what_datacite_gets_fits_its_schema(steward, stage, dataset, doi, datacite):
    schema = etree.XMLSchema(etree.parse(sample("oai-pmh/xsd/all.xsd")))
    schema.assertValid(etree.fromstring(datacite.xml(doi).encode()))
    ok(steward.delete(dataset.api))
    stage.run_jobs()
    schema.assertValid(etree.fromstring(datacite.xml(doi).encode()))


def test_a_change_is_sent_and_nothing_else(stage, steward, dataset, doi, datacite, handles):
    sent = len(datacite.writes), len(handles.writes)
    ok(steward.patch(dataset.api, json={"title": "Tides & <currents>"}))
    stage.run_jobs()
    ok(stage.admin.post("/api/identifiers/"), 202)
    stage.run_jobs()

    assert "Tides &amp; &lt;currents&gt;" in datacite.xml(doi)
    assert (len(datacite.writes), len(handles.writes)) == (sent[0] + 1, sent[1])
    assert cite_as(stage, dataset).endswith(doi)


def test_withdrawal_hides_and_blanks_and_return_restores(stage, steward, dataset, doi, datacite, handles):
    handle = pids(steward, dataset)["Handle"]["identifier"]
    ok(steward.delete(dataset.api))
    stage.run_jobs()

    assert datacite.entries[doi]["state"] == "registered"
    assert dataset.title not in datacite.xml(doi) and "Researcher" not in datacite.xml(doi)
    assert handles.values(handle)["STATUS"] == "withdrawn" and "HS_ADMIN" in handles.values(handle)
    assert stage.anonymous.get(datacite.entries[doi]["url"]).status_code == 410

    ok(steward.patch(dataset.api, json={"state": "published"}))
    stage.run_jobs()
    assert datacite.entries[doi]["state"] == "findable" and dataset.title in datacite.xml(doi)
    assert cite_as(stage, dataset).endswith(doi)


def test_a_kept_citation_stays_at_datacite(stage, steward, dataset, doi, datacite):
    ok(steward.delete(dataset.api, params={"keepCitation": True}))
    stage.run_jobs()
    assert datacite.entries[doi]["state"] == "registered" and dataset.title in datacite.xml(doi)


def test_a_lost_answer_and_an_outage_mint_once(stage, steward, dataset, datacite, handles):
    before = datacite.created(), handles.created()
    datacite.loses_answer = handles.loses_answer = True
    stage.run_jobs()
    stage.run_jobs()
    assert all(each["status"] == "pending" and "503" in each["error"] for each in pids(steward, dataset).values())

    datacite.down = handles.down = False
    stage.run_jobs()

    assert (datacite.created(), handles.created()) == (before[0] + 1, before[1] + 1)
    assert [(each["status"], each["error"]) for each in pids(steward, dataset).values()] == [("registered", None)] * 2


def test_what_is_closed_before_its_turn_is_never_registered(stage, steward, team, datacite):
    dataset = publish(steward, team, {}, mode="MetadataPublished")
    set_mode(steward, dataset.collection, "Restricted")
    draft = publish(steward, team, {}, state="draft")
    stage.run_jobs()

    assert pids(steward, dataset)["DOI"]["identifier"] not in datacite.entries
    assert pids(steward, draft) == {}
    ok(steward.post(f"/api/identifiers/{draft.id}"), 409)


def test_a_refusal_is_shown_and_can_be_retried(stage, steward, dataset, datacite, monkeypatch):
    with monkeypatch.context() as changed:
        changed.setattr(datacite, "password", "another")
        stage.run_jobs()
    failed = pids(steward, dataset)
    assert failed["DOI"]["status"] == "failed" and "Bad credentials" in failed["DOI"]["error"]
    assert cite_as(stage, dataset) == failed["Handle"]["url"]
    stranger = stage.new_user()
    assert pids(stranger, dataset) == {}
    ok(stranger.post(f"/api/identifiers/{dataset.id}"), 403)
    ok(stranger.post("/api/identifiers/"), 403)

    ok(steward.post(f"/api/identifiers/{dataset.id}"), 202)
    stage.run_jobs()
    assert cite_as(stage, dataset) == f"https://doi.org/{failed['DOI']['identifier']}"


def test_somebody_elses_doi_is_left_alone(stage, steward, dataset, datacite):
    doi, theirs = f"{datacite.prefix}/{suffix_for(dataset.id)}", {"state": "findable", "url": "https://example.org/7"}
    datacite.entries[doi] = dict(theirs)
    stage.run_jobs()
    assert datacite.entries[doi] == theirs
    assert "left alone" in pids(steward, dataset)["DOI"]["error"]


def test_a_doi_of_its_own_is_kept(stage, steward, team):
    dataset = publish(steward, team, {}, identifiers=["10.5555/own"])
    stage.run_jobs()
    assert list(pids(steward, dataset)) == ["Handle"]
    assert cite_as(stage, dataset) == "https://doi.org/10.5555/own"


def test_versions_name_each_other_by_doi(stage, steward, dataset, doi, datacite):
    draft = ok(steward.post(f"{dataset.api}/versions")).json()
    set_mode(steward, draft["collection"], "DataPublished")
    ok(steward.patch(f"/api/publications/{draft['id']}", json={"state": "published"}))
    stage.run_jobs()

    newer = f"{datacite.prefix}/{suffix_for(draft['id'])}"
    assert newer in datacite.xml(doi) and doi in datacite.xml(newer)


def test_off_until_configured_and_then_caught_up(tmp_path, registrar_settings, datacite):
    before = StagedHub(tmp_path)
    with before.hub:
        dataset = publish(before.admin, before.new_workspace(), {})
        before.run_jobs()
        assert pids(before.admin, dataset) == {}
        ok(before.admin.post("/api/identifiers/"), 409)
    for address in ("http://127.0.0.1:8080", "https://data.example.org"):
        after = StagedHub(tmp_path, public_url=address, **registrar_settings)
        with after.hub:
            ok(after.admin.post("/api/identifiers/"), 202)
            after.run_jobs()
        registered = datacite.entries[f"{datacite.prefix}/{suffix_for(dataset.id)}"]
        assert registered["url"] == f"{address}/fdp/dataset/{dataset.id}"


def test_half_a_configuration_is_refused():
    with pytest.raises(ConfigurationError, match="datacite_username, datacite_password"):
        load_settings(datacite_url="https://datacite.example.org", datacite_prefix="10.82000")
