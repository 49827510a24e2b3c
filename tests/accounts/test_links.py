"""Invitations, new passwords and guests, through a real mail server."""

import re
from datetime import timedelta

import pytest
from sqlalchemy import delete, update

from app.accounts.tables import Account, AccountLink, SignInFailures
from tests.support import smtp
from tests.support.browser import main_of, text_of
from tests.support.files import new_collection
from tests.support.hubs import ok, unique
from tests.support.publishing import FILES, publish

PASSWORD = {"password": "a few new words", "again": "a few new words"}


@pytest.fixture(scope="module")
def stage(new_stage):
    with smtp.serve() as server:
        options = {"guest_access_requests": True, "personal_workspaces": True, "personal_workspace_quota": "1MB"}
        stage = new_stage(**server.settings, **options)
        stage.mail = server
        yield stage


@pytest.fixture(autouse=True)
def _nobody_is_throttled(stage):
    with stage.hub.write(None) as tx:
        tx.execute(delete(SignInFailures))


def new_address():
    return f"{unique('someone')}@example.org"


def links_to(stage, address):
    stage.run_jobs()
    texts = (message.get_content() for recipient, message in stage.mail.messages if recipient == address)
    return [link for text in texts for link in re.findall(r"http\S+/login/link/\S+", text)]


def status_with(stage, username, password):
    return stage.anonymous.get("/api/users/current", auth=(username, password)).status_code


@pytest.mark.parametrize("dismissal", [{"isAdmin": False}, {"disabled": True}])
def test_a_dismissed_administrator_cannot_come_back_through_their_links(stage, dismissal):
    leaver, colleague = stage.new_user(is_admin=True, can_view_public_data=True), stage.new_user()
    invited = ok(leaver.post("/api/invitations", json={"email": new_address(), "roles": ["isAdmin"]})).json()
    reset = ok(leaver.post(f"/api/users/{colleague.id}/password-link")).json()
    assert [stage.anonymous.get(each["url"]).status_code for each in (invited, reset)] == [200, 200]

    ok(stage.admin.patch("/api/users/", json={"id": leaver.id, **dismissal}))

    for link in (invited, reset):
        ok(stage.client().post(link["url"], data={"username": unique("back"), **PASSWORD}), 410)
    assert invited["id"] not in ok(stage.admin.get("/api/invitations")).text


def test_an_invited_person_makes_an_account_and_uploads_at_once(stage):
    address, username, team, browser = new_address(), unique("ann"), stage.new_workspace(), stage.client()
    invitation = {"email": address, "name": "Ann Able", "roles": ["isSteward"], "workspace": team}
    assert ok(stage.admin.post("/api/invitations", json=invitation), 201).json()["mailed"]
    [link] = links_to(stage, address)
    assert 'value="Ann Able"' in ok(browser.get(link)).text
    assert "is taken" in ok(browser.post(link, data={"username": stage.admin.username, **PASSWORD}), 400).text

    ok(browser.post(link, data={"username": username, "name": "Ann Able", **PASSWORD}), 303)

    me, listed = ok(browser.get("/api/users/current")).json(), ok(browser.get("/api/workspaces/")).json()
    own = next(each["iri"] for each in listed if each["code"] == username)
    assert (me["email"], me["isSteward"], me["canViewPublicMetadata"]) == (address, True, True)
    assert {each["iri"] for each in listed if each["canCollaborate"]} == {own, team}
    ok(browser.put(f"{new_collection(browser, own, {'a.txt': b'a'})}/large", content=bytes(10**6)), 507)
    ok(stage.client().post(link, data={"username": unique("second"), **PASSWORD}), 410)
    assert ok(stage.admin.post("/api/invitations", json={"email": address.upper()}), 409).json()["field"] == "email"


def test_an_invitation_ends_when_withdrawn_replaced_or_old(stage):
    def invite(address):
        return ok(stage.admin.post("/api/invitations", json={"email": address})).json()

    withdrawn, replaced, old = (invite(new_address()) for _ in range(3))
    current = invite(replaced["email"])
    ok(stage.admin.delete(f"/api/invitations/{withdrawn['id']}"))
    with stage.hub.write(None) as tx:
        tx.execute(update(AccountLink).where(AccountLink.id == old["id"]).values(expires_at=tx.now - timedelta(0, 1)))

    assert [stage.anonymous.get(each["url"]).status_code for each in (withdrawn, replaced, old)] == [410] * 3
    ok(stage.anonymous.get(current["url"]))
    for forged in (current["url"][:-1], current["url"].rpartition(".")[0], current["url"] + "é"):
        ok(stage.anonymous.get(forged), 410)


def test_a_forgotten_password_is_replaced_once_and_nobody_learns_who_exists(stage):
    person, browser = stage.new_user(), stage.client()
    answers = [browser.post("/login/forgotten", data={"login": each}) for each in (person.email, new_address())]
    ok(browser.post("/login/forgotten", data={"login": person.username}))
    first, second = links_to(stage, person.email)
    assert "not the same" in ok(browser.post(first, data=PASSWORD | {"again": "other"}), 400).text

    ok(browser.post(first, data=PASSWORD), 303)

    assert len({(each.status_code, each.text) for each in answers}) == 1
    assert status_with(stage, person.username, PASSWORD["password"]) == 200
    assert [stage.anonymous.get(each).status_code for each in (first, second)] == [410, 410]


def test_a_link_ends_with_the_address_that_it_went_to(stage):
    person = stage.new_user()
    ok(stage.anonymous.post("/login/forgotten", data={"login": person.email}))
    [link] = links_to(stage, person.email)

    ok(stage.admin.patch("/api/users/", json={"id": person.id, "email": new_address()}))

    ok(stage.anonymous.post(link, data=PASSWORD), 410)


