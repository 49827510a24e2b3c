import csv
import io
import random
from collections import Counter

import pytest
import tantivy
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree, html

from app.errors import ConfigurationError
from app.search import counting, extents, facets, schema
from connectors.dataset import Agent, Box, Date, Funding, License, Organisation, Period, Place, Point, Subject, Text
from tests.support.hubs import ok
from tests.support.searching import SearchedHub, dataset, find, store

THEME = "http://publications.europa.eu/resource/authority/data-theme/HEAL"
ATOM = {"a": "http://www.w3.org/2005/Atom"}


def at(longitude, latitude):
    return Place(point=Point(longitude, latitude))


def outlined(*corners):
    return Place(polygon=[Point(*each) for each in (*corners, corners[0])])


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    datasets = [
        dataset(
            "Alps",
            year=2015,
            places=[Place(box=Box(6, 44, 16, 48))],
            periods=[Period("1990", "1995-06")],
            keywords=[Subject("Physics")],
            publisher=Organisation("Hill Archive"),
            funding=[Funding("Rock Fund"), Funding("Rock Fund", award_number="2")],
            licenses=[License(spdx="CC-BY-4.0")],
            creators=[Agent("Müller, Eva"), Agent("Amuller, Jo")],
        ),
        dataset(
            "Fiji",
            year=2018,
            places=[Place(box=Box(176, -20, -178, -15))],
            periods=[Period("-4000", "-2000")],
            disciplines=[Subject("oceans")],
        ),
        dataset(
            "Two cities",
            year=2018,
            places=[at(5, 52), at(151, -34)],
            periods=[Period("1900", "1901"), Period("2010")],
            disciplines=[Subject("Gesundheit", uri=THEME)],
        ),
        dataset(
            "Bering",
            year=2019,
            places=[outlined((170, 55), (-170, 55), (-170, 65), (170, 65))],
            dates=[Date("2001-03-04/2001-03-09", "Collected")],
            keywords=[Subject("EARTH SCIENCE > CRYOSPHERE > SEA ICE")],
        ),
        dataset(
            "Pole",
            places=[outlined((0, -80), (120, -80), (-120, -80))],
            disciplines=[Subject("Medieval history"), Subject("FOS: Physical sciences"), Subject("Tiddlywinks")],
        ),
        dataset("=Nowhere()", year=1890, descriptions=[Text('Said "so",\nand <left>')]),
    ]
    with SearchedHub(tmp_path_factory.mktemp("site"), *datasets) as hub:
        yield hub


@pytest.mark.parametrize(
    ("asked", "expected"),
    {
        "bbox=0,40,10,55": "Alps, Two cities",
        "bbox=16,48,17,49": "Alps",
        "bbox=7,45,8,46": "Alps",
        "bbox=150,50,155,55": "",  # the longitude of one city and the latitude of the other
        "bbox=150,-35,152,-33": "Two cities",
        "bbox=-179,-18,-170,-10": "Fiji",
        "bbox=170,-90,-170,90": "Bering, Fiji, Pole",
        "bbox=179,-30,185,60": "Bering, Fiji",
        "bbox=0,-20,10,-15": "",
        "bbox=0,56,10,60": "",
        "bbox=40,-89,41,-88": "Pole",
        "bbox=0,-90,360,90": "Alps, Bering, Fiji, Pole, Two cities",
        "from=1995-06-30&until=2000": "Alps",
        "from=1995-07&until=2000": "",
        "until=-3000": "Fiji",
        "from=2500": "Two cities",
        "from=2001-03-09&until=2001-03-09": "Bering",
        "from=1900&bbox=100,-90,160,0&year=2018": "Two cities",
        "year=2015-2018": "Alps, Fiji, Two cities",
        "year=2019-&year=-1900": "=Nowhere(), Bering",
        "publisher=Hill Archive&funder=Rock Fund": "Alps",
        "license=https://creativecommons.org/licenses/by/4.0/": "Alps",
        "discipline=Physics": "Alps, Pole",
        "discipline=natural sciences": "Alps, Bering, Fiji, Pole",
        "discipline=Oceanography&discipline=Glaciology": "Bering, Fiji",
        "discipline=oceans": "Fiji",
        "discipline=Medical and health sciences": "Two cities",
        "discipline=Humanities": "Pole",
        "discipline=Tiddlywinks": "Pole",
    }.items(),
)
def test_what_a_filter_finds(site, asked, expected):
    results = ok(site.anonymous.get(f"/api/datasets?{asked}")).json()["results"]

    assert ", ".join(sorted(each["title"] for each in results)) == expected


