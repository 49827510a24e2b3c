import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from app.catalog import harvested
from app.search import query
from app.search.query import Search
from connectors.dataset import Agent, Dataset, Identifier, Instrument, License, Subject, Text
from tests.support.hubs import ok, unique
from tests.support.publishing import publish

DOI = Identifier("10.5555/Tide", "DOI")
TIDE = Dataset(
    identifiers=[DOI],
    titles=[Text("Tide gauges")],
    descriptions=[Text("Sea level and soil near the coast")],
    creators=[Agent("Müller Institute")],
    year=2020,
    keywords=[Subject("Coast")],
    disciplines=[Subject("Oceanography")],
    instruments=[Instrument("Gauge")],
    licenses=[License(spdx="CC0-1.0")],
    languages=["de-CH"],
)
SOIL = Dataset(titles=[Text("Soil cores")], year=2022, keywords=[Subject("coast"), Subject("soil")])
CODE = Dataset(titles=[Text("海面水位 level sea model")], year=2021, resource_type_general="Software")


@pytest.fixture
def find(site, source):
    source("a", TIDE, SOIL, CODE)

    def run(*arguments, **options):
        with site.read() as db:
            return query.run(db, Search(*arguments, **options))

    return run


def keys(found):
    return [hit.record.source_key for hit in found.hits]


def counts(found, facet):
    return {each.label: each.datasets for each in found.facets[facet]}


def test_words_phrases_prefixes_and_exclusions(find):
    expected = {
        "soil": [SOIL, TIDE],  # a title counts for more
        "SOIL gauge": [TIDE],
        '"sea level"': [TIDE],
        "sea -model": [TIDE],
        "oceano*": [TIDE],
        "muller": [TIDE],
        "10.5555/tide": [TIDE],
        "https://doi.org/10.5555/tide": [TIDE],
        "水位": [CODE],
        "desert": [],
        "%": [],
    }
    assert {text: keys(find(text)) for text in expected} == {
        text: [each.title for each in datasets] for text, datasets in expected.items()
    }


def test_sorting_and_paging(find):
    assert keys(find(sort="newest")) == [SOIL.title, CODE.title, TIDE.title]
    assert keys(find(sort="oldest", size=2)) == [TIDE.title, CODE.title]
    last = find(sort="title", size=2, page=2)
    assert (last.total, keys(last)) == (3, [CODE.title])


def test_facets_count_the_matches_and_keep_their_own_alternatives(find):
    assert {name: counts(find("tide"), name) for name in find().facets} == {
        "source": {"Source a": 1},
        "year": {"2020": 1},
        "type": {"Dataset": 1},
        "keyword": {"coast": 1},
        "discipline": {"Oceanography": 1},
        "language": {"German": 1},
        "license": {"CC0-1.0": 1},
        "creator": {"Müller Institute": 1},
        "instrument": {"Gauge": 1},
        "access": {},
    }
    narrowed = find(filters={"keyword": ["Coast"], "year": ["2021", "2022"]})
    assert keys(narrowed) == [SOIL.title]
    assert counts(narrowed, "year") == {"2020": 1, "2022": 1}


def test_the_same_doi_from_two_sources_is_one_result(site, source, find):
    source("b", Dataset(identifiers=[Identifier(DOI.value.lower(), "DOI")], titles=[Text("Tide copy")], year=2020))

    found = find("tide")

    assert (found.total, find().total, counts(found, "year")) == (1, 3, {"2020": 1})
    assert counts(found, "source") == {"Source a": 1, "Source b": 1}
    assert [catalog.id for _, catalog in found.hits[0].twins] == ["b"]
    assert keys(find(filters={"source": ["b"]})) == ["Tide copy"]
    with site.write(None) as tx:
        harvested.delete(tx, "a", [TIDE.title])
    assert keys(find("tide")) == ["Tide copy"]


def test_a_private_source_is_in_no_result_and_no_count(source, find):
    before = find()
    source("b", TIDE, Dataset(titles=[Text("Secret")], keywords=[Subject("secret")]))
    assert find().facets != before.facets

    source("b", private=True)

    assert find() == before
    assert find("secret").total == 0


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(st.lists(st.sampled_from([*"ab1 \"*-:()'&|!^\\\0_²ßé水\u0301", " OR ", " NEAR "]), max_size=12).map("".join))
def test_any_text_is_a_search(find, text):
    assert find(text, filters={"creator": [text]}).total == 0


def test_the_open_api(anyone, steward, team):
    word = unique("word")
    dataset = publish(steward, team, description=f"About {word}", keywords=["Rivers"])

    answer = ok(anyone.get("/api/datasets", params={"q": word, "keyword": "rivers"})).json()

    assert answer["total"] == 1
    assert (answer["results"][0]["iri"], answer["results"][0]["title"]) == (dataset.iri, dataset.title)
    assert answer["facets"]["license"] == [{"value": "CC-BY-4.0", "label": "CC-BY-4.0", "count": 1}]
    for bad in ("page=0", "size=101", "page=x", "sort=best", "q=" + "w+" * 41):
        ok(anyone.get(f"/api/datasets?{bad}"), 400)


def test_facets_that_take_too_long_are_named_and_the_results_still_come(site, find):
    patient = site.settings
    site.settings = patient.model_copy(update={"catalog_facet_seconds": 1e-9})
    hurried = find("tide")
    site.settings = patient

    assert (hurried.total, hurried.timed_out) == (1, list(hurried.facets))
    assert (counts(find("tide"), "year"), find("tide").timed_out) == ({"2020": 1}, [])


def test_a_record_that_changes_its_doi_leaves_its_twin(site, source, find):
    source("b", TIDE)
    with site.write(None) as tx:
        harvested.save(tx, "a", [harvested.Harvested(TIDE.title, Dataset(titles=TIDE.titles))])

    assert find("tide").total == 2
