"""A landing page on which data can be judged: README, previews, file tree and citations."""

import io
import zipfile

import pytest
from playwright.sync_api import expect

from tests.support import rich_files
from tests.support.browser import Session, text_of
from tests.support.files import new_collection
from tests.support.hubs import ok
from tests.support.publishing import REQUIRED, publish

RECORD_A_FILM = """async () => {
    const canvas = Object.assign(document.createElement("canvas"), {width: 64, height: 48});
    const drawing = setInterval(() => canvas.getContext("2d").fillRect(0, 0, 64 * Math.random(), 48), 20);
    canvas.getContext("2d");
    const recorder = new MediaRecorder(canvas.captureStream(), {mimeType: "video/webm"}), parts = [];
    recorder.ondataavailable = ({data}) => {
        parts.push(data);
        if (new Blob(parts).size > 500 && recorder.state === "recording") recorder.stop();
    };
    await new Promise(done => { recorder.onstop = done; recorder.start(50); });
    clearInterval(drawing);
    return [...new Uint8Array(await new Blob(parts).arrayBuffer())];
}"""


@pytest.fixture(scope="module")
def author(hub):
    person = hub.new_user()
    person.workspace = hub.new_workspace(person)
    return person


@pytest.fixture(scope="module")
def dataset(author):
    files = rich_files.every_kind() | {"broken.pdf": b"%PDF-1.7 and no more"}
    return publish(author, author.workspace, files, title="Wild bees: three transects", version="1.2")


@pytest.fixture(scope="module")
def anyone(hub):
    with Session(hub.url) as session:
        yield session


def test_the_readme_is_drawn_with_its_links_and_pictures_and_nothing_else(anyone, dataset):
    shown = anyone.read(dataset.iri).get_element_by_id("shown-file")

    assert [text_of(each) for each in shown.iter("th")] == ["Column", "Meaning"]
    assert [ok(anyone.get(each)).content for each in shown.xpath(".//img/@src")] == [rich_files.picture()] * 2
    links = {text_of(each): each.get("href") for each in shown.iter("a")}
    assert anyone.get(links["the counts"]).content == dataset.files["counts.csv"]
    assert "scan.tif" in text_of(anyone.read(links["the raw files"]))
    assert text_of(shown.get_element_by_id(links["the method"][1:])) == "Method"
    assert (links["www.example.org"], links["Badge"], links["leave"]) == (
        "http://www.example.org",
        "https://example.org",
        None,
    )
    assert shown.xpath(".//s") and shown.xpath(".//input[@checked][@disabled]")
    assert not shown.xpath(".//script | .//@onerror | .//@style | .//@href[contains(., 'javascript')]")


@pytest.mark.parametrize(
    ("path", "texts"),
    [
        ("counts.csv", ["text integer number date text", "2 rows, 5 columns"]),
        ("raw/windows.csv", ["site value site text number text Café", "read as Windows-1252", "Counts of 2024"]),
        ("book.xlsx", ["Counts site count day text number date North 7 2024-05-01", "Notes (hidden)"]),
        ("rows.parquet", ["int64", "North 7 2024-05-01", "2 rows, 3 columns"]),
        ("raw/older.zip", ["inner/zeros.bin 1,000,000"]),
        ("raw/scan.tif", ["200 × 100 pixels", "white is 1198"]),
        ("sites.geojson", ["3 features, longitude 5 to 5.3", "Transect"]),
        ("analysis.ipynb", ["Analysis plot(counts) loaded Tern"]),
        ("paper.pdf", ["1 page."]),
        ("broken.pdf", ["cannot be shown here. It is damaged"]),
    ],
)
def test_a_file_is_previewed(anyone, dataset, path, texts):
    page = anyone.read(dataset.url(f"preview/{path}"))

    words = " ".join(" ".join(page.itertext()).split())
    assert [each for each in texts if each not in words] == [], words
    assert "ran" not in words.split("'")


