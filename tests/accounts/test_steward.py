"""A steward looks after the whole hub's datasets, and gets neither their closed files nor the site."""

import lxml.html
import pytest

from tests.operations.damage import blob_file, flip_a_bit, vault_file
from tests.support import preserving
from tests.support.files import new_collection
from tests.support.hubs import ok, unique
from tests.support.publishing import publish


@pytest.fixture(scope="module")
def stage(new_stage):
    stage = new_stage()
    stage.steward, stage.author = stage.new_user(), stage.new_user()
    ok(stage.admin.patch("/api/users/", json={"id": stage.steward.id, "isSteward": True}))
    return stage


def test_a_steward_harvests(stage):
    fields = {"name": unique("source"), "protocol": "oai-pmh", "url": "http://127.0.0.1:9/oai"}
    source = ok(stage.steward.post("/api/harvest/sources", json=fields), 201).json()

    run = ok(stage.steward.post(f"/api/harvest/sources/{source['id']}/runs"), 202).json()

    ok(stage.steward.delete(f"/api/harvest/runs/{run['id']}"))
    ok(stage.steward.delete(f"/api/harvest/sources/{source['id']}"))
    ok(stage.author.post("/api/harvest/sources", json=fields), 403)


def test_a_steward_reviews_archives_and_reports_on_the_dataset_of_another(stage):
    workspace = stage.new_workspace(stage.author)
    catalog = publish(stage.author, workspace).catalog.rpartition("/")[2]
    ok(stage.admin.patch(f"/api/catalogs/{catalog}/review-policy", json={"required": True}))
    dataset = publish(stage.author, workspace)
    [review] = ok(stage.steward.get("/api/reviews", params={"status": "pending"})).json()

    ok(stage.steward.post(f"/api/reviews/{review['id']}/accept", json={}))
    request = preserving.ask(stage.steward, dataset)
    stage.run_jobs()

    assert preserving.current(stage.steward, request)["status"] == "archived"
    assert ok(stage.steward.get(f"/api/datasets/{dataset.id}/usage")).json()["files"] is not None
    assert ok(stage.steward.get("/api/preservation/offers")).json()


def test_a_steward_neither_changes_a_dataset_nor_reads_its_closed_files(stage):
    dataset = publish(stage.author, stage.new_workspace(stage.author), mode="MetadataPublished")

    ok(stage.steward.get(dataset.api))
    ok(stage.steward.patch(dataset.api, json={"title": "Changed"}), 403)
    ok(stage.steward.delete(dataset.api), 403)
    ok(stage.steward.post(f"{dataset.api}/versions"), 403)
    ok(stage.steward.get(dataset.url("files/counts.csv")), 403)
    ok(stage.steward.post(preserving.REQUESTS, json={"dataset": dataset.iri}), 403)


def test_a_finding_names_only_the_files_that_a_steward_may_list(stage):
    workspace = stage.new_workspace(stage.author)
    for name, mode in (("open.txt", "DataPublished"), ("diagnoses.txt", "MetadataPublished")):
        preserving.ask(stage.author, publish(stage.author, workspace, {name: name.encode()}, mode=mode))
    new_collection(stage.author, workspace, {"patients.txt": b"patients"})
    stage.run_jobs()
    for file in (vault_file(stage.data, "open.txt"), vault_file(stage.data, "diagnoses.txt")):
        flip_a_bit(file)
    flip_a_bit(blob_file(stage.data, b"patients"))
    ok(stage.steward.post("/api/vault/audits"))
    stage.run_jobs()

    def names_for(person):
        routes = "/api/vault/findings", "/api/vault/findings?repaired=true", "/manage/fixity"
        shown = "".join(ok(person.get(each)).text for each in routes)
        return {name for name in ("open.txt", "diagnoses.txt", "patients.txt") if name in shown}

    assert (len(names_for(stage.admin)), names_for(stage.steward)) == (3, {"open.txt"})


@pytest.mark.parametrize("route", ["peers", "archives", "audit", "maintenance/jobs"])
def test_a_steward_is_no_administrator(stage, route):
    ok(stage.steward.get(f"/api/{route}"), 403)


def test_every_link_of_a_stewards_overview_opens(stage):
    page = lxml.html.fromstring(ok(stage.steward.get("/manage")).text)
    routes = set(page.xpath("//main//a/@href"))

    assert {"/manage/harvest", "/manage/offers", "/manage/fixity"} <= routes
    assert {route for route in routes if not stage.steward.get(route).is_success} == set()