@pytest.mark.parametrize("kind", [{"is_superadmin": True}, {"issuer": "https://login.example"}, {"disabled": True}])
def test_some_accounts_get_no_link(stage, kind):
    person = stage.new_user()
    with stage.hub.write(None) as tx:
        tx.execute(update(Account).where(Account.id == person.id).values(kind))

    ok(stage.anonymous.post("/login/forgotten", data={"login": person.email}))

    assert links_to(stage, person.email) == []
    ok(stage.admin.post(f"/api/users/{person.id}/password-link"), 400, 403)


def test_one_mailbox_is_not_flooded(stage):
    person, outsider = stage.new_user(), new_address()

    for _ in range(4):
        ok(stage.anonymous.post("/login/forgotten", data={"login": person.email}))
        ok(stage.anonymous.post("/login/guest", data={"email": outsider}))

    assert (len(links_to(stage, person.email)), len(links_to(stage, outsider))) == (3, 3)


def test_without_mail_the_administrator_gets_the_links(new_stage):
    stage = new_stage(guest_access_requests=True)
    person = stage.new_user()

    invitation = ok(stage.admin.post("/api/invitations", json={"email": new_address()})).json()
    reset = ok(stage.admin.post(f"/api/users/{person.id}/password-link")).json()

    assert (invitation["mailed"], reset["mailed"]) == (False, False)
    assert invitation["url"] in ok(stage.admin.get("/manage/invitations")).text
    ok(stage.client().post(reset["url"], data=PASSWORD), 303)
    assert status_with(stage, person.username, PASSWORD["password"]) == 200
    assert "sends no mail" in ok(stage.anonymous.get("/login/forgotten")).text
    ok(stage.anonymous.post("/login/guest", data={"email": new_address()}), 400)


def test_an_invitation_that_cannot_be_mailed_says_so(stage):
    stage.mail.password = "changed"
    try:
        made = ok(stage.admin.post("/api/invitations", json={"email": new_address()})).json()
        stage.run_jobs()
    finally:
        stage.mail.password = smtp.PASSWORD

    [listed] = (each for each in ok(stage.admin.get("/api/invitations")).json() if each["id"] == made["id"])
    assert not listed["mailed"] and "535" in listed["mailError"]


def sign_in_as_guest(stage, address, destination=""):
    browser = stage.client()
    ok(browser.post("/login/guest", data={"email": address, "name": "Gus Guest", "next": destination}))
    return browser, browser.post(links_to(stage, address)[-1])


def test_an_outsider_confirms_an_address_asks_and_downloads(stage):
    owner, address = stage.new_user(), new_address()
    dataset = publish(owner, stage.new_workspace(owner), mode="MetadataPublished")
    route, file = f"/datasets/{dataset.id}/request", dataset.url("files/counts.csv")
    sign_in = stage.anonymous.get(route, headers={"Accept": "text/html"}, follow_redirects=True)
    assert f"/login/guest?next={route}" in sign_in.text

    guest, arrival = sign_in_as_guest(stage, address, route)

    assert arrival.headers["Location"] == route
    ok(guest.get(file), 403)
    terms = main_of(ok(guest.get(route))).xpath("//input[@name='terms']/@value")[0]
    ok(guest.post(route, data={"purpose": "A comparison", "accept": "on", "terms": terms}), 303)
    [request] = ok(owner.get("/api/access-requests")).json()
    assert f"Gus Guest ({address})" in text_of(main_of(owner.get(f"/access-requests/{request['id']}")))
    ok(owner.post(f"/api/access-requests/{request['id']}/accept", json={}))
    assert ok(sign_in_as_guest(stage, address)[0].get(file)).content == FILES["counts.csv"]


def test_a_guest_gets_nothing_else_until_admitted(stage):
    guest, _ = sign_in_as_guest(stage, new_address())
    me, member = ok(guest.get("/api/users/current")).json(), stage.new_user()

    reads = (
        "/api/users/",
        "/api/workspaces/",
        "/api/tokens",
        "/sword2/servicedocument",
        "/api/webdav/",
        "/collections",
    )
    assert {guest.get(route).status_code for route in reads} <= {401, 403}
    writes = ("/api/catalogs", "/api/tokens", "/fdp/api-keys", "/api/instruments")
    assert {guest.post(route, json={"title": "A", "name": "A"}).status_code for route in writes} <= {401, 403}
    assert me["id"] not in ok(member.get("/api/users/")).text
    assert "/collections" not in ok(guest.get("/account")).text
    ok(stage.admin.patch("/api/users/", json={"id": me["id"], "isSteward": True}), 400)

    ok(stage.admin.patch("/api/users/", json={"id": me["id"], "isGuest": False}))
    assert me["id"] in ok(guest.get("/api/users/")).text


def test_the_guest_link_opens_no_ordinary_account(stage):
    browser, refusal = sign_in_as_guest(stage, stage.new_user().email)

    assert "has an account here" in refusal.text
    ok(browser.get("/api/users/current"), 401)


def test_an_invited_guest_keeps_their_account(stage):
    guest, _ = sign_in_as_guest(stage, address := new_address())
    before = ok(guest.get("/api/users/current")).json()
    link = ok(stage.admin.post("/api/invitations", json={"email": address})).json()["url"]

    ok(guest.post(link, data={"username": unique("gus"), **PASSWORD}), 303)

    after = ok(guest.get("/api/users/current")).json()
    assert (after["id"], "isGuest" in after, after["canViewPublicMetadata"]) == (before["id"], False, True)
