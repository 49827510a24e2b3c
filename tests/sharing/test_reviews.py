import pytest

from tests.support import fdp
from tests.support.hubs import ok
from tests.support.publishing import publish, set_mode


def review_of(steward, dataset):
    return ok(steward.get(dataset.api)).json()["review"]


def decide(person, review, verdict, **body):
    return person.post(f"/api/reviews/{review['id']}/{verdict}", json=body)


@pytest.fixture
def dataset(steward, team, reviewed):
    return publish(steward, team, catalog=reviewed["id"])


def test_a_publication_waits_for_its_review(stage, steward, reviewer, curator, reader, dataset):
    review = review_of(steward, dataset)
    assert (review["status"], steward.get(dataset.api).json()["state"]) == ("pending", "draft")
    assert ok(steward.patch(dataset.api, json={"state": "published"})).json()["review"]["id"] == review["id"]
    assert dataset.id not in stage.anonymous.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc").text
    ok(reader.get(dataset.iri), 403)
    ok(decide(reader, review, "accept"), 404)
    ok(decide(steward, review, "accept"), 403)
    for told in (reviewer, curator):
        assert [each["id"] for each in told.get("/api/reviews").json()] == [review["id"]]
        assert told.get("/api/notices").json()[0]["url"].endswith(review["id"])
    assert dataset.title in ok(reviewer.get(dataset.iri)).text
    ok(reviewer.get(dataset.url("files/counts.csv")))

    ok(steward.patch(dataset.api, json={"title": "Changed meanwhile"}))
    ok(decide(reviewer, review, "accept", revision=review["revision"]), 409)
    ok(decide(reviewer, review, "accept", revision=review_of(steward, dataset)["revision"]))

    ok(stage.anonymous.get(dataset.url("files/counts.csv")))
    assert "accepted" in steward.get("/api/notices").json()[0]["subject"]
    assert ok(steward.patch(dataset.api, json={"version": "1.1"})).json()["public"]
    assert "REVIEW_ACCEPT" in stage.audit_log()


def test_what_is_sent_back_can_be_submitted_again(steward, reviewer, dataset):
    first = review_of(steward, dataset)
    ok(decide(reviewer, first, "reject"), 400)
    ok(decide(reviewer, first, "reject", note="Describe the columns."))
    assert review_of(steward, dataset)["note"] == "Describe the columns."
    ok(reviewer.get(dataset.iri), 403)
    ok(decide(reviewer, first, "accept"), 409)

    again = ok(steward.patch(dataset.api, json={"state": "published"})).json()["review"]
    assert again["id"] != first["id"] and again["status"] == "pending"


def test_a_reviewer_cannot_read_closed_files_or_pass_their_own(steward, team, reviewer, curator, reviewed):
    closed = publish(steward, team, mode="MetadataPublished", catalog=reviewed["id"])
    ok(reviewer.get(closed.url("files/counts.csv")), 403)
    policy = f"/api/catalogs/{reviewed['id']}/review-policy"
    ok(steward.patch(policy, json={"required": False}), 403)
    ok(curator.patch(policy, json={"reviewers": [steward.username]}))
    ok(decide(steward, review_of(steward, closed), "accept"), 403)

    set_mode(steward, closed.collection, "Restricted")
    ok(decide(curator, review_of(steward, closed), "accept"), 409)
    assert review_of(steward, closed)["status"] == "pending"


def test_there_is_no_way_round(stage, steward, team, reviewer, reviewed, dataset):
    elsewhere = publish(steward, team)
    ok(steward.patch(elsewhere.api, json={"catalog": reviewed["id"]}), 409)
    ok(steward.patch(elsewhere.api, json={"state": "draft"}))
    assert not ok(steward.patch(elsewhere.api, json={"catalog": reviewed["id"], "state": "published"})).json()["public"]
    assert review_of(steward, elsewhere)["status"] == "pending"

    ok(decide(reviewer, review_of(steward, dataset), "accept"))
    newer = ok(steward.post(f"{dataset.api}/versions")).json()
    set_mode(steward, newer["collection"], "DataPublished")
    assert not ok(steward.patch(f"/api/publications/{newer['id']}", json={"state": "published"})).json()["public"]

    ok(steward.delete(dataset.api))
    assert not ok(steward.patch(dataset.api, json={"state": "published"})).json()["public"]
    ok(stage.anonymous.get(dataset.iri), 410)


def test_a_review_ends_when_it_is_overtaken(steward, team, reviewer, dataset):
    ok(steward.patch(dataset.api, json={"state": "draft"}))
    assert review_of(steward, dataset)["status"] == "cancelled"

    review = ok(steward.patch(dataset.api, json={"state": "published"})).json()["review"]
    ok(steward.patch(dataset.api, json={"catalog": publish(steward, team).catalog}))
    ok(decide(reviewer, review, "accept"), 409)
    ok(steward.delete(dataset.api))
    assert reviewer.get("/api/reviews").json() == []


@pytest.mark.parametrize("layer", ["dataset", "dataservice"])
def test_the_fdp_holds_records_back_too(stage, steward, reviewer, reviewed, layer):
    iri = fdp.write(steward, layer, reviewed["iri"], publish=False)
    assert ok(fdp.set_state(steward, iri, "PUBLISHED"), 202).json() == {"current": "DRAFT"}
    assert not stage.anonymous.get(iri).is_success
    ok(reviewer.get(iri))
    ok(decide(reviewer, reviewer.get("/api/reviews").json()[0], "accept"))
    ok(stage.anonymous.get(iri))

    outside = fdp.write(steward, layer, fdp.write(steward, "catalog", f"{stage.url}/fdp"))
    ok(steward.put(outside, content=fdp.document(layer, reviewed["iri"]), headers=fdp.TURTLE), 409)
