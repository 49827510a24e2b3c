from datetime import UTC, datetime, timedelta

import pytest

from tests.support import metadata
from tests.support.files import action, below, move, names, new_collection, publish_data, put
from tests.support.hubs import ok, unique, wait_for
from tests.support.publishing import ORCID, REQUIRED, publish, set_mode

API = "/api/publications/"
FULL = {
    "description": "Hourly water temperature at three stations, measured for one year.",
    "creators": [
        {
            "givenName": "Example",
            "familyName": "Researcher",
            "orcid": f"https://orcid.org/{ORCID}",
            "affiliations": [{"name": "Example Institute", "ror": "04pp8hn57"}],
        }
    ],
    "license": "cc0-1.0",
    "keywords": ["water"],
    "disciplines": ["Hydrology"],
    "contributors": [{"name": "Example Curator", "role": "data curator"}],
    "funding": [{"funder": "Example Fund", "funderIdentifier": "10.13039/501100000780", "awardNumber": "7"}],
    "related": [{"identifier": "https://doi.org/10.5555/article", "relation": "IsSupplementTo"}],
    "places": [{"name": "Harbour", "point": {"longitude": 4.3, "latitude": 52.1}}],
    "periods": [{"start": "2023-01-01", "end": "2023-12-31"}],
    "languages": ["Dutch"],
    "publicationDate": "2024-03-01",
}


@pytest.fixture(scope="module")
def unpublished(hub, steward):
    collection = new_collection(steward, hub.new_workspace(steward), {"a.txt": b"a"})
    publish_data(steward, collection)
    return collection


def datacite(client, dataset):
    return ok(client.get(dataset.url("export/datacite-json"))).json()


def test_the_full_description_reaches_the_public(anyone, steward, team):
    dataset = publish(steward, team, **FULL)

    shown = datacite(anyone, dataset)

    [creator] = shown["creators"]
    assert creator["name"] == "Researcher, Example"
    assert creator["nameIdentifiers"][0]["nameIdentifier"].endswith(ORCID)
    assert creator["affiliation"][0]["affiliationIdentifier"] == "https://ror.org/04pp8hn57"
    assert shown["contributors"][0]["contributorType"] == "DataCurator"
    assert shown["fundingReferences"][0]["awardNumber"] == "7"
    assert shown["relatedIdentifiers"][0]["relatedIdentifier"] == "10.5555/article"
    assert shown["geoLocations"][0]["geoLocationPlace"] == "Harbour"
    assert (shown["language"], int(shown["publicationYear"])) == ("nl", 2024)
    assert "CC0-1.0" in str(shown["rightsList"])
    assert ok(steward.get(f"{dataset.api}/check")).json() == {
        "ready": True,
        "access": "open",
        "missing": [],
        "suggestions": [],
    }


def test_what_a_get_gives_can_be_sent_back(steward, team):
    dataset = publish(steward, team, **FULL)
    body = ok(steward.get(dataset.api)).json()

    assert ok(steward.patch(dataset.api, json=body)).json() == body
    assert ok(steward.get(API, params={"collection": dataset.collection})).json() == [body]


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"creators": []}, "creator"),
        ({"creators": [{"name": " "}]}, "creators"),
        ({"creators": [{"name": "A", "orcid": "0000-0002-1825-0098"}]}, "check digit"),
        ({"creators": [{"name": "A", "affiliation": {"name": "B", "ror": "nowhere"}}]}, "ROR"),
        ({"creators": "A"}, "creators"),
        ({"license": None}, "license"),
        ({"license": "javascript:alert(1)"}, "license"),
        ({"embargo": "2099-01-01"}, "embargoUntil"),
        ({"embargoUntil": "soon"}, "embargoUntil"),
        ({"publicationDate": "03/04/2024"}, "publicationDate"),
        ({"languages": ["not a language"]}, "languages"),
        ({"related": [{"identifier": "10.5555/a", "relation": "Likes"}]}, "IsSupplementTo"),
        ({"places": [{"point": {"longitude": 4, "latitude": 99}}]}, "latitude"),
        ({"places": [{"point": {"longitude": "nan", "latitude": 1}}]}, "longitude"),
        ({"periods": [{"start": "2024", "end": "2023-05"}]}, "periods"),
        ({"title": "x" * 1001}, "title"),
        ({"catalog": "https://elsewhere.example/catalog"}, "catalog"),
        ({"state": "withdrawn"}, "state"),
        ({"collection": "https://elsewhere.example/data"}, "collection"),
        ({"collection": 7}, "collection"),
    ],
)
def test_a_bad_field_is_named_and_nothing_is_stored(steward, unpublished, fields, named):
    refusal = ok(steward.post(API, json={"collection": unpublished, **REQUIRED, **fields}), 400)

    assert named in refusal.json()["message"]
    assert steward.get(API, params={"collection": unpublished}).json() == []


