"""The steward's pages over plain HTTP."""

from contextlib import closing
from urllib.parse import urlencode

import pytest
from hypothesis import given, strategies

from app.web.pages import sizes
from app.web.pages.manage import inputs
from app.web.pages.manage.wording import http_address
from app.web.pages.posted import Form
from tests.support.browser import Session, main_of, text_of
from tests.support.hubs import ok, unique, wait_for
from tests.support.preserving import archived, ask
from tests.support.publishing import publish
from tests.support.repositories import repository
from tests.support.stepped import notify

FOR_ADMINS = [
    *("offers", "inbox", "outbox", "peers", "peers/new", "peers/self", "archives", "archives/new"),
    *("harvest", "harvest/new", "fixity", "users", "users/new", "quotas", "audit", "maintenance"),
]
MARKUP = "<img src=x>"


@pytest.fixture(scope="module")
def admin(hub):
    with closing(Session(hub.url, hub.admin)) as session:
        yield session


def send(session, page, action, *statuses, **changes):
    """Submit the page's form as a browser would, with some fields changed."""
    [form] = [each for each in page.forms if each.action.endswith(action)]
    pairs = [(name, value) for name, value in form.form_values() if name not in changes] + list(changes.items())
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    return main_of(ok(session.post(form.action, content=urlencode(pairs, doseq=True), headers=headers), *statuses))


def faults(page):
    return {each.name: each.value for each in page.xpath(".//*[@aria-invalid]")}


def test_others_see_only_what_is_theirs(hub, admin, session):
    for route in FOR_ADMINS:
        admin.read(f"/manage/{route}")
        assert "Only an administrator" in text_of(session.read(f"/manage/{route}", 403)), route
    for route in ("peers/new", "peers/self", "archives/new", "harvest/new", "users/new", "quotas", "fixity"):
        session.submit(f"/manage/{route}", 403)
    session.submit("/manage/maintenance/reclaim", 403)
    links = session.read("/manage").xpath(".//nav[@aria-label='Manage']/a")
    assert [each.text for each in links] == ["Overview", "Requests", "Catalogs", "Vault"]
    assert all(session.read(each.get("href")).xpath(".//*[contains(@class, 'empty')]") for each in links)
    assert "/login" in hub.anonymous.get("/manage", headers={"Accept": "text/html"}).headers["Location"]


def test_bad_addresses_and_empty_forms_are_refused(admin):
    for kind in ("requests", "offers", "inbox", "outbox", "peers", "archives", "harvest", "runs", "vault", "users"):
        admin.read(f"/manage/{kind}/{10**30}", 404)
    for query in ("requests?status=x", "users?page=0", "audit?before=x", "audit?since=x", "fixity?after=-1"):
        admin.read(f"/manage/{query}", 400)
    for route in ("peers/new", "archives/new", "harvest/new", "users/new", "catalogs/new", "quotas"):
        admin.submit(f"/manage/{route}", 400)


def test_a_peer_keeps_its_rules_and_its_secrets(hub, admin):
    with repository() as peer:
        typed = {**peer.registration, "name": MARKUP, "outbound_token": "their-secret", "max_bytes": "1,5 GB"}
        typed = {name: value for name, value in typed.items() if name != "hosts"}
        refused = send(admin, admin.read("/manage/peers/new"), "/new", 400, **typed)
        assert faults(refused) == {"max_bytes": "1,5 GB", "outbound_token": None}

        route = {"route": "4", "route-4-archive": "vault", "route-4-restricted": "no", "route-4-min_bytes": "1025"}
        shown = send(admin, refused, "/new", max_bytes="1.5 GB", outbound_token="their-secret", **route)
        peer.token = shown.get_element_by_id("token").text
        [stored] = [each for each in hub.admin.get("/api/peers/").json() if each["id"] == typed["id"]]
        assert (stored["maxBytes"], stored["hasOutboundToken"]) == (1_500_000_000, True)
        assert stored["routes"] == [{"archives": ["vault"], "minBytes": 1025, "restricted": False}]

        address = f"/manage/peers/{stored['key']}"
        assert not any(secret in admin.get(address).text for secret in (peer.token, "their-secret", MARKUP))
        send(admin, admin.read(address), stored["key"])
        assert hub.admin.get(f"/api/peers/{stored['key']}").json() == stored

        received = ok(notify(hub.anonymous, peer.token, peer.offer() | {"summary": MARKUP})).headers["Location"]
        for kind in ("inbox", "offers"):
            page = admin.read(f"/manage/{kind}/{received.rpartition('/')[2]}")
            assert (MARKUP in text_of(page), page.xpath(".//img")) == (True, [])
        assert admin.post(f"{address}/token").headers["Cache-Control"] == "no-store"
        assert "is removed" in text_of(admin.submit(f"{address}/remove"))


def test_an_archive_keeps_its_secrets(hub, admin):
    name, options = unique("Archive "), "collection = Data\nx_authorization = hidden-option"
    typed = {"name": name, "url": "ftp://127.0.0.1/", "username": "hidden-token", "options": options}
    refused = send(admin, admin.read("/manage/archives/new"), "/new", 400, **typed)
    assert list(faults(refused)) == ["url"]
    page = send(admin, refused, "/new", url=f"{hub.url}/sword2/servicedocument")
    stored = hub.admin.get(f"/api/archives/{name}").json()
    assert "hidden-" not in admin.get(f"/manage/archives/{stored['id']}").text

    page = send(admin, page, stored["id"], options="packaging = urn:example")
    assert hub.admin.get(f"/api/archives/{name}").json() == stored | {"options": {"packaging": "urn:example"}}
    assert "x_authorization" in text_of(page)
    assert "did not work" in admin.post(f"/manage/archives/{stored['id']}/check").text
    assert name not in text_of(send(admin, page, "/remove"))


