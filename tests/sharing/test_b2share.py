import json

import pytest

from tests.support.hubs import ok
from tests.support.publishing import ORCID, REQUIRED, publish, set_mode

RICH = {
    "titles": [{"title": "Tides / 2024"}, {"title": "Getijden", "type": "TranslatedTitle", "language": "nl"}],
    "descriptions": [{"description": "Hourly levels.", "description_type": "Abstract"}],
    "creators": [{"creator_name": "Researcher, Example", "name_identifiers": [{"name_identifier": ORCID}]}],
    "contributors": [{"contributor_name": "Example Curator", "contributor_type": "DataCurator"}],
    "contact_email": "desk@example.org",
    "license": {"license": "Attribution", "license_uri": "https://creativecommons.org/licenses/by/4.0/"},
    "keywords": [{"keyword": "tides"}, "harbour"],
    "disciplines": ["Oceanography"],
    "language": "eng",
    "instruments": [{"instrument_name": "Tide gauge"}],
    "related_identifiers": [{"related_identifier": "10.5555/paper", "relation_type": "IsCitedBy"}],
    "funding_references": [{"funder_name": "Example Fund", "award_number": "A-77"}],
    "spatial_coverages": [{"place": "Harbour mouth", "point": {"point_longitude": 4.25, "point_latitude": 52.5}}],
    "temporal_coverages": {"ranges": [{"start_date": "2024-01-01", "end_date": "2024-12-31"}]},
    "external_pids": [{"key": "raw.nc", "ePIC_PID": "http://hdl.handle.net/11304/raw"}],
    "community_specific": {"block": {"station": 7}},
}


def deposit(person, catalog, **metadata):
    document = {"community": catalog["id"], "titles": [{"title": "A deposit"}], "open_access": True} | metadata
    links = ok(person.post("/api/records/", json=document), 201).json()["links"]
    ok(person.put(f"{links['files']}/a.csv", content=b"a,b\n"))
    return links


def patch(person, url, operations):
    return person.patch(url, content=json.dumps(operations), headers={"Content-Type": "application/json-patch+json"})


def put(person, url, name, value):
    return patch(person, url, [{"op": "add", "path": f"/{name}", "value": value}])


def set_state(person, links, state):
    return ok(put(person, links["self"], "publication_state", state)).json()["metadata"]["publication_state"]


def api_of(links):
    return links["publication"].replace("/records/", "/publications/")


@pytest.fixture
def draft(steward, team, catalog):
    return deposit(steward, catalog)


def test_metadata_comes_back_as_sent_and_reaches_the_other_doors(stage, steward, team, catalog):
    links = deposit(steward, catalog, **RICH)
    set_state(steward, links, "submitted")

    assert ok(stage.anonymous.get(links["publication"])).json()["metadata"].items() >= RICH.items()
    datacite = stage.anonymous.get(links["html"].replace("/fdp/dataset/", "/datasets/") + "/export/datacite").text
    for text in ("Getijden", ORCID, "DataCurator", "Tide gauge", "A-77", "52.5", "2024-12-31", "11304/raw", "text/csv"):
        assert text in datacite

    ok(steward.patch(api_of(links), json={"title": "Changed elsewhere"}))
    shown = ok(put(steward, links["publication"], "version", "1.1")).json()["metadata"]
    assert (shown["titles"][0]["title"], shown["version"]) == ("Changed elsewhere", "1.1")
    assert shown["community_specific"] == RICH["community_specific"] and shown["open_access"]


def test_a_patch_keeps_what_it_cannot_say(stage, steward, team):
    contacts = [{"name": "One", "email": "one@example.org"}, {"name": "Two", "email": "two@example.org"}]
    dataset = publish(steward, team, mode="MetadataPublished", contacts=contacts)
    ok(put(steward, f"/api/records/{dataset.id}", "version", "3"))
    assert [each["name"] for each in steward.get(dataset.api).json()["contacts"]] == ["One", "Two"]
    ok(stage.anonymous.get(dataset.url("files/counts.csv")), 401)


@pytest.mark.parametrize(("more", "access"), [({}, "restricted"), ({"embargo_date": "2999-01-01"}, "embargoed")])
def test_closed_files_stay_closed(stage, steward, team, reader, catalog, more, access):
    links = deposit(steward, catalog, open_access=False, **more)
    set_state(steward, links, "submitted")
    assert steward.get(api_of(links)).json()["access"] == access
    for person in (stage.anonymous, reader):
        for url in (links["publication"], f"/api/records/?q=community:{catalog['id']}"):
            shown = ok(person.get(url)).text
            assert "A deposit" in shown and "a.csv" not in shown
        ok(person.get(links["files"]), 401, 403)
        ok(person.get(f"{links['files']}/a.csv"), 401, 403)

    keys = ("message", "name", "affiliation", "email", "address", "city", "country", "zipcode", "phone")
    enquiry = {key: f"My {key}" for key in keys}
    ok(reader.post(f"{links['publication']}/accessrequests", json={"message": "Please"}), 400)
    ok(reader.post(f"{links['publication']}/accessrequests", json=enquiry))
    assert "Phone: My phone" in steward.get("/api/notices").json()[0]["text"]
    ok(reader.get(f"{links['files']}/a.csv"), 403)