@pytest.mark.parametrize(
    "asked",
    [
        *("bbox=1,2,3", "bbox=0,50,10,40", "bbox=nan,0,1,1", "bbox=0,0,1,91", "from=spring", "until=2001-02-30"),
        *("from=2001&until=2000", "versions=some"),
    ],
)
def test_a_malformed_filter_is_refused_by_the_api_and_named_on_the_page(site, asked):
    ok(site.anonymous.get(f"/api/datasets?{asked}"), 400)

    page = html.fromstring(ok(site.anonymous.get(f"/datasets?{asked}")).text)

    assert asked.partition("&")[0] in page.xpath("string(//*[@role='alert'])")
    assert page.xpath("string(//h2[@id='total'])") == "6 results"


@pytest.mark.parametrize(("asked", "named"), [("colour=red", "“colour”"), ("year=2018-2015", "year=2018-2015")])
def test_a_filter_that_does_nothing_is_named(site, asked, named):
    assert named in ok(site.anonymous.get(f"/api/datasets?{asked}")).json()["warnings"][0]
    assert named in html.fromstring(site.anonymous.get(f"/datasets?{asked}").text).xpath("string(//*[@role='alert'])")
    ok(site.anonymous.get(f"/api/datasets/export.csv?{asked}"), 400)


def test_years_come_in_order_of_time_and_keep_their_alternatives(site):
    assert [tuple(each.values()) for each in site.ask(year="2018")["years"]] == [
        *((1890, 1), (2015, 1), (2018, 2), (2019, 1))
    ]
    page = html.fromstring(ok(site.anonymous.get("/datasets?yearFrom=2016&yearUntil=")).text)

    assert page.xpath("//section[h2='Year']//a/span[1]/text()") == ["2019", "2018", "2015", "1890"]
    assert page.xpath("//section[h2='Year']//rect/title/text()") == ["Before 2015: 1", "2015: 1", "2018: 2", "2019: 1"]
    assert page.xpath("string(//h2[@id='total'])") == "3 results"


def test_each_facet_value_finds_as_many_as_it_counts(site):
    answer = site.ask()
    [natural, *_] = answer["disciplines"]

    assert (natural["name"], natural["count"]) == ("Natural sciences", 4)
    assert [each["count"] for each in natural["children"]] == [2, 2]
    assert answer["facets"]["funder"] == [{"value": "Rock Fund", "label": "Rock Fund", "count": 1}]
    for facet, values in answer["facets"].items():
        for each in values:
            assert site.ask(**{facet: each["value"]}, facetSize=0)["total"] == each["count"], each


def test_the_mapping_adds_nothing_to_the_record(site):
    [alps] = site.ask(q="alps")["results"]

    assert "Physical sciences" not in ok(site.anonymous.get(f"/datasets/{alps['id']}/export/datacite")).text


def test_licences_have_their_proper_names(site):
    name = "Creative Commons Attribution 4.0 International"

    assert site.ask()["licenseNames"] == {"CC-BY-4.0": name}
    assert name in html.fromstring(site.anonymous.get("/datasets").text).xpath("string(//section[h2='Licence'])")


@pytest.mark.parametrize(
    ("facet", "text", "values"),
    [("creator", "MUL", ["Müller, Eva"]), ("license", "attrib", ["CC-BY-4.0"]), ("discipline", "nat sci", None)],
)
def test_a_search_within_a_facet(site, facet, text, values):
    answer = site.ask(facet=facet, facetQuery=text)

    assert {name: [each["value"] for each in found] for name, found in answer["facets"].items()} == {
        facet: values or ["Natural sciences"]
    }
    assert answer["total"] == 6


def test_a_search_as_csv(site):
    answer = ok(site.anonymous.get("/api/datasets/export.csv?year=-2015&sort=title&size=1"))

    rows = list(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))

    assert [(row["Title"], row["Creators"]) for row in rows] == [
        ("'=Nowhere()", ""),
        ("Alps", "Müller, Eva|Amuller, Jo"),
    ]
    assert rows[0]["Description"] == 'Said "so",\nand <left>'