def test_a_source_keeps_its_login(hub, admin):
    typed = {"name": unique("Source "), "url": f"{hub.url}/oai?verb=ListRecords&metadataPrefix=oai_dc"}
    refused = send(admin, admin.read("/manage/harvest/new"), "/new", 400, **typed, schedule="often")
    assert faults(refused) == {"schedule": "often"}
    send(admin, refused, "/new", schedule="", token="source-secret")
    [stored] = [each for each in hub.admin.get("/api/harvest/sources").json() if each["name"] == typed["name"]]
    assert (stored["metadataPrefix"], stored["hasCredentials"]) == ("oai_dc", True)

    settings = admin.read(f"/manage/harvest/{stored['id']}/settings")
    send(admin, settings, "/settings")
    assert hub.admin.get(f"/api/harvest/sources/{stored['id']}").json() == stored
    send(admin, settings, "/settings", forget_login="on")
    assert not hub.admin.get(f"/api/harvest/sources/{stored['id']}").json()["hasCredentials"]
    assert "are deleted" in text_of(send(admin, settings, "/delete"))


def test_an_account_is_changed_reset_and_disabled(hub, admin, user):
    page = admin.read(f"/manage/users/{user.id}")
    assert faults(send(admin, page, user.id, 400, email="nobody")) == {"email": "nobody"}
    send(admin, page, user.id, roles=["isAdmin", "canViewPublicMetadata"])
    assert user.get("/api/users/current").json()["canViewPublicData"]

    send(admin, page, "/password", password="another password")
    ok(user.get("/api/users/current"), 401)
    user.auth = user.username, "another password"
    disabled = send(admin, page, "/disabled")
    ok(user.get("/api/users/current"), 401, 403)
    send(admin, disabled, "/disabled")
    ok(user.get("/api/users/current"))


def test_a_catalog_gets_an_owner_who_sets_its_policy(hub, admin, session, user):
    page = send(admin, admin.read("/manage/catalogs/new"), "/new", title=unique("Soil "), keywords="clay\nsand")
    address = page.forms[-1].action.removesuffix("/delete")
    catalog_id = address.rpartition("/")[2]
    session.read(address, 403)
    session.submit(f"{address}/members", 403, member=user.id, role="owner")
    admin.submit(f"{address}/members", member=user.id, role="owner")

    page = session.read(address)
    assert faults(send(session, page, "/archiving", 400, mode="all", grace_days="nan")) == {"grace_days": "nan"}
    send(session, page, "/archiving", mode="opt-out", grace_days="2.5")
    policy = user.get(f"/api/preservation/catalogs/{catalog_id}").json()
    assert (policy["mode"], policy["graceDays"]) == ("opt-out", 2.5)
    send(session, page, "/archiving", mode="")
    ok(user.get(f"/api/preservation/catalogs/{catalog_id}"), 404)

    send(session, page, catalog_id, publisher="Example Institute", state="draft")
    stored = user.get(f"/api/catalogs/{catalog_id}").json()
    assert (stored["publisher"]["name"], stored["keywords"]) == ("Example Institute", ["clay", "sand"])
    assert "is deleted" in text_of(send(session, page, "/delete"))


def test_an_archived_copy_is_closed_and_restored(hub, admin, session, user, workspace):
    request = archived(user, ask(user, publish(user, workspace)))
    timeline = text_of(session.read(f"/manage/requests/{request['id']}"))
    assert all(each in timeline for each in ("Requested by", "Making the bag", "Archived and announced"))
    assert "cannot be cancelled" in text_of(session.submit(f"/manage/requests/{request['id']}/cancel"))

    page = admin.read(request["archiveUrl"].replace("/vault/", "/manage/vault/"))
    send(admin, page, "/access", access="restricted")
    ok(hub.anonymous.get(request["archiveUrl"] + "/bag.zip"), 401)
    name = unique("Restored ")
    send(admin, page, "/restore", 200, 404, workspace=workspace, name=name)
    assert ok(hub.admin.get(f"/api/webdav/{name}/counts.csv")).content == b"site,count\nA,7\n"


def test_quotas_and_chores(hub, admin, workspace):
    own = {"workspace": workspace.rpartition("/")[2].rpartition("#")[2]}
    assert faults(admin.submit("/manage/quotas", 400, **own, quota="lots")) == {"quota": "lots"}
    for typed, stored in (("2 GiB", 2**31), ("500G", 500 * 10**9), ("", None)):
        admin.submit("/manage/quotas", **own, quota=typed)
        assert hub.admin.get("/api/quotas/", params={"workspace": workspace}).json()[0]["maxBytes"] == stored
    for chore in ("reclaim", "vault"):
        assert "Started" in text_of(admin.submit(f"/manage/maintenance/{chore}"))
    wait_for(lambda: "STORAGE_RECLAIM" in text_of(admin.read("/manage/audit?event=reclaim")))


@given(strategies.integers(0, 2**62) | strategies.integers(0, 9999).map(lambda count: count * 10**8))
def test_a_size_reads_back_exactly(count):
    assert inputs.size(Form(size=sizes.as_text(count)), "size") == count


def test_only_web_addresses_become_links():
    addresses = ["https://example.org/a", "ftp://example.org/a", "javascript:void(0)", "urn:x:y", None]
    assert list(map(http_address, addresses)) == ["https://example.org/a", None, None, None, None]
