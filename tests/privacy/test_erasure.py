"""An erased person is in no page and no byte, and what they made is still there."""

from datetime import timedelta

import pytest

from app.accounts import openid, tokens, users
from app.catalog.usage.counter import counter
from app.store.log import snapshots
from tests.support import metadata, postgres, preserving, views
from tests.support.files import below, grant, new_collection, put
from tests.support.hubs import ok
from tests.support.publishing import publish

OFFER = "metadata/sources/offer.jsonld"
NAME, USERNAME, EMAIL, SUBJECT = "Zoë Quixwell", "zquixwell", "z.quixwell@example.org", "0000|quixwell"
ORCID = "0000-0001-5109-3700"


def new_person(site, *, from_provider):
    if from_provider:
        claims = {"iss": "https://login.example", "sub": SUBJECT, "name": NAME, "email": EMAIL}
        user_id = openid.user_for(site.hub, claims | {"preferred_username": USERNAME}).id
    else:
        account = {"username": USERNAME, "password": "long enough", "name": NAME, "email": EMAIL}
        user_id = ok(site.admin.post("/api/users/", json=account)).json()["id"]
    with site.hub.write(None) as tx:
        secret = tokens.create(tx, users.find(tx, user_id), "Quixwell's laptop")[1]
    person = site.client(headers={"Authorization": f"Bearer {secret}"})
    person.id, person.iri = user_id, users.iri(site.hub, user_id)
    return person


def live_a_little(site, person):
    colleague = site.new_user(can_query_metadata=True)
    team = site.new_workspace(person, colleague)
    collection = new_collection(person, team, {"notes.txt": b"notes"})
    metadata.write(person, f'<{collection}> rdfs:comment "Field notes" .', "PATCH")
    grant(person, collection, colleague.iri, "Write")
    dataset = publish(person, team)
    preserving.ask(person, dataset)
    closed = publish(colleague, team, mode="MetadataPublished")
    asked = {"dataset": closed.id, "purpose": "Quixwell's thesis", "acceptTerms": True}
    request = ok(person.post("/api/access-requests", json=asked)).json()
    ok(colleague.post(f"/api/access-requests/{request['id']}/accept", json={}))
    ok(person.get(closed.url("files/counts.csv")))
    put(person, "/api/extra-storage/analysis-export/quixwell.csv", b"a")
    ok(site.admin.patch("/api/users/", json={"id": person.id, "canQueryMetadata": True}))
    ok(person.put("/api/author-profile", json={"name": "Quixwell, Z.", "orcid": ORCID, "affiliation": "Quixwell Labs"}))
    ok(site.admin.patch(f"/api/catalogs/{dataset.catalog.rpartition('/')[2]}/review-policy", json={"required": True}))
    person.preview = ok(person.post(f"{publish(person, team).api}/preview-links")).json()["url"]
    [review] = ok(site.admin.get("/api/reviews")).json()
    person.conversation = f"/api/reviews/{review['id']}/messages"
    ok(person.post(person.conversation, json={"text": "Ready when you are"}))
    counter(site.hub).flush()
    site.run_jobs()
    return colleague, collection, dataset


