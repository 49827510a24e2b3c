import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.search import highlights, syntax, words
from connectors.dataset import Agent, Dataset, Distribution, Funding, Organisation, Period, Subject, Text
from tests.support.searching import SearchedHub, dataset, store

FJORD, SNOW, SOIL, LAKES, MODEL = (
    "Turbidity measurements near Røros and Łódź",
    "Snow depth on the Großglockner",
    "Bodenproben aus Wäldern",
    "Mesures des températures lacustres",
    "Snow model OR code",
)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    datasets = [
        dataset(
            FJORD,
            "10.5555/S0001-22(05)7",
            creators=[Agent("Þórsdóttir, Æsa", orcid="0000-0002-1825-0097")],
            contacts=[Agent("Contactsen, Kim")],
            periods=[Period(text="Mesolithic")],
            publisher=Organisation("Northern Snow Archive"),
            other_publishers=[Organisation("Polar Press")],
            funding=[Funding("Tidal Trust", award_number="TT-4471")],
            descriptions=[Text("Filler " * 30_000 + "lastword")],
        ),
        dataset(
            SNOW,
            "10.7777/depth",
            creators=[Agent("Winter, Ada"), Agent("Smith, Bo")],
            keywords=[Subject("sea"), Subject("level")],
            distributions=[Distribution("stakes_2019.csv")],
        ),
        dataset(SOIL, languages=["de"], descriptions=[Text("Samples taken in forests")], keywords=[Subject("winter")]),
        Dataset(titles=[Text(LAKES, "fr")], descriptions=[Text("Εργασίες για λίμνες. Вода и лёд. हिन्दी पाठ")]),
        dataset(MODEL, descriptions=[Text("For <b>sea levels</b> & Messungen")]),
    ]
    with SearchedHub(tmp_path_factory.mktemp("site"), *datasets) as hub:
        yield hub


@pytest.mark.parametrize(
    ("text", "expected"),
    {
        # A prefix is of the word, however short its stem.
        "turbidit*": [FJORD],
        "measuremen*": [FJORD],
        "measurements*": [FJORD],
        "measurementss*": [],
        "turbidity-measuremen*": [FJORD],
        "wälde*": [SOIL],
        # Folding
        "roros lodz": [FJORD],
        "RØROS": [FJORD],
        "grossglockner": [SNOW],
        "thorsdottir aesa": [FJORD],
        "Wa\u0308ldern": [SOIL],
        "ΛΙΜΝΕΣ": [LAKES],
        "лед": [LAKES],
        "हिन्दी": [LAKES],
        # Stems, by the language of the text or else of the record
        "measuring": [FJORD],
        "wald": [SOIL],
        "sample forest": [SOIL],
        "mesure temperature": [LAKES],
        "messung": [],
        # All of the text
        "contactsen": [FJORD],
        "mesolithic": [FJORD],
        "tt-4471": [FJORD],
        "lastword": [FJORD],
        "stakes_2019.csv": [SNOW],
        "https://orcid.org/0000-0002-1825-0097": [FJORD],
        # Phrases do not run from one keyword into the next.
        '"sea level"': [MODEL],
        "“depth on”": [SNOW],
        # Operators
        "turbidity OR depth": [FJORD, SNOW],
        "snow NOT model": [FJORD, SNOW],
        "snow AND model": [MODEL],
        "snow (depth OR code)": [SNOW, MODEL],
        "snow depth OR bodenproben": [SNOW, SOIL],
        "snow -(depth OR code)": [FJORD],
        "NOT snow": [SOIL, LAKES],
        "depth OR NOT snow": [SNOW, SOIL, LAKES],
        # Fields
        "title:snow": [SNOW, MODEL],
        "Title: (turbidity OR depth)": [FJORD, SNOW],
        "snow -title:snow": [FJORD],
        "creator:winter": [SNOW],
        'creator:"Ada Winter"': [SNOW],
        'creator:"Ada Smith"': [],
        "creator:wint*": [SNOW],
        "keyword:winter": [SOIL],
        "publisher:snow": [FJORD],
        "publisher:polar": [FJORD],
        "doi:10.5555/s0001-22(05)7": [FJORD],
        "(doi:https://doi.org/10.7777/DEPTH)": [SNOW],
        "doi:10.7777": [SNOW],
        "doi:10.7777/dep": [],
        "doi:10.7777/dep*": [SNOW],
        # Whatever else is typed is words.
        "OR": [MODEL],
        "model OR": [MODEL],
        "snow:depth": [SNOW],
        "((depth": [SNOW],
        'depth)) "snow': [SNOW],
        "title:": [],
        "(" * 900 + "depth": [SNOW],
        "-" * 900 + "depth": [SNOW],
        "é" * 1999 + "*": [],
    }.items(),
    ids=lambda each: each[:30] if isinstance(each, str) else "",
)
def test_what_a_text_finds(site, text, expected):
    assert site.titles(q=text) == sorted(expected)