def test_a_search_as_a_feed_has_the_latest_arrivals_first(site):
    address, seen = "/api/datasets/feed.atom?year=-2018&size=3", []
    while address:
        answer = ok(site.anonymous.get(address))
        feed = etree.fromstring(answer.content)
        seen += feed.xpath("a:entry[a:id and a:updated and a:link]/a:title/text()", namespaces=ATOM)
        address = feed.xpath("string(a:link[@rel='next']/@href)", namespaces=ATOM)

    assert answer.headers["content-type"].startswith("application/atom+xml")
    assert seen == ["=Nowhere()", "Two cities", "Fiji", "Alps"]


def test_a_record_with_more_places_than_bands_is_found_at_each(open_site):
    hub, points = open_site(), [(number - 50, number % 7) for number in range(3 * extents.BANDS + 1)]
    store(hub, dataset("Cruise", places=[at(*each) for each in points]))

    assert {find(hub, bbox=f"{x},{y},{x},{y}", facet_size=0).total for x, y in points} == {1}
    assert find(hub, bbox="-50,8,50,9").total == 0


def test_a_site_extends_the_disciplines(open_site, tmp_path):
    (file := tmp_path / "own.yaml").write_text(
        "- {name: Dike studies, parent: Civil engineering, terms: [dijken]}\n- {name: Physics, terms: [lasers]}"
    )
    hub = open_site(search_disciplines=file)
    store(hub, dataset("Dikes", keywords=[Subject("Dijken")]), dataset("Light", keywords=[Subject("lasers")]))

    assert [each.value for each in find(hub).facets["discipline"]] == ["Dike studies", "Physical sciences"]
    assert find(hub, filters={"discipline": ["Engineering"]}).total == 1
    assert find(open_site(data=hub.settings.data), filters={"discipline": ["Engineering"]}).total == 0
    for content in ("- {name: Lost, parent: Nothing}", "- {nam: x}", "- {name: Law, parent: Physics}", "{"):
        file.write_text(content)
        with pytest.raises(ConfigurationError, match=r"own\.yaml"):
            open_site(search_disciplines=file)


def test_counts_are_exact_although_each_segment_has_other_common_values(open_site, monkeypatch):
    monkeypatch.setattr(counting, "FEW_MATCHES", 0)
    monkeypatch.setattr(counting, "PER_SEGMENT", 12)
    monkeypatch.setattr(counting, "SPARE", 5)
    hub, chance, keywords, creators = open_site(), random.Random(1), Counter(), Counter()
    odd = " \\\"a' or [*]: é\\"
    for part in range(3):
        some = []
        for number in range(150):
            # The commonest keyword of all is rare in the last part; the creators are all alike in number.
            said = {f"k{int(40 ** chance.random()) + 3 * (part == 2)}{odd}" for _ in range(3)}
            said |= {f"k1{odd}"} if number == 0 else set()
            name = f"c{chance.randrange(60)}"
            keywords.update(said)
            creators[name] += 1
            some.append(dataset(f"{part} {number}", keywords=[*map(Subject, said)], creators=[Agent(name)]))
        store(hub, *some)
        found = find(hub, facet_size=3).facets

    for facet, truth in (("keyword", keywords), ("creator", creators)):
        assert [each.datasets for each in found[facet]] == [count for _, count in truth.most_common(3)]
        assert all(each.datasets == truth[each.value] for each in found[facet])


@settings(max_examples=30)
@given(st.lists(st.text(st.sampled_from("\\\"'*:^~ -+/()[]{}<>=.aN1") | st.characters(codec="utf-8")), max_size=9))
def test_a_value_is_counted_again_whatever_its_characters(stated):
    values = sorted(set(filter(None, map(facets.tidy, stated))) | {"*", "AND", "12"})
    index = tantivy.Index(schema.SCHEMA)
    with index.writer(15_000_000, 1) as writer:
        for at in range(len(values)):
            writer.add_document(tantivy.Document(creator=values[at:]))
    index.reload()

    found = counting._recounted(index.searcher(), tantivy.Query.all_query(), {"creator": values})

    assert dict(found["creator"]) == {value: at for at, value in enumerate(values, 1)}
