"""ISO 19115 as geographic catalogs really send it."""

import pytest

from connectors import formats
from connectors.dataset import Box, Organisation, Place, Point, Text
from tests.support.datasets import ORCID

SQUARE = [Point(5, 50), Point(6, 50), Point(6, 51), Point(5, 50)]


def nested(path, content):
    for name in reversed(path.split("/")):
        content = f"<{name}>{content}</{name.split()[0]}>"
    return content


def text(path, content):
    return nested(f"{path}/CharacterString", content)


def read(title="<CharacterString>Snow depth</CharacterString>", resource="", more=""):
    citation = nested("citation/CI_Citation/title", title)
    return formats.read(
        nested("MD_Metadata", more + nested("identificationInfo/MD_DataIdentification", citation + resource)).encode()
    )


def extent(shape):
    return read(resource=nested("extent/EX_Extent/geographicElement", shape)).places


def translated(**texts):
    groups = (nested(f'textGroup/LocalisedCharacterString locale="#{key}"', each) for key, each in texts.items())
    return nested("PT_FreeText", "".join(groups))


@pytest.mark.parametrize(
    ("title", "titles"),
    [
        (nested("CharacterString", "Snow") + translated(DE="Schnee"), [("Snow", "en"), ("Schnee", "de")]),
        (nested("CharacterString", "Snow") + translated(DE="Schnee", EN="Snow"), [("Snow", "en"), ("Schnee", "de")]),
        (translated(DE="Schnee", second="Neige"), [("Schnee", "de"), ("Neige", "fr")]),
        ("<CharacterString/>" + translated(DE="Schnee"), [("Schnee", "de")]),
    ],
)
def test_there_is_one_title_for_each_language(title, titles):
    locales = text("language", "eng") + nested(
        'locale/PT_Locale id="second"/languageCode', '<Code codeListValue="fre"/>'
    )
    dataset = read(title, more=locales)
    assert ([(each.text, each.lang) for each in dataset.titles], dataset.title) == (titles, titles[0][0])


def test_abstracts_and_keywords_are_translated_too():
    both = nested("CharacterString", "Snow") + translated(DE="Schnee")
    dataset = read(resource=nested("abstract", both) + nested("descriptiveKeywords/MD_Keywords/keyword", both))
    assert dataset.descriptions == [Text("Snow"), Text("Schnee", "de")]
    assert [each.text for each in dataset.keywords] == ["Snow", "Schnee"]


@pytest.mark.parametrize(
    ("own", "name", "page"),
    [
        ("http://example.org/data/12/", "Data", "https://example.org/data/12"),
        ("", "Snow depth", "https://example.org/data/12"),
        ("https://example.org/own", "Data", "https://example.org/own"),
    ],
)
def test_the_landing_page_is_the_datasets_own(own, name, page):
    links = (("https://example.org/about-us", "The agency"), ("https://example.org/data/12", name))
    online = "".join(
        nested("onLine/CI_OnlineResource", nested("linkage/URL", url) + text("name", label)) for url, label in links
    )

    dataset = read(
        more=text("dataSetURI", own) + nested("distributionInfo/MD_Distribution/transferOptions/Options", online)
    )

    assert (dataset.landing_page, dataset.related[0].identifier.value) == (page, "https://example.org/about-us")


@pytest.mark.parametrize(
    ("west", "east", "expected"),
    [
        (0, 360, (-180, 180)),
        (200.1, 300, (-159.9, -60)),
        (120, 290, (120, -70)),
        (-180, 180, (-180, 180)),
        (0, 400, None),
    ],
)
def test_longitudes_may_count_to_360(west, east, expected):
    sides = {"westBoundLongitude": west, "eastBoundLongitude": east, "southBoundLatitude": -9, "northBoundLatitude": 9}
    found = extent(nested("Box", "".join(nested(f"{side}/Decimal", each) for side, each in sides.items())))
    assert [(each.box.west, each.box.east) for each in found] == [expected] * bool(expected)


@pytest.mark.parametrize(
    ("geometry", "expected"),
    [
        (
            nested("MultiPoint", nested("pointMember/Point/pos", "50 5") + nested("pointMember/Point/pos", "51 6 12")),
            [Place(point=Point(5, 50)), Place(point=Point(6, 51))],
        ),
        (nested("Point/coordinates", "5,50"), [Place(point=Point(5, 50))]),
        (nested("Point/pos", "120 50"), [Place(point=Point(120, 50))]),
        (nested('Point srsName="EPSG:25832"/pos', "5 50"), []),
        (nested("LineString/posList", "50 5 52 6 51 7"), [Place(box=Box(5, 50, 7, 52))]),
        (
            nested("Envelope", nested("lowerCorner", "50 5") + nested("upperCorner", "51 6")),
            [Place(box=Box(5, 50, 6, 51))],
        ),
        (
            nested('Polygon srsName="EPSG:4326"/exterior/LinearRing/posList', "5 50 6 50 6 51 5 50"),
            [Place(polygon=SQUARE)],
        ),
        (
            nested(
                'Polygon srsDimension="3"',
                nested("exterior/LinearRing/posList", "50 5 0 50 6 0 51 6 0 50 5 0")
                + nested("interior/LinearRing/posList", "1 1 0 1 2 0 2 2 0 1 1 0"),
            ),
            [Place(polygon=SQUARE)],
        ),
    ],
)
def test_any_gml_geometry_is_a_place(geometry, expected):
    assert extent(nested("EX_BoundingPolygon/polygon", geometry)) == expected


def test_an_area_that_is_left_out_is_no_place_of_the_data():
    assert extent(nested("Shape", nested("extentTypeCode/Boolean", "false") + nested("Point/pos", "50 5"))) == []


def test_parties_of_the_newer_encoding_are_read():
    person = nested("individual/CI_Individual", text("name", "Example, Ada") + text("partyIdentifier/Id/code", ORCID))
    party = '<role><Code codeListValue="author"/></role>' + nested(
        "party/CI_Organisation", text("name", "Institute") + person
    )

    [creator] = read(resource=nested("pointOfContact/CI_Responsibility", party)).creators

    assert (creator.name, creator.orcid, creator.affiliations) == ("Example, Ada", ORCID, [Organisation("Institute")])


def test_technical_facts_become_a_description():
    dataset = read(resource='<status><Code codeListValue="onGoing"/></status>')
    assert dataset.descriptions == [Text("Status: onGoing", type="TechnicalInfo")]
