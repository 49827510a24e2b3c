"""A steward's day in a browser, on a hub below a path prefix."""

import threading

import pytest
from playwright.sync_api import expect

from tests.support import harvesting
from tests.support.archives import running
from tests.support.hubs import HubProcess, ok
from tests.support.loopback import serve
from tests.support.preserving import archived, ask
from tests.support.publishing import publish


@pytest.fixture(scope="module")
def own_hub(tmp_path_factory):
    process = HubProcess(tmp_path_factory.mktemp("stewarded"))
    process.url = process.settings["public_url"] = f"{process.url}/hub"
    try:
        yield process.start()
    finally:
        process.stop()


@pytest.fixture
def tab(open_tab, own_hub):
    return open_tab(own_hub.url).sign_in(own_hub.admin)


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).click()


def follow(tab, name):
    tab.locator("main").get_by_role("link", name=name).first.click()
    tab.wait_for_load_state()


def fill(tab, values):
    for label, value in values.items():
        tab.get_by_label(label, exact=True).fill(value)


def sees(tab, text):
    expect(tab.locator("main")).to_contain_text(text)


def test_a_lost_deposit_is_settled_and_a_refused_one_retried(own_hub, tab):
    dataset = publish(own_hub.admin, own_hub.new_workspace(), title="Tide counts in the outer harbour")
    with running("generic") as archive:
        tab.visit("/manage/archives/new")
        login = {"Username or API token": archive.username, "Password": archive.password}
        fill(tab, {"Name": "National archive", "Address": archive.registration["url"], **login})
        press(tab, "Register")
        press(tab, "Test the connection")
        sees(tab, "The address and the login work")
        tab.check("manage-archive")

        follow(tab, "Peers and rules")
        follow(tab, "This hub")
        for access in ("Restricted", "Open"):
            press(tab, "Add a route")
            tab.get_by_label("Access").last.select_option(label=access)
        tab.get_by_label("Archive", exact=True).last.select_option(label="National archive")
        press(tab, "Move up")
        tab.check("manage-rules")
        press(tab, "Save")
        sees(tab, "and by 2 routes")
        assert own_hub.admin.get("/api/peers/self").json()["routes"][0]["archives"] == ["National archive"]

        archive.faults += [("POST", "drop"), ("POST", 403)]
        tab.visit(f"/manage/requests/{ask(own_hub.admin, dataset)['id']}")
        sees(tab, "Did the deposit reach National archive?")
        follow(tab, "Overview")
        tab.check("manage-overview")
        follow(tab, "1 Offer with a deposit of unknown outcome")
        follow(tab, dataset.title)
        tab.get_by_label("It never arrived").check()
        tab.check("manage-held")
        press(tab, "Settle")
        expect(tab.locator(".badges .badge").first).to_have_text("Failed")
        press(tab, "Retry now")
        sees(tab, "Archived and announced")
        assert len(archive.archived) == 1
    ok(own_hub.admin.patch("/api/peers/self", json={"routes": []}))


def test_a_harvest_is_watched_to_its_end(tab):
    release = threading.Event()
    broken = harvesting.record("&lt;b&gt;broken", metadata="<other xmlns='urn:example'/>")
    shelved = harvesting.dublin_core("first", "<holdings><location><shelf>Cellar, row 17</shelf></location></holdings>")
    answers = harvesting.scripted(
        harvesting.page(harvesting.record("first", metadata=shelved), token="more"),
        lambda _: release.wait(90) and harvesting.page(harvesting.record("second"), broken),
    )
    with serve(answers) as provider:
        tab.visit("/manage/harvest/new")
        fill(tab, {"Name": "Coastal data", "Address": provider.url, "Metadata prefix": "oai_dc"})
        press(tab, "Add the source")
        press(tab, "Harvest now")
        expect(tab.get_by_role("progressbar")).to_be_visible()
        release.set()
        sees(tab, "oai:x:<b>broken")
    expect(tab.locator(".figures")).to_contain_text("2Added")
    expect(tab.get_by_role("row", name="holdings/")).to_contain_text("1 of 2")
    tab.check("manage-run")
    follow(tab, "Overview")
    sees(tab, "1 source whose last harvest was partial")


def test_an_audit_finds_damage(own_hub, tab):
    dataset = publish(own_hub.admin, own_hub.new_workspace(), {"depths.csv": b"depth\n12\n"}, title="Channel depths")
    archived(own_hub.admin, ask(own_hub.admin, dataset))
    stored = [*(own_hub.data / "blobs").rglob("*"), *(own_hub.data / "vault").rglob("*")]
    # Both copies, or the audit would repair one from the other.
    copies = [each for each in stored if each.is_file() and each.read_bytes() == b"depth\n12\n"]
    assert len(copies) == 2
    for each in copies:
        each.chmod(0o600)
        each.write_bytes(b"depth\n13\n")

    tab.visit("/manage/fixity")
    press(tab, "Start an audit")
    sees(tab, "Damage found")
    sees(tab, "depths.csv")
    tab.check("manage-fixity")


def test_a_user_gets_a_role_by_keyboard_and_the_log_says_so(tab):
    tab.visit("/manage/users/new")
    fill(tab, {"Username": "researcher", "Full name": "Example Researcher", "First password": "a first password"})
    tab.keyboard.press("Enter")
    sees(tab, "researcher can sign in now")
    follow(tab, "Users")
    box = tab.get_by_label("Admin: researcher")
    box.press("Space")
    expect(tab.get_by_label("View data: researcher")).to_be_checked()
    expect(box).to_be_focused()
    tab.check("manage-users")

    follow(tab, "Audit log")
    fill(tab, {"Event": "user_", "Details": "researcher"})
    press(tab, "Filter")
    expect(tab.locator("tbody code")).to_have_text(["USER_UPDATE", "USER_CREATE"])
    tab.emulate_media(color_scheme="dark")
    tab.check("manage-audit")
