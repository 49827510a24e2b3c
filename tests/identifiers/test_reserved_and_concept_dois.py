import pytest

from tests.support.hubs import ok
from tests.support.publishing import publish

SUBMIT = {"state": "published", "openCollection": True}


@pytest.fixture
def draft(stage, steward, team):
    stage.run_jobs()
    return publish(steward, team, {"a.txt": b"a"}, mode="Restricted", state="draft")


def test_a_reserved_doi_is_nowhere_until_it_is_published_and_then_the_same(stage, steward, draft, datacite):
    assert steward.get(draft.api).json()["doiStatus"] == "coming"
    known = set(datacite.entries)

    reserved = ok(steward.post(f"{draft.api}/doi"), 201).json()
    stage.run_jobs()

    doi = reserved["doi"]
    assert (reserved["doiStatus"], steward.post(f"{draft.api}/doi").json()["doi"]) == ("reserved", doi)
    assert set(datacite.entries) == known
    ok(stage.anonymous.get(f"/doi/{doi}"), 404)

    # As when the author has put it into the folder's citation file.
    cited = {"identifiers": [doi], "related": [{"identifier": doi, "relation": "IsIdenticalTo"}]}
    assert ok(steward.patch(draft.api, json=SUBMIT | cited)).json()["doiStatus"] == "pending"
    stage.run_jobs()

    assert set(datacite.entries) - known == {doi, reserved["conceptDoi"]}
    assert (datacite.entries[doi]["state"], datacite.entries[doi]["url"]) == ("findable", draft.iri)
    assert "IsIdenticalTo" not in datacite.xml(doi)
    assert steward.get(draft.api).json()["doiStatus"] == "registered"
    assert stage.anonymous.get(f"/doi/{doi.upper()}").headers["location"] == draft.iri


def test_a_draft_with_a_reserved_doi_can_be_deleted(stage, steward, draft, datacite):
    doi = ok(steward.post(f"{draft.api}/doi")).json()["doi"]
    ok(steward.delete(draft.api), 204)
    stage.run_jobs()
    assert doi not in datacite.entries


def test_a_draft_with_a_doi_of_its_own_reserves_none(steward, draft):
    ok(steward.patch(draft.api, json={"identifiers": ["10.5555/brought"]}))
    assert "10.5555/brought" in ok(steward.post(f"{draft.api}/doi"), 409).text


def test_one_doi_stands_for_all_versions_and_follows_the_newest(stage, steward, draft, datacite):
    first = ok(steward.patch(draft.api, json=SUBMIT)).json()
    second_api = "/api/publications/" + ok(steward.post(f"{draft.api}/versions")).json()["id"]
    second = ok(steward.patch(second_api, json=SUBMIT | {"title": "Second thoughts"})).json()
    stage.run_jobs()

    shared = second["conceptDoi"]
    assert steward.get(draft.api).json()["conceptDoi"] == shared
    assert stage.anonymous.get(datacite.entries[shared]["url"]).headers["location"] == second["iri"]
    assert "Second thoughts" in datacite.xml(shared) and datacite.xml(shared).count('"HasVersion"') == 2
    for each in (first, second):
        assert f">{each['doi']}<" in datacite.xml(shared)
        assert f">{shared}<" in datacite.xml(each["doi"]) and '"IsVersionOf"' in datacite.xml(each["doi"])

    ok(steward.delete(second_api))
    stage.run_jobs()
    assert stage.anonymous.get(f"/doi/{shared}").headers["location"] == draft.iri
    assert "Second thoughts" not in datacite.xml(shared)

    ok(steward.delete(draft.api))
    stage.run_jobs()
    assert datacite.entries[shared]["state"] == "registered" and draft.title not in datacite.xml(shared)
