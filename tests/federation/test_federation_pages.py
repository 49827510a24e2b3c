import json
from contextlib import closing
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.support.browser import Session, Tab, chromium, text_of
from tests.support.files import below, names, new_collection
from tests.support.hubs import ok, unique
from tests.support.loopback import Reply
from tests.support.metadata import load_taxonomy, new_site, write

FILE = "raw 50%/north #1.csv"


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def afar(partner, provider, client):
    """A user of the provider's, with a collection and two sites at the partner."""
    there = client(partner, provider.token(subject := unique("reader")))
    there.iri = ok(there.get("/api/users/current")).json()["iri"]
    collection = new_collection(there, partner.new_workspace(there), {FILE: b"site,count\n", "raw 50%/south.csv": b""})
    load_taxonomy(partner.admin)
    site = new_site(partner.admin, label := unique("=Dunes "), "ex:habitat term:heath ; ex:elevation 12")
    new_site(partner.admin, unique("Shore "), "ex:habitat term:lake ; ex:elevation 0")
    write(there, f'<{below(collection, FILE)}> ex:aboutSite <{site}> ; rdfs:comment "Counted at dawn" .')
    return SimpleNamespace(subject=subject, name=collection.rpartition("/")[2], label=label, site=site)


@pytest.fixture
def tab(browser, front, provider, afar):
    provider.visitor, opened = afar.subject, Tab(browser, front.url)
    opened.visit("/login/oidc?next=/collections")
    yield opened
    opened.context.close()
    assert opened.errors == []


def test_a_storage_is_browsed_searched_and_downloaded_from(tab, afar):
    tab.get_by_label("Connected services").click()
    tab.check("connected-menu")
    notebooks = tab.get_by_role("link", name="Notebooks")
    expect(notebooks).to_have_attribute("href", f"https://lab.example.org/user/{afar.subject}")
    tab.get_by_role("link", name="Partner", exact=True).click()
    tab.get_by_role("link", name=afar.name).click()
    tab.get_by_label("Search in this folder").fill("dawn")
    tab.get_by_role("button", name="Search here").click()
    tab.get_by_role("link", name="north #1.csv").click()

    panel = tab.get_by_role("complementary", name="Properties")
    expect(panel).to_contain_text(afar.site)
    tab.check("external-storage")
    with tab.expect_download() as download:
        panel.get_by_role("link", name="Download").click()
    assert download.value.path().read_bytes() == b"site,count\n"


def test_a_sources_rows_are_filtered_opened_and_exported_to_analysis(tab, afar, front, provider, client):
    tab.get_by_label("Connected services").click()
    tab.get_by_role("link", name="Partner metadata").click()
    tab.get_by_role("complementary", name="Filters").get_by_role("link", name="Heath").click()
    expect(tab.get_by_role("table")).not_to_contain_text("Shore")
    tab.check("metadata-source")
    tab.get_by_role("link", name=afar.label).click()
    expect(tab.get_by_role("link", name="north #1.csv")).to_be_visible()
    tab.go_back()
    tab.get_by_label(f"Tick {afar.label}").check()
    tab.locator("[data-open=exporting]").click()
    tab.get_by_role("button", name="Export to analysis").click()

    expect(tab.get_by_role("heading", name="Exports for analysis")).to_be_visible()
    tab.check("exports")
    notebook = client(front, provider.token(afar.subject))
    [name] = names(notebook, "/api/extra-storage/analysis-export")
    _, row = ok(notebook.get(f"/api/extra-storage/analysis-export/{name}")).text.splitlines()
    assert row.startswith(f'"{afar.site}";"\'{afar.label}"') and '"Heath";12' in row


def test_an_export_replaces_the_last_and_can_be_deleted(front, local):
    with closing(Session(front.url, local)) as session:
        session.submit("/exports", view="Site")
        session.submit("/exports", view="Sample")
        [name] = names(local, "/api/extra-storage/analysis-export")
        assert "Sample" in ok(local.get(f"/api/extra-storage/analysis-export/{name}")).text

        assert "No exports yet" in text_of(session.submit("/exports/delete", path=f"analysis-export/{name}"))


def test_plain_webdav_and_fairspaces_sparse_answers_are_shown(front, local, shelf, spy):
    (shelf.folder / "<b>notes").write_text("abc")
    columns = [{"name": "S", "title": "S", "type": "Identifier"}, {"name": "S_age", "title": "Age", "type": "Number"}]
    rows = [{"S": [{"label": "First", "value": "urn:s:1"}], "S_age": [{"label": None, "value": None}]}]
    spy.replies["/api/views/"] = Reply(
        json.dumps({"views": [{"name": "S", "title": "S", "columns": columns}], "rows": rows})
    )
    spy.replies["/api/views/facets"] = Reply('{"facets": []}')

    with closing(Session(front.url, local)) as session:
        assert "<b>notes 3 B" in text_of(session.read("/external-storages/shelf"))
        assert "First" in text_of(session.read("/metadata-sources/spy"))
        assert ok(session.post("/metadata-sources/spy", data={"view": "S"})).text.endswith('"urn:s:1";"First";""\r\n')
        assert "identity provider" in text_of(session.read("/external-storages/partner", 403))
        session.read("/external-storages/shelf/%2e%2e/secret", 400)
        session.read("/metadata-sources/own", 404)


def test_a_source_without_a_url_names_our_own_metadata(front, local):
    with closing(Session(front.url, local)) as session:
        main = session.read("/metadata-views")
    assert main.findtext(".//h1") == "Our metadata"
    assert main.xpath("//nav[@aria-label='Your work']//a[@aria-current]/text()") == ["Our metadata"]
