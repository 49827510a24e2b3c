import csv
import io
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import Session, text_of
from tests.support.files import below, new_collection
from tests.support.hubs import ok, unique
from tests.support.metadata import load_taxonomy, new_iri, new_site, write


@pytest.fixture(scope="module")
def samples(hub):
    """The address of a view with 25 samples of one site, and the word in their labels."""
    load_taxonomy(hub.admin)
    word = unique("Core")
    site = new_site(hub.admin, f"{word} field", "ex:habitat term:heath")
    turtle = (
        f'<{new_iri()}> a ex:Sample ; rdfs:label "{word} {n:02}" ; ex:site <{site}> ; ex:mass {n}.5 ; '
        f'ex:material term:{"water" if n % 5 else "soil"} ; ex:collectedOn "2024-03-{n:02}"^^xsd:date .'
        for n in range(1, 26)
    )
    write(hub.admin, "\n".join(turtle))
    return f"/metadata-views?view=Sample&is.Site={site}", word


def names_in(main):
    return [text_of(each)[-2:] for each in main.xpath(".//table/tbody/tr/td[2]")]


def test_a_researcher_narrows_a_view_and_exports_it(hub, tab, samples):
    route, word = samples
    user = hub.new_user(canQueryMetadata=True)
    collection = new_collection(user, hub.new_workspace(user), {f"lab/{word}.csv": b"1"})
    write(user, f'<{below(collection, "lab")}> rdfs:comment "Results for every {word} sample." .')
    tab.sign_in(user).visit(route)
    expect(tab.locator("#total")).to_have_text("25 results")
    tab.check("views")
    tab.get_by_role("link", name="Soil 5").click()
    tab.get_by_label("From, Mass").fill("10")
    tab.keyboard.press("Enter")
    expect(tab.locator("#total")).to_have_text("4 results")
    tab.get_by_label("Column to search").select_option(label="Material")
    tab.get_by_label("Text that the column contains").fill("oil")
    tab.keyboard.press("Enter")
    expect(tab.get_by_label("Active filters")).to_contain_text("Material contains oil")
    tab.get_by_role("button", name="Columns").click()
    tab.get_by_role("checkbox", name="Collected on").uncheck()
    tab.get_by_role("button", name="Show these").click()
    expect(tab.get_by_role("columnheader", name="Collected on")).to_have_count(0)
    tab.get_by_role("button", name=f"Details of {word} 15").click()
    expect(tab.get_by_role("dialog")).to_contain_text("15 March 2024")
    tab.keyboard.press("Escape")
    tab.get_by_label(f"Tick {word} 15").check()
    tab.get_by_role("button", name="Export").click()
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download").click()
    header, row = csv.reader(io.StringIO(Path(download.value.path()).read_text("utf-8-sig")), delimiter=";")
    assert (header[1:4], row[1:4]) == (["Sample", "Material", "Mass"], [f"{word} 15", "Soil", "15.5"])

    tab.emulate_media(color_scheme="dark")
    tab.visit("/metadata-views?view=Resource")
    tab.check("views-files")
    tab.get_by_role("link", name="Text search").click()
    tab.get_by_label("Text to find").fill(word)
    tab.keyboard.press("Enter")
    expect(tab.locator(".result")).to_have_count(2)
    tab.check("text-search")
    tab.get_by_role("link", name="SPARQL").click()
    tab.get_by_label("Query", exact=True).click()  # unlike a key, a click waits for the modules
    tab.get_by_label("Query", exact=True).press("Control+Enter")
    expect(tab.get_by_label("Results")).to_contain_text("model#Sample")
    tab.check("sparql")


def test_sorting_paging_and_ranges(session, samples):
    route, _ = samples

    assert names_in(session.read(f"{route}&sort=-Sample_mass&page=2")) == ["05", "04", "03", "02", "01"]
    days = "min.Sample_collectedOn=2024-03-09&max.Sample_collectedOn=2024-03-10"
    assert names_in(session.read(f"{route}&sort=Sample&{days}")) == ["09", "10"]
    assert "Nothing matches" in text_of(session.read(f"{route}&min.Sample_mass=99"))


def test_an_export_without_ticks_holds_every_page(session, samples):
    _, word = samples

    answer = ok(session.post("/metadata-views", data={"view": "Sample", "has.Sample": word, "delimiter": "comma"}))

    assert len(list(csv.reader(io.StringIO(answer.text)))) == 26


@pytest.mark.parametrize(
    ("asked", "status"),
    [
        ("view=Nothing", 404),
        ("view=Sample&min.Sample_mass=heavy", 400),
        ("is.Unknown_field=1", 400),
        ("sort=nothing", 400),
        ("is.location=%00/../%FF&flag.Site_protected=maybe&page=-1&size=x&column=none", 200),
        ("page=999999999", 200),
    ],
)
def test_a_mistyped_address_gets_a_page(session, asked, status):
    assert session.read(f"/metadata-views?{asked}", status).find(".//h1") is not None


def test_text_search_keeps_to_the_folder_and_to_what_one_may_see(hub, session, user, workspace):
    word, name = unique("Tern"), unique("birds")
    new_collection(user, workspace, {f"a/<u>{word}.txt": b"", f"b/{word}.txt": b""}, name=name)

    found = session.read(f"/text-search?q={word.lower()}&directory={name}/a")

    assert [text_of(each) for each in found.findall(".//h3")] == [f"<u>{word}.txt"]
    assert found.findtext(".//mark") == word
    with closing(Session(hub.url, hub.new_user())) as stranger:
        assert "Nothing matches" in text_of(stranger.read(f"/text-search?q={word}"))


def test_a_query_is_kept_when_it_is_refused(session):
    for over, query, cause in [
        ("metadata", "ASK {}", "canQueryMetadata"),
        ("public", "DROP ALL", "read-only"),
        ("public", "SELECT * { <oops", "1:"),
    ]:
        page = session.submit("/sparql-query", 400, query=query, over=over)
        assert cause in text_of(page.find(".//p[@class='error']"))
        assert page.findtext(".//textarea").strip() == query


def test_every_form_of_query_is_shown_and_downloaded(session):
    def run(query, **more):
        return ok(session.post("/sparql-query", data={"query": query, "over": "public", **more})).text

    assert '<p class="figure">Yes</p>' in run("ASK {}")
    assert "&lt;urn:a&gt; &lt;urn:b&gt; 1" in run("CONSTRUCT { <urn:a> <urn:b> 1 } {}")
    assert run("SELECT (7 AS ?n) {}", download="csv").split() == ["n", "7"]
