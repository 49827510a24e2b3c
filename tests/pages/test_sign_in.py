from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect

from tests.support.browser import Session, text_of
from tests.support.hubs import ok


def test_signing_in_and_out_with_the_keyboard(tab, user):
    tab.expect_refusal(400)
    tab.visit("/datasets")
    tab.get_by_role("link", name="Sign in").click()
    tab.get_by_label("Username").fill(user.username)
    tab.get_by_label("Password").fill("not the password")
    tab.keyboard.press("Enter")
    expect(tab.get_by_role("alert")).to_contain_text("wrong")
    tab.check("sign-in")

    tab.get_by_label("Password").fill(user.password)
    tab.keyboard.press("Enter")
    expect(tab.get_by_role("heading", level=1)).to_have_text("Datasets")
    tab.locator(".menu summary").press("Enter")
    tab.get_by_role("button", name="Sign out").press("Enter")
    expect(tab.get_by_role("link", name="Sign in").first).to_be_visible()


@pytest.mark.parametrize("destination", ["https://example.org/", "//example.org/", "/\\example.org"])
def test_signing_in_never_leads_to_another_site(hub, user, destination):
    fields = {"username": user.username, "password": user.password, "next": destination}
    answer = ok(Session(hub.url).post("/login", data=fields, follow_redirects=False), 303)
    assert urljoin(hub.url, answer.headers["Location"].replace("\\", "/")).startswith(f"{hub.url}/")
    assert {"httponly", "samesite=lax"} <= set(answer.headers["Set-Cookie"].lower().split("; "))


def test_another_site_cannot_sign_a_browser_in(hub, user):
    fields = {"username": user.username, "password": user.password}
    answer = ok(Session(hub.url).post("/login", data=fields, headers={"Sec-Fetch-Site": "cross-site"}), 403)
    assert "Set-Cookie" not in answer.headers


def test_an_unknown_address_is_a_page_for_browsers_and_json_for_programs(hub, session):
    assert "Nothing is here" in text_of(session.read("/no/such/page", 404))
    assert ok(hub.anonymous.get("/no/such/page"), 404).json()["status"] == 404


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_another_site_cannot_sign_a_browser_out(session, user, method):
    ok(session.request(method, "/logout", headers={"Sec-Fetch-Site": "cross-site"}), 403)
    assert ok(session.get("/api/users/current")).json()["id"] == user.id
