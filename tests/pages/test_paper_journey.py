"""From a folder to a cited second version: in a real browser, and from a notebook."""

import warnings

import pandas
import pytest
from playwright.sync_api import expect

import fairhaven
from tests.journey.folders import CITATION_CFF, write_folder
from tests.support import loopback, registries
from tests.support.browser import page_of
from tests.support.files import new_collection
from tests.support.hubs import ok, unique, wait_for
from tests.support.publishing import ORCID, publish

TITLE = "Wild bees along three transects"
DATA = {
    "CITATION.cff": CITATION_CFF.encode(),
    "README.md": b"# Bees\n\nCounted on foot in three summers. See [the counts](counts.csv).\n",
    "counts.csv": b"site,count\nA,7\n",
    ".gitignore": b"*.tmp\n",
}
UNWANTED = {
    ".git/config": b"a",
    ".DS_Store": b"b",
    ".env": b"KEY=1",
    "~$book.xlsx": b"c",
    "deploy": b"-----BEGIN OPENSSH PRIVATE KEY-----\n",
}


@pytest.fixture(scope="module")
def datacite():
    return registries.DataCite()


@pytest.fixture(scope="module")
def hub(start_hub, datacite):
    with loopback.serve(datacite) as registry:
        yield start_hub(**datacite.settings(registry.url))


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path / unique("survey"), DATA | UNWANTED)


def review_and_publish(tab):
    tab.get_by_role("button", name="Review", exact=True).click()
    tab.get_by_label("I have checked this").check()
    tab.get_by_role("button", name="Publish", exact=True).click()


def test_in_the_browser_without_typing(hub, open_tab, user, workspace, folder, datacite):
    tab, reviewer = open_tab(hub.url).sign_in(user), open_tab(hub.url)
    tab.visit(page_of(new_collection(user, workspace)))
    tab.locator("#choose-folder").set_input_files(folder)
    expect(tab.locator("#uploads")).to_contain_text("4 of 4 files uploaded")
    told = [each.split(" (")[0].partition("/")[2] for each in tab.locator("#left-out li span").all_inner_texts()]
    by_command = fairhaven.Client(hub.url, user=user.username, password=user.password).plan(folder).left_out
    assert sorted(told) == sorted(each.rstrip("/") for each in by_command) and len(told) == len(UNWANTED)
    tab.check("upload-left-out")
    tab.get_by_role("button", name=f"Upload anyway: {folder.name}/.env").click()
    expect(tab.locator("#uploads")).to_contain_text("1 of 1 file uploaded")

    tab.get_by_role("navigation", name="This collection").get_by_role("link", name="Publish").click()
    expect(tab.get_by_label("Title *")).to_have_value(TITLE)
    tab.check("publish-filled-in")
    tab.get_by_role("button", name="Save draft").click()
    tab.get_by_role("button", name="Reserve a DOI").click()
    doi = tab.locator("#doi").inner_text()
    tab.get_by_role("button", name="New link").click()
    tab.get_by_label("Hide who made it").check()
    tab.get_by_role("button", name="Make link").click()
    link = tab.locator("#preview-link").inner_text()
    tab.check("publication-with-link")

    reviewer.visit(link)
    expect(reviewer.locator("#shown-file")).to_contain_text("Counted on foot")
    reviewer.get_by_role("link", name=f"Preview {folder.name}/counts.csv").click()
    expect(reviewer.locator("#shown-file .types")).to_contain_text("integer")
    assert "Researcher" not in reviewer.content() and doi not in datacite.entries
    reviewer.check("blind-link")

    tab.get_by_role("link", name="Edit and publish").click()
    tab.get_by_role("button", name="Review", exact=True).click()
    expect(tab.get_by_label(f"{folder.name}/.env")).not_to_be_checked()
    expect(tab.get_by_text("You may not have seen these")).to_contain_text(".gitignore")
    tab.check("publish-review-left-out")
    tab.get_by_label("I have checked this").check()
    tab.get_by_role("button", name="Publish", exact=True).click()
    expect(tab.locator(".citation")).to_contain_text(doi)
    first = tab.url
    assert {each.path.partition("/")[2] for each in fairhaven.Client(hub.url).files(first)} == set(DATA)

    tab.get_by_role("link", name="Manage").last.click()
    tab.get_by_role("button", name="New version").click()
    tab.get_by_role("button", name="Start new version").click()
    tab.get_by_role("link", name="Edit and publish").click()
    review_and_publish(tab)
    expect(tab.locator("article .badges").first).to_contain_text("Version 2.0")
    shared = user.get("/api/publications/" + first.rpartition("/")[2]).json()["conceptDoi"]
    wait_for(lambda: shared in datacite.entries and datacite.xml(shared).count('"HasVersion"') == 2)
    assert hub.anonymous.get(datacite.entries[shared]["url"]).headers["location"] == tab.url


