from lxml import html

from connectors.dataset import Dataset, License, Text
from tests.support.hubs import ok


def test_the_page_leads_to_each_version_and_its_files(hub, user, deposit, zipped_bag):
    deposit(user, zipped_bag(), slug="birds")
    answer = ok(hub.anonymous.get(deposit(user, zipped_bag({"b": b"2"}), slug="birds")["alternate"]))

    def follow(page, text):
        [href] = html.fromstring(page.text).xpath("//a[normalize-space()=$text]/@href", text=text)
        return ok(hub.anonymous.get(href))

    first = follow(answer, "Version 1")

    assert html.fromstring(answer.text).findtext(".//h1") == "Bird counts <2025> & more"
    assert answer.links["original"]["url"] == "https://repository.example.org/datasets/42"
    assert follow(first, "field notes/été.txt").text == "déjà vu\n"
    assert follow(first, "Download as a bag").headers["content-type"] == "application/zip"
    assert [hub.anonymous.head(url).status_code for url in (answer.url, answer.links["item"]["url"])] == [200, 200]
    assert "Version 2</strong>" in follow(first, "newer version").text


def test_a_depositors_text_and_files_stay_inert(hub, user, deposit, zipped_bag):
    markup = "<script>alert(1)</script>"
    dataset = Dataset(
        titles=[Text(markup)], landing_page="javascript:alert(1)", licenses=[License("x", "javascript:x")]
    )
    page = deposit(user, zipped_bag({"a.html": markup.encode()}, dataset=dataset))["alternate"]

    text, file = ok(hub.anonymous.get(page)).text, ok(hub.anonymous.get(f"{page}/files/data/a.html"))

    assert markup not in text and 'href="javascript' not in text
    assert file.headers["content-disposition"].startswith("attachment")


def test_wrong_addresses(hub, user, deposit, zipped_bag):
    page = deposit(user, zipped_bag())["alternate"]
    missing = [
        "?version=0",
        "?version=" + "9" * 30,
        "/files/.fairhaven/deposit.json",
        "/files/%2e%2e/x",
        "0",
        "/files/%ff",
    ]

    assert [hub.anonymous.get(page + each).status_code for each in missing] == [404] * len(missing)
    assert hub.anonymous.get(f"{page}?version=x").status_code == 400