def test_only_a_manager_of_the_collection_publishes(anyone, steward, stranger, team, unpublished):
    ok(anyone.post(API, json={"collection": unpublished, **REQUIRED}), 401)
    ok(stranger.post(API, json={"collection": unpublished, **REQUIRED}), 403)
    dataset = publish(steward, team)

    for method in ("GET", "PATCH", "DELETE"):
        ok(stranger.request(method, dataset.api, json={}), 403)
    assert dataset.id not in stranger.get(API).text
    assert ok(steward.post(API, json={"collection": dataset.collection, **REQUIRED}), 409).json()["details"] == {
        "id": dataset.id
    }


def test_the_check_lists_what_is_missing_and_what_would_help(steward, team):
    collection = new_collection(steward, team)

    found = ok(steward.post(f"{API}check", json={"collection": collection})).json()

    assert not found["ready"]
    assert [each["field"] for each in found["missing"]] == ["collection", "creators", "license"]
    assert {"files", "description", "keywords"} <= {each["field"] for each in found["suggestions"]}
    ok(steward.post(API, json={"collection": collection, **REQUIRED}), 409)


def test_an_incomplete_draft_saves_and_is_published_once_whole(anyone, steward, stranger, team):
    dataset = publish(steward, team, state="draft", creators=[])
    for url in (dataset.iri, dataset.catalog, dataset.url("files/counts.csv")):
        ok(anyone.get(url), 403)
        ok(stranger.get(url), 403)
        ok(steward.get(url))

    ok(steward.patch(dataset.api, json={"state": "published"}), 400)
    ok(steward.patch(dataset.api, json={"state": "published", **REQUIRED}))

    assert dataset.iri in ok(anyone.get(dataset.catalog)).text


def test_a_deleted_draft_leaves_no_tombstone(anyone, steward, team):
    dataset = publish(steward, team, state="draft")

    ok(steward.delete(dataset.api), 204)

    ok(anyone.get(dataset.iri), 404)
    ok(steward.get(dataset.api), 404)


def test_withdrawing_leaves_a_tombstone_and_can_be_undone(anyone, steward, team):
    dataset = publish(steward, team)

    ok(steward.delete(dataset.api), 204)

    for url in (dataset.iri, dataset.url("files/counts.csv"), dataset.url("linkset"), dataset.url("export/ris")):
        ok(anyone.get(url), 410)
    assert dataset.iri not in anyone.get(dataset.catalog).text
    ok(steward.patch(dataset.api, json={"title": "New"}), 409)
    ok(steward.patch(dataset.api, json={"state": "published"}))
    ok(anyone.get(dataset.url("files/counts.csv")))


@pytest.mark.parametrize("end", ["restrict", "delete", "purge"])
def test_the_record_goes_when_its_collection_does(hub, anyone, steward, team, end):
    dataset = publish(steward, team, mode="MetadataPublished")

    if end == "restrict":
        set_mode(steward, dataset.collection, "Restricted")
        set_mode(steward, dataset.collection, "MetadataPublished")
    else:
        ok(steward.delete(dataset.collection))
    if end == "purge":
        ok(hub.admin.delete(dataset.collection, headers={"Show-Deleted": "on"}))

    ok(anyone.get(dataset.iri), 410)
    assert ok(hub.admin.get(dataset.api)).json()["state"] == "withdrawn"


