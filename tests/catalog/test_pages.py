import json
from urllib.parse import urljoin

import pytest
from lxml import etree, html

from app.catalog import records, sitemap
from app.web.pages.public import records as record_pages
from connectors.dataset import Agent, Dataset, Distribution, Identifier, License, Related, Text
from connectors.formats.reading import read
from tests.support.hubs import ok, unique
from tests.support.publishing import LICENSE, ORCID, publish

HOSTILE = "</script><script>alert(1)</script>\"'><img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def dataset(hub, steward):
    contact = {"name": "Data desk", "email": "desk@example.org"}
    fields = {"description": "Short.", "keywords": [unique("tide")], "version": "1", "contacts": [contact]}
    return publish(steward, hub.new_workspace(steward), identifiers=[unique("10.5555/")], **fields)


def page(client, url, *statuses):
    answer = ok(client.get(url, headers={"Accept": "text/html, */*"}), *statuses)
    assert "default-src 'none'" in answer.headers["content-security-policy"]
    return checked(answer.text)


def checked(text):
    tree = html.fromstring(text)
    assert len(tree.xpath("//h1")) == 1
    assert not tree.xpath("//style | //@style | //@*[starts-with(name(), 'on')] | //script[not(@type)]")
    assert not tree.xpath("//@href[starts-with(., 'javascript')]")
    return tree


def markup(tree):
    [script] = tree.xpath("//script[@type='application/ld+json']")
    return json.loads(script.text)


def test_the_landing_page_has_what_fair_assessors_look_for(anyone, dataset):
    tree = page(anyone, dataset.iri)
    found = markup(tree)

    assert found["@context"] == {"@vocab": "https://schema.org/"}
    assert (found["@type"], found["name"], found["url"]) == ("Dataset", dataset.title, dataset.iri)
    assert found["identifier"][0].startswith("https://doi.org/10.5555/")
    assert found["creator"][0]["@id"] == f"https://orcid.org/{ORCID}"
    assert 50 <= len(found["description"]) <= 5000
    assert all(found[name] for name in ("publisher", "datePublished", "keywords", "version", "isAccessibleForFree"))
    assert (found["license"], found["includedInDataCatalog"]["@id"]) == (LICENSE, dataset.catalog)
    assert found["conditionsOfAccess"].endswith("access-right/PUBLIC")
    [table] = [each for each in found["distribution"] if each["encodingFormat"] == "text/csv"]
    assert int(table["contentSize"]) == len(anyone.get(table["contentUrl"]).content)
    assert tree.xpath("//meta[@name='DC.title' or @name='citation_title']/@content") == [dataset.title] * 2
    assert tree.xpath("//link[@rel='canonical']/@href") == [dataset.iri]
    assert tree.xpath("string(//*[@id='citation-1'])").startswith("Researcher, E. (")


@pytest.mark.parametrize("name", ["datacite", "datacite-json", "bibtex", "ris", "csl-json", "schema-org", "oai_dc"])
def test_each_export_reads_back(anyone, dataset, name):
    answer = ok(anyone.get(dataset.url(f"export/{name}")))

    assert read(answer.content).title == dataset.title
    ok(anyone.get(answer.url, headers={"If-None-Match": answer.headers["etag"]}), 304)


def test_users_text_stays_text(anyone, steward, team):
    texts = {"title": HOSTILE, "description": HOSTILE, "keywords": [HOSTILE], "creators": [HOSTILE], "version": HOSTILE}
    dataset = publish(steward, team, {"<img src=x onerror=alert(1)>.html": HOSTILE.encode()}, **texts)

    tree = page(anyone, dataset.iri)

    assert tree.findtext(".//h1") == markup(tree)["name"] == HOSTILE
    page(anyone, dataset.catalog)
    page(anyone, f"/datasets?q={HOSTILE}&creator={HOSTILE}")
    download = anyone.get(tree.xpath("//a[@download]/@href")[0])
    assert download.headers["content-disposition"].startswith("attachment")