def test_a_draft_is_its_owners_alone(stage, reader, curator, catalog, draft):
    for person in (stage.anonymous, reader):
        for url in (draft["self"], draft["publication"], draft["files"], f"{draft['files']}/a.csv"):
            ok(person.get(url), 401, 403)
    for person in (reader, curator):
        ok(person.put(f"{draft['files']}/b.csv", content=b"b"), 403, 404)
        ok(person.get(f"{draft['files']}/a.csv"), 403)
        ok(put(person, draft["self"], "version", "1"), 403)
        ok(person.delete(draft["self"]), 403)
    assert reader.get("/api/records/?drafts").json()["hits"]["total"] == 0
    ok(reader.post("/api/records/", json={"community": catalog["id"]}), 403)
    assert "workspace" in ok(curator.post("/api/records/", json={"community": catalog["id"]}), 403).text


def test_bad_patches_change_nothing(steward, draft):
    before, version = steward.get(draft["self"]).json(), {"op": "add", "path": "/version", "value": "9"}
    doubling = [{"op": "copy", "from": "/community_specific", "path": f"/community_specific/{at}"} for at in range(40)]
    for bad in (
        {"op": "replace", "path": "/community", "value": "another"},
        {"op": "move", "from": "/community", "path": "/publisher"},
        {"op": "add", "path": "/DOI", "value": "10.5555/x"},
        {"op": "replace", "path": "", "value": {}},
        {"op": "remove", "path": "/titles/7"},
        {"op": "remove", "path": "/titles/0/title/x"},
        {"op": "copy", "from": 5, "path": "/version"},
        {"op": "test", "path": "/open_access", "value": False},
        {"op": "add", "path": "/open_access", "value": "no"},
        {"op": "add", "path": "/embargo", "value": "2999-01-01"},
        {"op": "add", "path": "/embargo_date", "value": "soon"},
        {"op": "add", "path": "version"},
        {"op": "paint", "path": "/version"},
        "add",
    ):
        ok(patch(steward, draft["self"], [version, bad]), 400)
    ok(patch(steward, draft["self"], doubling), 413)
    ok(steward.patch(draft["self"], json=[version]), 415)
    ok(steward.put(draft["self"], json={}), 405)
    ok(steward.put(f"{draft['files']}/a%2F..%2Fb", content=b""), 400)
    ok(steward.put(f"{draft['files']}/form.csv", files={"file": b"a"}), 415)
    assert steward.get(draft["self"]).json() == before


def test_review_and_publish(stage, steward, reviewer, reviewed, draft):
    community = stage.anonymous.get(f"/api/communities/{reviewed['id']}").json()
    assert community["publication_workflow"] == "review_and_publish"
    assert set_state(steward, draft, "published") == "submitted"
    ok(put(steward, draft["self"], "publication_state", "published"), 403)
    ok(steward.put(f"{draft['files']}/b.csv", content=b"b"), 403)
    ok(stage.new_user(can_view_public_data=True).get(f"{steward.get(api_of(draft)).json()['collection']}/a.csv"), 403)
    waiting = reviewer.get("/api/records/", params={"drafts": 1, "q": "publication_state:submitted"}).json()
    assert [each["files"][0]["key"] for each in waiting["hits"]["hits"]] == ["a.csv"]
    ok(put(reviewer, draft["self"], "open_access", False), 403)

    assert set_state(reviewer, draft, "draft") == "draft"
    ok(steward.put(f"{draft['files']}/b.csv", content=b"b"))
    assert set_state(steward, draft, "submitted") == "submitted"
    assert set_state(reviewer, draft, "published") == "published"
    assert ok(stage.anonymous.get(f"{draft['files']}/b.csv")).content == b"b"


def test_files_closed_at_another_door_are_not_opened_at_this_one(stage, steward, team, reviewer, reviewed, draft):
    closed = publish(steward, team, mode="MetadataPublished")
    newer = ok(steward.post(f"/api/records/?version_of={closed.id}")).json()["links"]
    assert set_state(steward, newer, "submitted") == "published"
    ok(stage.anonymous.get(f"{newer['files']}/counts.csv"), 401)

    set_mode(steward, steward.get(api_of(draft)).json()["collection"], "MetadataPublished")
    review = ok(steward.patch(api_of(draft), json=REQUIRED | {"state": "published"})).json()["review"]
    ok(reviewer.get(f"{draft['files']}/a.csv"), 403)
    ok(reviewer.post(f"/api/reviews/{review['id']}/accept"))
    ok(stage.anonymous.get(f"{draft['files']}/a.csv"), 401)
    assert stage.anonymous.get(draft["publication"]).json()["metadata"]["open_access"] is False


def test_a_new_version_and_a_deleted_draft(stage, steward, draft):
    set_state(steward, draft, "submitted")
    assert set_state(steward, draft, "submitted") == "published"
    ok(steward.delete(draft["self"]), 409)
    start = f"/api/records/?version_of={draft['publication'].rpartition('/')[2]}"

    newer = ok(steward.post(start), 201).json()["links"]
    ok(steward.put(f"{newer['files']}/a.csv", content=b"new"))
    set_state(steward, newer, "submitted")

    assert [stage.anonymous.get(f"{each['files']}/a.csv").content for each in (draft, newer)] == [b"a,b\n", b"new"]
    versions = stage.anonymous.get(draft["versions"]).json()["versions"]
    assert [each["url"] for each in versions] == [draft["publication"], newer["publication"]]
    third = ok(steward.post(f"/api/records/?version_of={versions[1]['id']}")).json()["links"]
    collection = steward.get(api_of(third)).json()["collection"]
    ok(steward.delete(third["self"]), 204)
    ok(steward.get(third["self"]), 404)
    ok(steward.get(f"{collection}/a.csv"), 403, 404)