def test_files_follow_the_access_mode(hub, anyone, steward, team):
    dataset = publish(steward, team)
    file = dataset.url("files/counts.csv")
    ok(steward.patch(dataset.api, json={"restricted": True}))
    ok(anyone.get(file), 401)
    ok(steward.patch(dataset.api, json={"restricted": None}))
    ok(anyone.get(file))
    assert anyone.get(dataset.iri).text.count(f"/fdp/distribution/{dataset.id}_zip>")

    action(hub.admin, dataset.collection, "unpublish")

    ok(anyone.get(file), 401)
    assert "counts.csv" not in ok(anyone.get(dataset.url("export/schema-org"))).text


def test_an_unset_title_follows_the_collection(anyone, steward, team):
    dataset = publish(steward, team, mode="MetadataPublished", title="Own title")
    name = unique("Renamed ")
    move(steward, dataset.collection, below(dataset.collection.rpartition("/")[0], unique("first")))
    assert datacite(anyone, dataset)["titles"] == [{"title": "Own title"}]

    collection = ok(steward.patch(dataset.api, json={"title": None})).json()["collection"]
    move(steward, collection, below(collection.rpartition("/")[0], name))

    assert datacite(anyone, dataset)["titles"] == [{"title": name}]


def test_description_and_keywords_follow_the_collection_until_they_are_set(anyone, steward, team):
    dataset = publish(steward, team, mode="MetadataPublished", keywords=["own"])

    metadata.write(steward, f'<{dataset.collection}> rdfs:comment "Followed" ; dcat:keyword "theirs" .')

    shown = datacite(anyone, dataset)
    assert (shown["descriptions"][0]["description"], shown["subjects"]) == ("Followed", [{"subject": "own"}])
    changed = ok(steward.patch(dataset.api, json={"description": "Own", "keywords": None})).json()
    assert (changed["follows"], changed["keywords"], changed["description"]) == (["keywords"], ["theirs"], "Own")
    assert datacite(anyone, dataset)["subjects"] == [{"subject": "theirs"}]


def test_an_embargo_lifts_by_itself(anyone, steward, team):
    dataset = publish(steward, team, embargoUntil="2999-01-01")
    file = dataset.url("files/counts.csv")
    assert "embargo until 2999-01-01" in ok(anyone.get(file), 401).text

    soon = datetime.now(UTC) + timedelta(seconds=1)
    ok(steward.patch(dataset.api, json={"embargoUntil": soon.isoformat()}))

    wait_for(lambda: anyone.get(file).is_success, "the embargo to lift")
    assert datetime.now(UTC) >= soon
    assert steward.get(dataset.api).json()["access"] == "open"


def test_a_new_version_is_a_linked_copy_that_stores_nothing_twice(hub, anyone, steward, team):
    content = unique("bytes").encode()
    first = publish(steward, team, {"raw/a.bin": content, "b.txt": b"b"}, version="1.2", identifiers=["10.5555/v1"])

    second = ok(steward.post(f"{first.api}/versions"), 201).json()

    assert (second["state"], second["version"], second["identifiers"]) == ("draft", "2.0", [])
    assert names(steward, second["collection"]) == ["b.txt", "raw"]
    blobs = [path for path in (hub.data / "blobs").rglob("*") if path.is_file() and path.stat().st_size == len(content)]
    assert [path.read_bytes() for path in blobs].count(content) == 1
    assert second["id"] not in anyone.get(first.iri).text
    ok(steward.post(f"{first.api}/versions"), 409)

    put(steward, below(second["collection"], "b.txt"), b"corrected")
    publish_data(steward, second["collection"])
    ok(steward.patch(API + second["id"], json={"state": "published"}))

    assert second["iri"] in anyone.get(first.iri).text
    [link] = anyone.get(f"/datasets/{second['id']}/export/datacite-json").json()["relatedIdentifiers"]
    assert (link["relationType"], link["relatedIdentifier"]) == ("IsNewVersionOf", "10.5555/v1")
    assert anyone.get(first.url("files/b.txt")).content == b"b"
    assert anyone.get(f"/datasets/{second['id']}/files/raw/a.bin").content == content
