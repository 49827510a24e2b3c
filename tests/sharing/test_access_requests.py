import io
import zipfile
from datetime import UTC, datetime, timedelta

import pytest

from app.publishing import notifications
from app.publishing.tables import AccessRequest
from connectors.errors import RemoteError
from connectors.mail import Mail, MailServer
from tests.support.files import action
from tests.support.hubs import ok
from tests.support.publishing import publish, set_mode

FILES = {"patients.csv": b"id,result\n1,positive\n"}


@pytest.fixture
def dataset(steward, team):
    return publish(steward, team, FILES, mode="MetadataPublished")


def try_asking(person, dataset, **more):
    body = {"dataset": dataset.iri, "purpose": "A replication study", "acceptTerms": True, **more}
    return person.post("/api/access-requests", json=body)


def ask(person, dataset):
    return ok(try_asking(person, dataset), 201).headers["location"]


def download(person, dataset):
    return person.get(dataset.url("files/patients.csv"))


def policy_of(dataset):
    return f"/api/datasets/{dataset.id}/access-policy"


def subjects(person):
    return [each["subject"] for each in ok(person.get("/api/notices")).json()]


def test_acceptance_opens_one_dataset_to_one_person(stage, steward, team, reader, reviewer, dataset):
    other = publish(steward, team, FILES, mode="MetadataPublished")
    request = ask(reader, dataset)
    ok(download(reader, dataset), 403)

    assert ok(steward.post(f"{request}/accept")).json()["status"] == "accepted"

    assert ok(download(reader, dataset)).content == FILES["patients.csv"]
    assert zipfile.ZipFile(io.BytesIO(ok(reader.get(dataset.url("files.zip"))).content)).namelist() == list(FILES)
    ok(download(reader, other), 403)
    ok(download(reviewer, dataset), 403)
    ok(download(stage.anonymous, dataset), 401)
    ok(reader.get(f"{dataset.collection}/patients.csv"), 403)
    for url in (dataset.iri, f"{dataset.iri}?format=html", dataset.url("linkset")):
        reader.get(url)
        assert "patients.csv" not in stage.anonymous.get(url).text

    reads = stage.audit_log().count("DATASET_DOWNLOAD")
    ok(reader.get(dataset.url("preview/patients.csv")))
    assert stage.audit_log().count("DATASET_DOWNLOAD") > reads

    ok(steward.post(f"{request}/revoke", json={"note": "The study has ended."}))
    ok(download(reader, dataset), 403)
    events = [line for line in stage.audit_log().splitlines() if dataset.id in line]
    for name, actor in (
        ("ACCESS_REQUEST", reader),
        ("ACCESS_ACCEPT", steward),
        ("DATASET_DOWNLOAD", reader),
        ("ACCESS_REVOKE", steward),
    ):
        assert any(name in line and actor.username in line for line in events), name


def test_the_terms_must_be_accepted_and_are_kept(stage, steward, reader, dataset):
    read_earlier = ok(stage.anonymous.get(policy_of(dataset))).json()
    ok(steward.patch(policy_of(dataset), json={"terms": "No re-identification."}))
    ok(try_asking(stage.anonymous, dataset), 401)
    ok(try_asking(reader, dataset, acceptTerms=False), 400)
    ok(try_asking(reader, dataset, purpose=" \x00"), 400)
    ok(try_asking(reader, dataset, termsVersion=read_earlier["termsVersion"]), 409)

    request = ask(reader, dataset)
    ok(try_asking(reader, dataset), 409)
    ok(steward.patch(policy_of(dataset), json={"terms": None}))
    assert ok(reader.get(request)).json()["terms"] == "No re-identification."


def test_nobody_asks_for_what_is_open_or_not_on_offer(steward, team, reader, dataset):
    ok(try_asking(reader, publish(steward, team, FILES)), 409)
    ok(try_asking(reader, publish(steward, team, FILES, mode="MetadataPublished", state="draft")), 403)
    ok(steward.patch(policy_of(dataset), json={"takesRequests": False}))
    ok(try_asking(reader, dataset), 409)


def test_who_may_decide(stage, steward, team, reader, reviewer, curator, catalog):
    dataset = publish(steward, team, FILES, mode="MetadataPublished", catalog=catalog["id"])
    request = ask(reader, dataset)
    for outsider in (curator, reviewer):
        ok(outsider.post(f"{request}/accept"), 404)
        ok(outsider.patch(policy_of(dataset), json={"reviewers": [outsider.username]}), 403)
        assert outsider.get("/api/access-requests").json() == []
    ok(reader.post(f"{request}/accept"), 403)
    ok(steward.patch(policy_of(dataset), json={"reviewers": ["nobody"]}), 400)

    ok(steward.patch(policy_of(dataset), json={"reviewers": [reviewer.iri]}))
    assert reader.get(policy_of(dataset)).json()["reviewers"] is None
    ok(reviewer.post(f"{ask(reviewer, dataset)}/accept"), 403)
    [waiting] = reviewer.get("/api/access-requests", params={"own": False, "status": "pending"}).json()
    assert (waiting["requester"]["id"], waiting["canDecide"]) == (reader.id, True)
    ok(reviewer.post(f"{request}/reject", json={"note": "Name your institute."}))
    ok(steward.post(f"{request}/accept"), 409)

    ok(reviewer.post(f"{ask(reader, dataset)}/accept"))
    ok(download(reader, dataset))
    ok(download(reviewer, dataset), 403)