@pytest.mark.parametrize(("from_provider", "on_sqlite"), [(False, True), (True, True), (True, False)])
def test_what_they_made_stays_under_a_neutral_name(new_site, from_provider, on_sqlite):
    site = new_site(personal_workspaces=True, database_url=None if on_sqlite else postgres.new_database())
    person = new_person(site, from_provider=from_provider)
    colleague, collection, dataset = live_a_little(site, person)
    assert NAME in views.selected(colleague, "?s rdfs:label ?v")
    entries = len(ok(site.admin.get("/api/audit", params={"actor": person.id, "limit": 1000})).json()["entries"])

    erased = ok(site.admin.delete(f"/api/users/{person.id}")).json()

    routes = ["/api/users/", "/api/workspaces/", "/api/audit?limit=1000", "/api/notices", "/api/access-requests"]
    routes += [f"/api/metadata/history?subject={collection}", "/manage/users", "/api/preservation/outbox"]
    routes += [person.conversation, "/api/reviews"]
    assert [
        each for each in routes for who in (site.admin, colleague) if "quixwell" in who.get(each).text.lower()
    ] == []
    ok(person.get("/api/users/current"), 401)
    ok(site.anonymous.get(person.preview), 404, 410)
    assert "Ready when you are" in ok(site.admin.get(person.conversation)).text
    assert ok(colleague.get(below(collection, "notes.txt"))).content == b"notes"
    assert erased["user"]["iri"] in ok(colleague.get("/api/metadata", params={"subject": collection})).text
    ok(site.anonymous.get(dataset.url("files/counts.csv")))
    theirs = ok(site.admin.get("/api/audit", params={"actor": erased["user"]["id"], "limit": 1000})).json()["entries"]
    assert (len(theirs), {each["userName"] for each in theirs}) == (entries, {"Former user"})
    ok(site.admin.patch("/api/users/", json={"id": erased["user"]["id"], "disabled": False}), 404)
    site.run_jobs()
    assert "Former user" in views.selected(colleague, "?s rdfs:label ?v")
    if on_sqlite:
        snapshots.drop_older_than(site.hub.database.log, timedelta())
    assert [each.rpartition("/content/")[2] for each in site.files_with("quixwell")] == [OFFER, OFFER]
    assert site.files_with(ORCID) == []
    assert any(OFFER in each for each in erased["remains"])
    assert new_person(site, from_provider=from_provider).id != erased["user"]["id"]


def test_the_answer_says_where_the_name_stays_and_some_accounts_cannot_be_erased(new_site):
    site = new_site()
    person = new_person(site, from_provider=False)
    team = site.new_workspace(person)
    ok(person.put("/api/author-profile", json={"name": "Marsh, Z.", "orcid": ORCID}))
    creators = (
        {"name": "Quixwell, Zoë"},
        {"name": "Marsh, Z."},
        {"name": "Z. Q.", "orcid": ORCID},
        {"name": "Marsh, Al"},
    )
    datasets = [publish(person, team, creators=[each]) for each in creators]
    for account in (site.admin, site.new_user(is_superadmin=True, is_admin=True, can_view_public_data=True)):
        ok(site.admin.delete(f"/api/users/{account.id}"), 400)

    remains = ok(site.admin.delete(f"/api/users/{person.id}")).json()["remains"]

    assert [each.iri in str(remains) for each in datasets] == [True, True, True, False]
    ok(site.admin.delete(f"/api/users/{person.id}"), 404)


def test_a_person_gets_their_own_data_and_no_secret_or_other_persons(new_site):
    site = new_site()
    person = new_person(site, from_provider=False)
    colleague, collection, _ = live_a_little(site, person)

    answer = ok(person.get("/api/users/current/export"))

    data = answer.json()
    assert (data["account"]["name"], data["account"]["email"]) == (NAME, EMAIL)
    assert data["about"].keys() >= {"membership", "api_token", "access_request", "notice", "extra_item", "usage_count"}
    assert data["about"]["access_request"][0]["purpose"] == "Quixwell's thesis"
    assert f"/{collection.rpartition('/')[2]}/notes.txt" in [each["path"] for each in data["filesWritten"]]
    events = {(each["event"], each["byThisPerson"]) for each in data["auditLog"]}
    assert events >= {("FS_WRITE", True), ("DATASET_DOWNLOAD", True), ("USER_UPDATE", False)}
    assert not any(each in answer.text for each in ("argon2", "digest", colleague.email, site.admin.email))
    assert ok(site.admin.get(f"/api/users/{person.id}/export")).json()["account"] == data["account"]
    ok(colleague.get(f"/api/users/{person.id}/export"), 403)