def test_a_harvested_record_credits_its_source_and_links_only_to_web_addresses(site, source):
    bad = "javascript:alert(1)"
    files = [Distribution("a.csv", "https://source.example/a.csv"), Distribution("bad", bad)]
    described = Dataset(
        titles=[Text("Found")],
        landing_page="https://source.example/7",
        creators=[Agent("Example Group", ror=bad)],
        licenses=[License("Terms", bad)],
        related=[Related(Identifier(bad, "URL"))],
        distributions=files,
    )
    [record] = source("a", described)

    with site.read() as db:
        tree = checked(record_pages.html(db, None, record))

    assert "Harvested from Source a" in tree.text_content()
    assert {"https://source.example/7", "https://source.example/a.csv"} < set(tree.xpath("//a/@href"))


def test_closed_files_say_how_to_ask(anyone, steward, team):
    dataset = publish(steward, team, embargoUntil="2999-01-02", contacts=[{"name": "Desk", "email": "d@example.org"}])

    text = page(anyone, dataset.iri).xpath("normalize-space(//article)")

    assert "open on 2 January 2999. Ask for access, or write to d@example.org" in text
    assert "counts.csv" in page(steward, dataset.iri).text_content()
    page(anyone, dataset.url("contents"), 401)


def test_a_tombstone_shows_the_reason_and_the_citation_only_if_kept(anyone, steward, team):
    dataset = publish(steward, team)

    ok(steward.delete(dataset.api, params={"reason": "Sensor drift", "keepCitation": True}))
    text = page(anyone, dataset.iri, 410).text_content()
    assert "Sensor drift" in text and dataset.title in text

    ok(steward.delete(dataset.api))
    assert dataset.title not in page(anyone, dataset.iri, 410).text_content()


def test_facets_are_links_that_narrow_and_widen(anyone, dataset):
    tree = page(anyone, f"/datasets?q={dataset.title}")
    [narrower] = tree.xpath("//aside//section[h2='Keyword']//a/@href")

    tree = page(anyone, narrower)

    assert [each.text_content() for each in tree.xpath("//h3/a")] == [dataset.title]
    assert "keyword" not in tree.xpath("//ul[@aria-label='Active filters']//a/@href")[0]
    assert "No datasets match" in page(anyone, f"/datasets?q={unique('absent')}").text_content()
    page(anyone, "/datasets?page=0", 400)


def test_robots_lead_to_a_sitemap_of_the_landing_pages(anyone, dataset):
    address = ok(anyone.get("/robots.txt")).text.partition("Sitemap: ")[2].strip()

    listed = etree.fromstring(ok(anyone.get(address)).content).xpath("//*[local-name()='loc']/text()")

    assert {dataset.iri, dataset.catalog} < set(listed)


def test_a_long_sitemap_is_split(site, source, monkeypatch):
    monkeypatch.setattr(sitemap, "PAGE_SIZE", 2)
    source("a", *(Dataset(titles=[Text(name)]) for name in "abc"))

    with site.read() as db:
        assert sitemap.page_count(db) == 3
        assert len({iri for number in (1, 2, 3) for iri, _ in sitemap.page(db, number)}) == 5


def test_every_link_of_our_own_leads_somewhere(hub, anyone, dataset):
    pages = [dataset.iri, dataset.catalog, dataset.url("contents"), f"{hub.url}/datasets?q={dataset.title}"]
    links = {urljoin(url, link) for url in pages for link in page(anyone, url).xpath("//@href | //@src | //@action")}

    for link in (each for each in links if each.startswith(hub.url)):
        ok(anyone.get(link, follow_redirects=True))


def test_links_keep_the_path_prefix(open_site):
    site = open_site(public_url="https://data.example.org/hub")

    with site.read() as db:
        tree = checked(record_pages.html(db, None, records.root(db)))

    links = tree.xpath("//@href | //@src | //@action")
    assert all(each.startswith(("/hub/", "https://data.example.org/hub/", "#", "mailto:")) for each in links)
