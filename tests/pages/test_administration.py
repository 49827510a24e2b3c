"""An administrator's first hour, in a real browser."""

import pytest
from playwright.sync_api import expect

from tests.support.files import new_collection
from tests.support.hubs import ok
from tests.support.publishing import publish

NAME = "Northmoor Institute for Coastal Research"
LOGO = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><circle cx="4" cy="4" r="4" fill="#a23"/></svg>'


@pytest.fixture(scope="module")
def own_hub(start_hub):
    return start_hub("--demo", personal_workspaces=True, usage_flush_seconds=0.2)


@pytest.fixture
def admin(open_tab, own_hub):
    return open_tab(own_hub.url).sign_in(own_hub.admin)


def test_the_site_is_set_up_and_a_long_name_leaves_the_masthead_one_row(admin):
    admin.visit("/manage")
    admin.get_by_role("link", name="of the set-up").click()
    admin.get_by_label("Name", exact=True).fill(NAME)
    admin.get_by_label("Contact address").fill("data@northmoor.example")
    admin.get_by_label("Colour").fill("#e05a00")
    admin.get_by_label("Logo").set_input_files({"name": "logo.svg", "mimeType": "image/svg+xml", "buffer": LOGO})
    admin.get_by_label("About").fill("We keep **coastal** data.")
    admin.get_by_role("button", name="Save").click()

    expect(admin.locator(".brand")).to_have_text(NAME)
    admin.check("setup")
    for width in (900, 1366, 1920):
        admin.set_viewport_size({"width": width, "height": 800})
        brand, account = (admin.locator(each).bounding_box() for each in (".brand", ".account"))
        assert account["y"] < brand["y"] + brand["height"], width
        assert account["x"] + account["width"] <= width
    admin.get_by_role("link", name="About").click()
    expect(admin.locator("main strong")).to_have_text("coastal")


def test_an_invited_person_follows_the_link_and_has_a_place_to_upload(admin, open_tab, own_hub):
    admin.visit("/manage/invitations")
    admin.get_by_label("E-mail address").fill("ann@example.org")
    admin.get_by_role("button", name="Invite").click()
    link = admin.locator("td code").inner_text()
    admin.check("invitations")

    (ann := open_tab(own_hub.url)).visit(link)
    ann.check("invitation-link")
    ann.get_by_label("Password", exact=True).fill("a few plain words")
    ann.get_by_label("Repeat the password").fill("a few plain words")
    ann.get_by_role("button", name="Make my account").click()

    expect(ann.get_by_role("button", name="New collection").first).to_be_visible()


def test_a_steward_archives_what_is_not_archived(admin, own_hub):
    team = own_hub.new_workspace()
    bees = publish(own_hub.admin, team, title="Wild bees along the coast, counted on twelve transects")
    publish(own_hub.admin, team, title="Interviews with fishers", mode="Restricted", state="draft")
    admin.visit("/manage/holdings")
    admin.get_by_label("Archived", exact=True).select_option("false")
    admin.get_by_role("button", name="Filter").click()
    admin.get_by_role("link", name="Dataset", exact=True).click()
    admin.get_by_text("Storage as a table").click()
    admin.check("holdings")

    admin.get_by_label(f"Choose {bees.title}").check()
    admin.get_by_role("button", name="Archive the ticked ones").click()

    expect(admin.get_by_role("status").first).to_have_text("1 dataset will be archived.")


def test_a_file_is_taken_down_and_a_person_erased(admin, own_hub):
    person = own_hub.new_user()
    team = own_hub.new_workspace(person)
    dataset = publish(person, team, {"names.csv": b"Ann,1970", "counts.csv": b"7"}, name="Survey")
    new_collection(person, team, {"copy.csv": b"Ann,1970"}, name="Scratch")
    admin.visit("/manage/takedowns")
    admin.get_by_label("What to take down").fill("/Survey/names.csv")
    admin.get_by_role("button", name="Show what would go").click()
    expect(admin.get_by_text("/Scratch/copy.csv")).to_be_visible()
    admin.check("takedown-preview")
    admin.get_by_label("Reason").fill("It held personal data.")
    admin.get_by_label("I understand").check()
    admin.get_by_role("button", name="Take it down").click()
    expect(admin.locator("#live")).to_contain_text("Hold nothing of it from")
    admin.check("takedown")
    ok(own_hub.anonymous.get(dataset.url("files/names.csv")), 404)

    admin.visit(f"/manage/users/{person.id}")
    admin.check("user")
    admin.get_by_label("type their username").fill(person.username)
    admin.get_by_role("button", name="Erase").click()

    expect(admin.get_by_role("heading", name="The person is erased")).to_be_visible()
    ok(person.get("/api/users/current"), 401)
