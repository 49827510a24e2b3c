"""What holds for every page: its policy, the site's own look, a path prefix, and the states that are not success."""

from playwright.sync_api import expect

from tests.support.browser import page_of
from tests.support.files import new_collection
from tests.support.hubs import ok
from tests.support.loopback import free_port
from tests.support.publishing import publish

LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="56" height="28"><path d="M0 28 28 0l28 28z" fill="peru"/></svg>'


def test_a_site_with_its_own_look_below_a_prefix_and_under_another_name(start_hub, open_tab, tmp_path):
    (logo := tmp_path / "logo.svg").write_text(LOGO)
    port = free_port()
    hub = start_hub(port=port, public_url=f"http://127.0.0.1:{port}/hub", site_name="Dune Archive", site_logo=logo)
    hub.new_workspace()
    tab = open_tab(f"http://localhost:{port}/hub")
    asked = []
    tab.on("request", lambda request: asked.append(request.url))

    tab.visit("/")
    expect(tab.page).to_have_title("Dune Archive")
    expect(tab.locator(".brand img")).to_have_js_property("naturalWidth", 56)
    tab.check("home-empty")
    tab.get_by_role("link", name="Sign in", exact=True).click()
    tab.get_by_label("Username").fill("admin")
    tab.get_by_label("Password").fill(hub.admin.password)
    tab.keyboard.press("Enter")
    tab.get_by_role("button", name="Make your first collection").click()
    tab.keyboard.type("Pilot\n")
    expect(tab.get_by_text("Drop files or folders here")).to_be_visible()
    tab.choose_files(logo)
    tab.get_by_role("link", name="logo.svg").click()
    tab.get_by_role("button", name="Preview").click()
    expect(tab.get_by_role("dialog").get_by_role("img")).to_have_js_property("naturalWidth", 56)
    tab.keyboard.press("Escape")
    tab.locator(".menu summary").click()
    tab.get_by_role("button", name="Sign out").click()
    expect(tab.get_by_role("link", name="Sign in to start")).to_be_visible()

    assert [each for each in asked if not each.startswith(f"{tab.site}/")] == []


def test_forbidden_and_restricted_states_name_the_next_step(tab, hub, user, workspace):
    closed = publish(user, workspace, mode="MetadataPublished", title="Interviews with dune wardens")
    tab.sign_in(hub.new_user()).visit(closed.iri)
    expect(tab.get_by_role("main")).to_contain_text("The files are restricted")
    tab.check("dataset-restricted")

    tab.expect_refusal(403)
    tab.visit(page_of(new_collection(user, workspace)))
    expect(tab.get_by_role("heading", level=1)).to_have_text("You do not have access")
    expect(tab.get_by_role("link", name="Your collections")).to_be_visible()
    tab.check("forbidden")


def test_pages_allow_no_inline_code_and_no_framing(session):
    for route in ("/", "/login", "/collections", "/workspaces", "/account", "/no/such/page"):
        policy = session.get(route).headers["Content-Security-Policy"]
        assert "script-src 'self';" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy


def test_the_home_page_sends_rdf_clients_to_the_data_point(hub):
    answer = ok(hub.anonymous.get("/", headers={"Accept": "text/turtle"}), 303)
    assert answer.headers["Location"] == f"{hub.url}/fdp"


def test_an_unchanged_script_is_not_sent_again(hub):
    first = ok(hub.anonymous.get("/static/kit.js"))
    ok(hub.anonymous.get("/static/kit.js", headers={"If-None-Match": first.headers["ETag"]}), 304)
    ok(hub.anonymous.get("/static/..%2Fassets.py"), 404)
