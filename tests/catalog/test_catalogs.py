import pytest

from tests.support.hubs import ok
from tests.support.publishing import publish

API = "/api/catalogs/"


@pytest.fixture
def catalog(stranger):
    return ok(stranger.post(API, json={"title": "Rivers", "publisher": "Example Institute"}), 201).json()


def test_publishing_into_a_catalog_takes_a_membership(anyone, steward, stranger, team, catalog):
    dataset = publish(steward, team)
    ok(steward.patch(dataset.api, json={"catalog": catalog["iri"]}), 403)
    ok(steward.put(f"{API}{catalog['id']}/members/{steward.id}", json={"role": "owner"}), 403)

    ok(stranger.put(f"{API}{catalog['id']}/members/{steward.id}", json={"role": "contributor"}))
    ok(steward.patch(dataset.api, json={"catalog": catalog["iri"]}))

    assert dataset.iri in anyone.get(catalog["iri"]).text
    assert dataset.iri not in anyone.get(dataset.catalog).text
    assert ok(anyone.get(API + catalog["id"])).json()["datasetCount"] == 1
    assert {each["role"] for each in stranger.get(f"{API}{catalog['id']}/members").json()} == {"owner", "contributor"}
    ok(steward.patch(API + catalog["id"], json={"title": "Mine"}), 403)


def test_a_catalogs_owner_can_withdraw_a_dataset_but_never_open_it(steward, stranger, team, catalog):
    ok(stranger.put(f"{API}{catalog['id']}/members/{steward.id}", json={"role": "contributor"}))
    dataset = publish(steward, team, catalog=catalog["id"], embargoUntil="2999-01-01")

    ok(stranger.patch(dataset.api, json={"embargoUntil": None}), 403)
    ok(stranger.get(dataset.url("files/counts.csv")), 403)
    ok(stranger.delete(API + catalog["id"]), 409)
    ok(stranger.delete(dataset.api), 204)
    ok(stranger.delete(API + catalog["id"]), 204)

    assert ok(steward.patch(dataset.api, json={"state": "published"})).json()["catalog"] != catalog["iri"]


def test_a_change_replaces_only_the_named_fields(stranger, catalog):
    changed = ok(stranger.patch(API + catalog["id"], json={"description": "Flow data", "license": "CC0-1.0"})).json()

    licence = "https://creativecommons.org/publicdomain/zero/1.0/"
    assert changed == catalog | {"description": "Flow data", "license": licence}
    assert ok(stranger.patch(API + catalog["id"], json=changed)).json() == changed
    ok(stranger.patch(API + catalog["id"], json={"title": None}), 400)


def test_a_catalog_taken_back_to_draft_hides_its_datasets(hub, anyone, steward, team):
    dataset = publish(steward, team)
    api = API + dataset.catalog.rpartition("/")[2]

    ok(hub.admin.patch(api, json={"state": "draft"}))

    ok(anyone.get(dataset.url("files/counts.csv")), 410)
    assert dataset.catalog not in anyone.get(API).text
    ok(hub.admin.patch(api, json={"state": "published"}))
    ok(anyone.get(dataset.url("files/counts.csv")))


def test_a_workspaces_catalog_follows_its_title_until_it_has_its_own(hub, anyone, steward, team):
    first, second = publish(steward, team, {}), publish(steward, team, {})
    api = API + first.catalog.rpartition("/")[2]
    assert first.catalog == second.catalog

    ok(hub.admin.patch("/api/workspaces/", json={"iri": team, "title": "Coastal team"}))
    assert anyone.get(api).json()["title"] == "Coastal team"

    ok(hub.admin.patch(api, json={"title": "Coastal data"}))
    ok(hub.admin.patch("/api/workspaces/", json={"iri": team, "title": "Renamed team"}))
    assert anyone.get(api).json()["title"] == "Coastal data"
