from playwright.sync_api import expect

from tests.support.browser import text_of
from tests.support.files import names
from tests.support.hubs import unique
from tests.support.repositories import repository


def test_a_dataset_is_looked_at_chosen_from_and_imported(tab, user, workspace):
    with repository() as source:
        page = source.add(title=(title := unique("Tide <counts> ")))
        tab.sign_in(user).visit("/collections")
        tab.get_by_role("link", name="Import a dataset").click()
        tab.get_by_label("Landing page or DOI").fill(page.url)
        tab.get_by_role("button", name="Show its files").click()
        tab.get_by_label("notes.txt").uncheck()
        tab.check("import-choice")
        tab.get_by_role("button", name="Import", exact=True).click()

        expect(tab.get_by_role("link", name="Open the collection")).to_be_visible()

    tab.check("import-done")
    tab.get_by_role("link", name="Open the collection").click()
    expect(tab.get_by_role("heading", level=1)).to_contain_text(title)
    assert names(user, f"/api/webdav/{title}") == ["counts.csv", "provenance"]
    tab.visit("/imports")
    tab.check("imports")


def test_a_refusal_keeps_what_was_typed(session, workspace):
    with repository() as source:
        page = source.add()
        unfit = session.submit("/imports/choose", 400, url=f"{source.url}/nothing")
        unticked = session.submit("/imports", 400, url=page.url, workspace=workspace, name="Mine", which="ticked")

    assert "404" in text_of(unfit) and unfit.xpath(".//input[@name='url']/@value") == [f"{source.url}/nothing"]
    assert "at least one file" in text_of(unticked) and unticked.xpath(".//input[@name='name']/@value") == ["Mine"]


def test_someone_without_a_workspace_is_told_so(session):
    assert "not in a workspace" in text_of(session.read("/imports"))
