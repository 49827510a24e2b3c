"""An administrator's first hour, in a real browser."""

import pytest
from playwright.sync_api import expect

NAME = "Northmoor Institute for Coastal Research"
LOGO = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><circle cx="4" cy="4" r="4" fill="#a23"/></svg>'


@pytest.fixture(scope="module")
def own_hub(start_hub):
    return start_hub("--demo", personal_workspaces=True)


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