def test_from_a_notebook(hub, user, workspace, folder, datacite):
    client, anyone = fairhaven.Client(hub.url, user=user.username, password=user.password), fairhaven.Client(hub.url)
    with pytest.warns(fairhaven.Notice) as told:
        draft = client.publish(folder, draft=True)
    assert any(".env (likely a secret)" in str(each.message) for each in told)
    doi, link = client.reserve_doi(draft), client.preview_link(draft, anonymous=True, days=30)
    assert pandas.read_csv(anyone.open(link.url, "counts.csv"))["count"].tolist() == [7]
    assert "CITATION.cff" not in [each.path for each in anyone.files(link.url)]

    with warnings.catch_warnings(action="ignore"):
        first = client.publish(write_folder(folder, {"CITATION.cff": f"{CITATION_CFF}doi: {doi}\n".encode()}))
        second = client.publish(write_folder(folder, {"counts.csv": b"site,count\nA,8\n"}), new_version=True)

    assert (first.id, first.doi, second.concept_doi) == (draft.id, doi, first.concept_doi)
    wait_for(lambda: {doi, second.doi, second.concept_doi} <= datacite.entries.keys())
    assert [anyone.open(each, "counts.csv").read()[-2:] for each in (doi, second.concept_doi)] == [b"7\n", b"8\n"]
    # The citation file still has the first version's DOI.
    assert "IsIdenticalTo" not in datacite.xml(second.doi)


def test_names_are_suggested_and_the_author_is_offered(hub, open_tab, user, workspace):
    ror, known = "https://ror.org/04pp8hn57", unique("Known")
    colleague = {"name": f"{known}, Example", "orcid": ORCID, "affiliation": {"name": "Example Institute", "ror": ror}}
    publish(user, workspace, {}, creators=[colleague], keywords=["pollination ecology"])
    wait_for(lambda: user.get("/api/suggestions/people", params={"q": known}).json()["results"])
    tab = open_tab(hub.url).sign_in(user)
    tab.visit("/account")
    tab.get_by_label("Name in citations").fill("Author, Example")
    tab.get_by_label("Affiliation", exact=True).fill("example ins")
    tab.get_by_role("option", name=ror).click()
    tab.check("account-author")
    tab.get_by_role("button", name="Save author details").click()
    expect(tab.get_by_label("ROR id of the affiliation")).to_have_value(ror)

    tab.visit(f"/publications/new?collection={new_collection(user, workspace).rpartition('/')[2]}")
    creators = tab.get_by_role("group", name="Creator", exact=True)
    expect(creators.first.get_by_label("Name")).to_have_value("Author, Example")
    creators.first.get_by_label("Name").fill(known[:9].lower())
    expect(tab.get_by_role("option", name=known)).to_be_visible()
    tab.check("publish-suggestions")
    tab.keyboard.press("ArrowDown")
    tab.keyboard.press("Enter")
    expect(creators.first.get_by_label("ORCID iD")).to_have_value(ORCID)
    tab.get_by_role("button", name="I am a creator").click()
    tab.get_by_label("Keywords").fill("bees, polli")
    tab.get_by_role("option", name="pollination ecology").click()
    tab.get_by_role("button", name="Save draft").click()

    expect(tab.locator(".flash")).to_contain_text("The draft is saved")
    saved = ok(user.get("/api" + tab.url.removeprefix(hub.url))).json()
    assert saved["keywords"] == ["bees", "pollination ecology"]
    assert [(each["name"], each["affiliations"][0]["ror"]) for each in saved["creators"]] == [
        (colleague["name"], ror),
        ("Author, Example", ror),
    ]
