"""The visitor's journey, in Chromium."""

import io
import zipfile

import pytest
from playwright.sync_api import expect

from tests.support.files import below, put
from tests.support.hubs import ok, unique
from tests.support.publishing import ORCID, publish, set_mode

CHART = b"""<svg xmlns="http://www.w3.org/2000/svg" width="360" height="120"><script>console.error("ran")</script>
<path d="M10 110 90 60l80 20 90-50 90-15" fill="none" stroke="teal" stroke-width="4"/></svg>"""
FILES = {
    "counts.csv": b"site;species;count\nNorth dune;Marram grass;112\nSouth dune;Sea holly;7\n",
    "figures/trend.svg": CHART,
    "README.md": b"# Method\n\nPlots of **one square metre**. <script>console.error('ran')</script>\n",
    "raw.bin": b"\0\1\2",
}


@pytest.fixture
def topic():
    return unique("dunes")


@pytest.fixture
def dataset(user, workspace, topic):
    return publish(
        user,
        workspace,
        FILES,
        title="Plant counts on two coastal dunes",
        description="Yearly counts of plants in fixed plots, from the beach to the inner dunes.",
        creators=[{"name": "Researcher, Example", "orcid": ORCID}],
        keywords=[topic, "vegetation"],
    )


def test_from_the_home_page_to_the_files(tab, dataset, topic):
    tab.visit("/")
    tab.check("home")
    tab.get_by_role("searchbox").fill(f"{topic} plant")
    tab.keyboard.press("Enter")
    expect(tab.locator(".result h3 mark")).to_have_text("Plant")
    tab.get_by_role("link", name="vegetation 1").click()
    expect(tab.get_by_role("list", name="Active filters")).to_contain_text("Keyword: vegetation")
    assert "keyword=vegetation" in tab.url
    tab.check("search")

    tab.get_by_role("link", name=dataset.title).click()
    shown = tab.locator("#shown-file")
    expect(shown.locator("strong")).to_have_text("one square metre")
    tab.get_by_role("link", name="Preview figures/trend.svg").click()
    expect(shown.get_by_role("img")).to_have_js_property("naturalWidth", 360)
    tab.get_by_role("link", name="Preview counts.csv").click()
    expect(shown.get_by_role("columnheader")).to_have_text(["site", "species", "count"])
    expect(tab.get_by_role("link", name="Preview raw.bin")).to_have_count(0)
    tab.check("dataset")

    tab.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.locator(".citation").get_by_role("button").first.click()
    expect(tab.locator("#announcer")).to_have_text("Copied")
    assert dataset.title in tab.evaluate("navigator.clipboard.readText()")
    with tab.expect_download() as download:
        tab.get_by_role("link", name="Download all").click()
    assert zipfile.ZipFile(io.BytesIO(download.value.path().read_bytes())).read("raw.bin") == FILES["raw.bin"]

    tab.emulate_media(color_scheme="dark")
    tab.visit(dataset.url("preview/figures/trend.svg"))
    tab.check("preview-dark")
    tab.get_by_role("link", name=dataset.title).click()
    tab.wait_for_url(dataset.iri)
    tab.get_by_role("navigation", name="Breadcrumb").get_by_role("link").last.click()
    tab.wait_for_url(dataset.catalog)
    tab.check("catalog-dark")


def test_two_versions_are_compared(tab, user, dataset):
    draft = ok(user.post(f"{dataset.api}/versions", json={})).json()
    put(user, below(draft["collection"], "counts.csv"), b"site;count\n")
    put(user, below(draft["collection"], "notes.txt"), b"new")
    ok(user.delete(below(draft["collection"], "raw.bin")))
    set_mode(user, draft["collection"], "DataPublished")
    ok(user.patch(f"/api/publications/{draft['id']}", json={"title": "Plant counts, corrected", "state": "published"}))

    tab.visit(dataset.iri)
    tab.get_by_role("link", name="Compare with version 2").click()

    expect(tab.get_by_role("region", name="description")).to_contain_text("Plant counts, corrected")
    changes = tab.get_by_role("region", name="files").locator("tbody tr")
    expect(changes).to_contain_text(["counts.csv Changed", "notes.txt Added", "raw.bin Removed"])
    tab.check("comparison")
