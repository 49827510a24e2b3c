import pytest

from connectors.dataset import Agent, Box, Identifier, License, Period, Place, Point
from connectors.formats.values import agents, dates, identifiers, languages, licenses, places, text


@pytest.mark.parametrize(
    ("written", "label", "value", "scheme"),
    [
        ("DOI: 10.5072/Ab", None, "10.5072/Ab", "DOI"),
        ("http://dx.doi.org/10.5072%2Fa%3Cb", "URL", "10.5072/a<b", "DOI"),
        ("https://doi.example.org/10.5072/a", "DOI", "https://doi.example.org/10.5072/a", "URL"),
        ("http://hdl.handle.net/11304/abc", "url", "11304/abc", "Handle"),
        ("10.5072/a", "handle", "10.5072/a", "Handle"),
        ("21.T99999/a", None, "21.T99999/a", "Handle"),
        ("2020/17", None, "2020/17", "Local"),
        ("urn:nbn:de:1", None, "urn:nbn:de:1", "URN"),
        ("ark:/99999/a", None, "ark:/99999/a", "ARK"),
        ("javascript:alert(1)", "URL", "javascript:alert(1)", "Local"),
        ("https://example.org/a b", None, "https://example.org/a%20b", "URL"),
    ],
)
def test_identifier(written, label, value, scheme):
    assert identifiers.identifier(written, label) == Identifier(value, scheme)


@pytest.mark.parametrize(
    ("written", "bare"),
    [
        ("https://orcid.org/0000-0002-1825-0097", "0000-0002-1825-0097"),
        ("000000000000001x", "0000-0000-0000-001X"),
        ("0000-0002-1825-0098", None),
        ("0000-0002-1825", None),
    ],
)
def test_orcid(written, bare):
    assert identifiers.orcid(written) == bare


@pytest.mark.parametrize(
    ("written", "tag"),
    [
        *[
            (each, "de")
            for each in ("DE", "ger", "deu", "German", "Deutsch", "http://id.loc.gov/vocabulary/iso639-1/de")
        ],
        ("en_us", "en-US"),
        ("zh-hant", "zh-Hant"),
        ("eng; USA", "en"),
        ("haw", "haw"),
        ("und", None),
        ("n/a", None),
        ("not a language", None),
    ],
)
def test_language(written, tag):
    assert languages.language(written) == tag


@pytest.mark.parametrize(
    ("written", "spdx"),
    [
        ("cc-by-4.0", "CC-BY-4.0"),
        ("CC BY-NC-SA 3.0", "CC-BY-NC-SA-3.0"),
        ("http://creativecommons.org/licenses/by-nd/4.0/deed.de", "CC-BY-ND-4.0"),
        ("https://spdx.org/licenses/MIT.html", "MIT"),
        ("Open Data Commons Open Database License (ODbL)", "ODbL-1.0"),
        ("CC0", "CC0-1.0"),
        ("CC BY", None),
        ("https://creativecommons.org/licenses/by/3.0/de/", None),
        ("Not under CC BY 4.0", None),
        ("Metadata: CC0. Data: ask first", None),
        ("Data on request (metadata: CC0)", None),
        ("public", None),
    ],
)
def test_license(written, spdx):
    assert getattr(licenses.known_license(written), "spdx", None) == spdx


def test_a_licences_own_url_and_name_stay():
    given = License("Our waiver", "http://creativecommons.org/publicdomain/zero/1.0")
    assert licenses.completed(given) == License(given.name, given.uri, "CC0-1.0")
    assert licenses.label(given) == "Creative Commons Zero v1.0 Universal"


@pytest.mark.parametrize(
    ("written", "iso"),
    [
        *[
            (each, "2024-03-15")
            for each in ("2024/3/15", "20240315", "15.03.2024", "3/15/2024", "15 March 2024", "Mar 15, 2024")
        ],
        ("2024-03-15 10:20:30.123+0200", "2024-03-15T10:20:30+02:00"),
        ("01/02/2024", "2024"),
        ("2023-02-29", None),
        ("None-12-31", None),
    ],
)
def test_date(written, iso):
    assert dates.iso_date(written) == iso


@pytest.mark.parametrize(
    ("written", "period"),
    [
        ("2016-2019", Period("2016", "2019")),
        ("2016/2019", Period("2016", "2019")),
        ("2016-01-01/..", Period("2016-01-01")),
        ("-2800,-2351", Period("-2800", "-2351")),
        ("start=1990; end=1995; name=Early", Period("1990", "1995", "Early")),
        ("North/South", None),
    ],
)
def test_period(written, period):
    assert dates.period(written) == period


@pytest.mark.parametrize(
    ("written", "place"),
    [
        ("North 9, South -9, East 20, West 10", Place(box=Box(10, -9, 20, 9))),
        ("name=Spring; east=5.5; north=51", Place("Spring", Point(5.5, 51))),
        ("<http://www.opengis.net/def/crs/OGC/1.3/CRS84> POINT (5.5 51)", Place(point=Point(5.5, 51))),
        ('{"type": "Point", "coordinates": [5.5, 51]}', Place(point=Point(5.5, 51))),
        (places.box_wkt(Box(170, -9, -170, 9)), Place(box=Box(170, -9, -170, 9))),
        ("Point 5 on Route 66", Place("Point 5 on Route 66")),
        ("West Point (sites 1 and 2)", Place("West Point (sites 1 and 2)")),
    ],
)
def test_place(written, place):
    assert places.from_text(written) == place


@pytest.mark.parametrize(
    ("agent", "parts"),
    [
        (Agent("Researcher, Example"), ("Researcher", "Example")),
        (Agent("Example van der Researcher", kind="Personal"), ("van der Researcher", "Example")),
        (Agent("Example University, Library"), None),
        (Agent("Example Researcher"), None),
    ],
)
def test_name_parts(agent, parts):
    assert agents.name_parts(agent) == parts


def test_only_html_is_stripped():
    assert text.paragraphs(text.without_html("<p>a &amp; <i>b</i></p><p>c</p>")) == "a & b\n\nc"
    assert text.without_html("if a <b and c> d &amp;") == "if a <b and c> d &amp;"