def test_formulas_are_drawn_and_a_film_plays(tab, author):
    readme = (
        "Density is $\\rho_i = \\frac{n_i}{a}$, for $5 and $10.\n\n$$\n\\sum_{i=1}^n \\sqrt{x_i}\n$$\n\n"
        "```math\n\\text{<b onerror=alert(1)>} \\href{javascript:alert(1)}{y}\n```\n\nBroken: $\\left( x$\n"
    )
    files = {"README.md": readme.encode(), "flight.webm": bytes(tab.evaluate(RECORD_A_FILM))}
    tab.visit(publish(author, author.workspace, files).iri)
    shown = tab.locator("#shown-file")

    expect(shown.locator("math mfrac")).to_be_visible()
    expect(shown.locator("math[display=block] msqrt")).to_be_visible()
    expect(shown).to_contain_text("for $5 and $10.")
    expect(shown.locator("code")).to_have_text("\\left( x")
    expect(shown.locator("[onerror], [href]")).to_have_count(0)
    tab.check("landing-formulas")
    tab.get_by_role("link", name="Preview flight.webm").click()
    expect(shown.locator("video")).to_have_js_property("videoWidth", 64)


def test_previews_in_a_browser_run_nothing(tab, dataset):
    tab.visit(dataset.iri)
    shown = tab.locator("#shown-file")
    expect(shown.get_by_role("img", name="Map")).to_have_js_property("naturalWidth", 320)
    tab.get_by_text("Other citation styles").click()
    tab.get_by_label("A journal's style").fill("Nature")
    tab.keyboard.press("Enter")
    expect(tab.locator("#journal-citation")).to_contain_text("Researcher, E. Wild bees: three transects.")
    tab.check("landing-readme")

    tab.get_by_role("link", name="Preview raw/call.wav").click()
    expect(shown.locator("audio")).to_have_js_property("duration", 1)
    for name, role, label in (("paper.pdf", "img", "Page 1"), ("analysis.ipynb", "img", "A saved figure")):
        tab.get_by_role("link", name=f"Preview {name}").click()
        expect(shown.get_by_role(role, name=label)).not_to_have_js_property("naturalWidth", 0)
    tab.check("landing-notebook")
    tab.get_by_role("link", name="Preview sites.geojson").click()
    expect(shown.get_by_role("img", name="3 features")).to_be_visible()
    tab.check("landing-map")


def test_a_large_tree_opens_in_place_and_is_filtered_and_selected(tab, author):
    names = [f"quadrats/{side}/Plot {number:03}.csv" for side in ("north", "south") for number in range(105)]
    collection = new_collection(author, author.workspace, {"top.txt": b"a"})
    ok(author.post(collection, data={"action": "upload_files"}, files=[(name, ("f", b"a\n")) for name in names]))
    made = {"collection": collection, "openCollection": True, **REQUIRED}
    tab.visit(ok(author.post("/api/publications/", json=made)).json()["iri"])
    rows = tab.locator(".tree tbody tr:visible")

    expect(rows).to_have_count(2)
    tab.get_by_role("link", name="quadrats", exact=True).click()
    tab.get_by_role("link", name="north", exact=True).click()
    tab.get_by_role("link", name="Show more (5 to go)").click()
    expect(rows).to_have_count(109)
    tab.get_by_role("link", name="north", exact=True).click()
    tab.get_by_label("Select quadrats/south", exact=True).check()
    tab.get_by_label("Filter the files").fill("NORTH *07.csv")
    expect(rows).to_contain_text(["1 matching file", "quadrats/north/Plot 007.csv"])
    tab.get_by_label("Select quadrats/north/Plot 007.csv").check()
    tab.get_by_label("Filter the files").fill("")
    expect(rows).to_have_count(4)
    tab.check("landing-tree")
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download 2 selected").click()

    packed = set(zipfile.ZipFile(download.value.path()).namelist())
    assert packed == {*names[105:], "quadrats/north/Plot 007.csv", "ro-crate-metadata.json"}


def test_without_scripts_the_tree_is_pages_and_forms(anyone, dataset):
    found = anyone.read(dataset.url("contents?q=RAW+.csv"))
    packed = ok(anyone.get(dataset.url("files.zip?select=&select=figures&select=counts.csv")))

    assert found.xpath(".//tr/@data-path") == ["raw/windows.csv"]
    assert zipfile.ZipFile(io.BytesIO(packed.content)).namelist() == ["counts.csv", "figures/my map.png"]
    assert 'filename="Wild-bees-three-transects-v1.2.zip"' in packed.headers["content-disposition"]
    ok(anyone.get(dataset.url("files.zip?select=")), 400)
    ok(anyone.get(dataset.url("files.zip?select=absent&select=counts.csv")), 404)
    ok(anyone.get(dataset.url("contents?folder=absent")), 404)
    ok(anyone.get(dataset.url("citation?style=../../none")), 400)