def test_access_ends_by_the_clock_and_is_then_announced(stage, steward, reader, dataset):
    ok(steward.patch(policy_of(dataset), json={"days": 30}))
    request = ask(reader, dataset)
    for bad in ({"expires": "2020-01-01"}, {"expires": "soon"}, {"expires": "9999-12-31"}, {"expiry": "never"}):
        ok(steward.post(f"{request}/accept", json=bad), 400)
    granted = ok(steward.post(f"{request}/accept")).json()
    assert (datetime.fromisoformat(granted["expires"]) - datetime.now(UTC)).days == 29
    ok(steward.post(f"{request}/accept", json={"expires": (datetime.now(UTC) + timedelta(hours=1)).isoformat()}))

    with stage.hub.write(None) as tx:
        tx.get(AccessRequest, granted["id"]).expires_at = tx.now
    ok(download(reader, dataset), 403)
    assert reader.get(request).json()["status"] == "expired"

    stage.run_jobs()
    assert "expired" in subjects(reader)[0] and "ACCESS_EXPIRE" in stage.audit_log()
    ask(reader, dataset)


def test_a_grant_gives_no_more_than_the_collection_allows(steward, reader, dataset):
    request = ask(reader, dataset)
    ok(steward.post(f"{request}/accept"))
    action(steward, dataset.collection, "set_status", status="Archived")
    ok(download(reader, dataset), 403)
    action(steward, dataset.collection, "set_status", status="Active")
    ok(download(reader, dataset))
    set_mode(steward, dataset.collection, "Restricted")
    ok(download(reader, dataset), 410)
    assert ok(reader.get(request)).json()["title"] is None
    ok(steward.delete(request), 403)
    ok(reader.delete(request))


def test_a_new_version_keeps_the_terms_but_not_the_grants(steward, reader, reviewer, dataset):
    ok(steward.patch(policy_of(dataset), json={"terms": "Strict.", "reviewers": [reviewer.username]}))
    ok(steward.post(f"{ask(reader, dataset)}/accept"))
    newer = ok(steward.post(f"{dataset.api}/versions")).json()
    set_mode(steward, newer["collection"], "MetadataPublished")
    ok(steward.patch(f"/api/publications/{newer['id']}", json={"state": "published"}))

    assert steward.get(f"/api/datasets/{newer['id']}/access-policy").json() == steward.get(policy_of(dataset)).json()
    ok(reader.get(f"/datasets/{newer['id']}/files/patients.csv"), 403)


def test_notices_arrive_in_the_application_and_by_mail(stage, mail, steward, team, reader):
    title = "Études =?utf-8?q?=0D=0ABcc:_x@example.org?= {0}"
    dataset = publish(steward, team, FILES, mode="MetadataPublished", title=title)
    mail.busy = True
    request = ask(reader, dataset)
    stage.run_jobs()
    assert mail.to(steward) == [] and title in subjects(steward)[0]

    mail.busy = False
    ok(steward.post(f"{request}/accept", json={"note": "Welcome.\n.\nBye"}))
    stage.run_jobs()

    [asked], [answered] = mail.to(steward), mail.to(reader)
    assert "Études" in asked["Subject"] and asked["Bcc"] is None
    assert request.replace("/api/", "/") in asked.get_content() and "replication" not in asked.get_content()
    assert "Welcome.\r\n.\r\nBye" in answered.get_content()
    assert steward.get("/api/notices", params={"unread": True}).json() == []
    [notice] = reader.get("/api/notices", params={"unread": True}).json()
    ok(steward.post(f"/api/notices/{notice['id']}/read"), 404)
    ok(reader.post(f"/api/notices/{notice['id']}/read"))
    assert reader.get("/api/notices", params={"unread": True}).json() == []


def test_mail_is_not_sent_in_the_clear_unless_asked(mail):
    server = MailServer("127.0.0.1", mail.settings["smtp_port"], "starttls", "hub", "mail password")
    with pytest.raises(RemoteError, match="STARTTLS"):
        server.send(Mail("1", datetime.now(UTC), "Hub", "hub@example.org", "clear@example.org", "Subject", "Text"))


def test_nobody_can_flood_the_owners(reader, dataset, monkeypatch):
    monkeypatch.setattr(notifications, "MAX_PER_HOUR", 2)
    for _ in range(2):
        ok(reader.delete(ask(reader, dataset)))
    assert ok(try_asking(reader, dataset), 429).headers["retry-after"]
