from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.support import loopback, registries
from tests.support.browser import Session, text_of
from tests.support.hubs import ok, wait_for
from tests.support.instruments import SONDE, register
from tests.support.outside import FIXTURES
from tests.support.people import person_fixture
from tests.support.publishing import publish

BUILDING = {"https://example.org/terms/building": ["North"]}


@pytest.fixture(scope="module")
def datacite():
    return registries.DataCite()


@pytest.fixture(scope="module")
def hub(start_hub, datacite):
    with loopback.serve(datacite) as server:
        shapes = FIXTURES / "instruments" / "shapes.ttl"
        yield start_hub(instrument_shapes=shapes, **datacite.settings(server.url))


reader = person_fixture("module")


@pytest.fixture(scope="module")
def team(hub):
    return hub.new_workspace()


@pytest.fixture(scope="module")
def owner(hub):
    with closing(Session(hub.url, hub.admin)) as session:
        yield session


def test_asking_for_files_and_being_given_them(hub, open_tab, owner, reader, team):
    dataset = publish(hub.admin, team, mode="MetadataPublished", title="Cohort of the harbour district")
    policy = f"/datasets/{dataset.id}/access"
    assert "no user" in text_of(owner.submit(policy, 400, open="on", reviewers="nobody"))
    owner.submit(policy, open="on", terms="No <b>re-identification</b>.\nCite the dataset.", days="30")

    asking = open_tab(hub.url).sign_in(reader)
    asking.visit(dataset.iri)
    asking.get_by_role("link", name="Ask for access").click()
    expect(asking.get_by_text("No <b>re-identification</b>.")).to_be_visible()
    asking.get_by_label("What do you need the files for?").fill("A replication of the second analysis.")
    asking.get_by_label("I accept these terms.").check()
    asking.check("access-ask")
    asking.get_by_role("button", name="Send the request").click()
    expect(asking.get_by_text("Waiting")).to_be_visible()

    deciding = open_tab(hub.url).sign_in(hub.admin)
    deciding.visit(policy)
    deciding.check("access-policy")
    deciding.get_by_role("link", name="1 notice").click()
    deciding.check("notices")
    deciding.get_by_role("link", name="asks for").click()
    deciding.check("access-request")
    deciding.get_by_role("button", name="Grant access").click()
    expect(deciding.locator(".flash")).to_have_text("Access has been granted.")

    asking.visit(dataset.iri)
    expect(asking.get_by_role("link", name="Until")).to_be_visible()
    assert "counts.csv" in asking.content()
    asking.check("access-granted")
    owner.submit(deciding.url, step="revoke")
    deciding.visit("/access-requests")
    expect(deciding.get_by_text("Revoked")).to_be_visible()
    deciding.check("access-requests")
    ok(reader.get(dataset.url("files/counts.csv")), 403)
    assert "0 unread" in text_of(owner.submit("/notices"))


def test_reviewing(hub, tab, owner, team):
    catalog = ok(hub.admin.post("/api/catalogs/", json={"title": "Coastal observations"})).json()
    owner.submit(f"/reviews/catalogs/{catalog['id']}", required="on")
    dataset = publish(hub.admin, team, catalog=catalog["id"], title="Tide levels")

    tab.sign_in(hub.admin).visit("/reviews")
    tab.check("reviews")
    tab.visit(dataset.iri)
    tab.get_by_role("link", name="Open the review").click()
    tab.check("review")
    assert "what should be changed" in text_of(owner.submit(tab.url, 400, step="reject"))
    tab.get_by_role("button", name="Accept and publish").click()
    expect(tab.locator(".flash")).to_have_text("It has been published.")
    ok(hub.anonymous.get(dataset.iri))

    tab.visit("/b2share")
    assert catalog["id"] in tab.content()
    tab.check("b2share")


def test_an_instrument_passes_through_its_form_unchanged(hub, tab, owner, team):
    made = register(hub.admin, name=SONDE["name"], extensions=BUILDING)
    publish(hub.admin, team, instruments=[{"identifier": made["iri"]}], title="Salinity profiles")
    tab.sign_in(hub.admin).visit("/instruments?q=salinity")
    tab.check("instruments")
    tab.get_by_role("link", name=SONDE["name"]).click()
    expect(tab.get_by_role("link", name="Salinity profiles")).to_be_visible()
    tab.check("instrument")
    tab.get_by_role("link", name="Edit").click()
    tab.check("instrument-form")
    tab.get_by_role("button", name="Save", exact=True).click()
    expect(tab.locator(".flash")).to_have_text("Saved.")
    assert hub.anonymous.get(made["api"]).json().items() >= (SONDE | {"extensions": BUILDING}).items()

    wait_for(lambda: "doi.org" in hub.anonymous.head(made["iri"]).links["cite-as"]["url"], "the DOI")
    assert hub.anonymous.get(made["iri"], headers={"Accept": "application/json"}).json()["name"] == SONDE["name"]
    owner.submit(f"{made['iri']}/withdraw", reason="Entered twice")
    assert "Entered twice" in ok(hub.anonymous.get(made["iri"]), 410).text


def test_the_instrument_form_marks_what_is_missing(owner):
    given = {"name": "Gauge", "owners-0-ownerName": "Example Institute", "step": "draft"}
    marked = owner.submit("/instruments/new", 400, **given).xpath(".//*[@aria-invalid]/@name")
    assert marked == ["manufacturers-0-manufacturerName"]
    given |= {"manufacturers-0-manufacturerName": "Example Instruments"}
    assert "serial number" in text_of(owner.submit("/instruments/new", 400, **given))
    given |= {
        "alternateIdentifiers-0-alternateIdentifier": "7",
        "alternateIdentifiers-0-alternateIdentifierType": "SerialNumber",
    }
    assert "Draft." in text_of(owner.submit("/instruments/new", **given, **{"own-0": "South"}))


def test_a_failed_doi_can_be_tried_again(hub, tab, team, datacite, monkeypatch):
    def status():
        return hub.admin.get("/api/identifiers/", params={"record": dataset.id}).json()[0]["status"]

    wait_for(lambda: not hub.admin.get("/api/identifiers/?status=pending").json(), "earlier DOIs")
    with monkeypatch.context() as changed:
        changed.setattr(datacite, "password", "another")
        dataset = publish(hub.admin, team, title="Wave heights")
        wait_for(lambda: status() == "failed", "the refusal")
    tab.sign_in(hub.admin).visit("/identifiers")
    tab.check("identifiers")
    tab.get_by_role("button", name="Try again").click()
    wait_for(lambda: status() == "registered", "the DOI")


def test_empty_lists_say_what_comes_next(hub):
    with closing(Session(hub.url, hub.new_user())) as newcomer:
        for route in ("/access-requests", "/reviews", "/notices", "/identifiers", "/b2share", "/instruments?q=none"):
            assert newcomer.read(route).find_class("empty"), route