@pytest.mark.parametrize(
    ("language", "forms"),
    [
        ("pt", "população populações populacoes"),
        ("pt", "região regiões"),
        ("fr", "mesuré mesurées mesurer mesurees"),
        ("fr", "côtier côtières"),
        ("es", "investigación investigaciones"),
    ],
)
def test_endings_with_accents_are_stemmed(language, forms):
    assert len(set(words.stems(words.split(forms), language))) == 1


def test_a_long_title_in_a_script_without_spaces_is_one_word(tmp_path):
    title = "ข้อมูลปริมาณน้ำฝนรายวันจากสถานีตรวจวัดในภาคเหนือของประเทศไทย"
    with SearchedHub(tmp_path, dataset(title), dataset(title[:50])) as hub:
        [result] = hub.ask(q=title)["results"]

    assert result["highlights"] == [{"field": "title", "text": title, "matches": [[0, len(title)]]}]


PIECES = [
    *'ab"*-:() \\\0\x01ß水\u0301',
    " OR ",
    " NOT ",
    " AND ",
    "doi:",
    "title:",
    "creator:",
    "snow",
    "10.7777/",
    "㈱",
]


@settings(max_examples=80)
@given(st.lists(st.sampled_from(PIECES) | st.characters(codec="utf-8"), max_size=12).map("".join))
def test_no_text_is_an_error(site, text):
    assert site.ask(q=text, facetQuery=text)["total"] <= 5


@given(st.lists(st.characters(codec="utf-8"), max_size=8).map("".join))
def test_a_highlight_is_on_the_word_whatever_comes_before(before):
    text = f"{before} snow"
    [*_, (start, end)] = highlights.Highlighter(syntax.parse("snow")).excerpt(text).matches
    assert text[start:end] == "snow"
    assert words.fold(words.fold(before)).split() == words.fold(before).split()


def test_a_title_ranks_above_a_mention(site):
    assert [each["title"] for each in site.ask(q="snow")["results"]][-1] == FJORD


@pytest.mark.parametrize(
    ("text", "suggestion"),
    {
        "turbidtiy": "turbidity",
        "tirbiditi Røros": "turbidity Røros",
        'title:"snow detph" -code': 'title:"snow depth" -code',
        "bodenproben OR rorps": "bodenproben OR røros",
        "turbidity": None,
        "turbidtiy depth": None,
        "xylophone": None,
        "confidentail": None,
    }.items(),
)
def test_a_misspelt_word_gets_a_suggestion_from_public_records(site, text, suggestion):
    store(site.hub, dataset("Confidential"), source="private", private=True)

    assert site.ask(q=text)["suggestion"] == suggestion


@pytest.mark.parametrize(
    ("text", "marked"),
    {
        "lodz measure": [("title", "measurements"), ("title", "Łódź")],
        "wald": [("title", "Wäldern")],
        '"sea level" -depth': [("description", "sea levels")],
        '"snow dep"* keyword:level': [("title", "Snow depth"), ("keyword", "level")],
        "lastword OR creator:thors*": [("description", "lastword"), ("creator", "Þórsdóttir")],
    }.items(),
)
def test_matches_are_given_as_places_in_plain_text(site, text, marked):
    [result] = site.ask(q=text)["results"]

    found = [(each["field"], each["text"][a:b]) for each in result["highlights"] for a, b in each["matches"]]

    assert found == marked
