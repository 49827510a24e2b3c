"""Dublin Core as repositories and catalog services really send it."""

import pytest

from connectors import formats
from connectors.dataset import Box, Date
from tests.support.datacite_records import values

NAMESPACES = 'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:ows="http://www.opengis.net/ows"'
DEPOSIT = "2019-06-04T08:15:30Z"


def document(more, root="dc"):
    return f"<{root} {NAMESPACES}><dc:title>A</dc:title>{more}</{root}>".encode()


def elements(name, *texts):
    return "".join(f"<dc:{name}>{text}</dc:{name}>" for text in texts)


@pytest.mark.parametrize(
    ("stated", "year", "written"),
    [
        ([DEPOSIT, DEPOSIT, "1987"], 1987, ["1987", DEPOSIT]),
        ([DEPOSIT, "1987-03-01T00:00:00Z"], 1987, ["1987-03-01T00:00:00Z", DEPOSIT]),
        (["2019-06-04T00:00:00Z", "1987"], 1987, ["1987", "2019-06-04T00:00:00Z"]),
        ([DEPOSIT, "2021-01-01", "1987"], 1987, ["1987", DEPOSIT, "2021-01-01"]),
        ([DEPOSIT, "2020-01"], 2020, ["2020-01", DEPOSIT]),
        ([DEPOSIT, "c. 1987"], 1987, ["1987", DEPOSIT, "c. 1987"]),
        ([DEPOSIT, "n.d."], 2019, ["2019-06-04", "n.d."]),
        (["2001-02-03", "1987"], 2001, ["2001-02-03", "1987"]),
        (["Updated: 2017-01-25", "Issued: 2012", DEPOSIT], 2012, ["2012", DEPOSIT]),
    ],
)
def test_a_date_that_people_typed_is_the_date_of_issue(stated, year, written):
    dataset = formats.read(document(elements("date", *stated)))

    again = formats.write(dataset, "oai_dc")

    assert (dataset.year, formats.read(again).year) == (year, year)
    assert [text for path, text in values(again) if path == "date"] == written


def test_a_labelled_date_has_its_type():
    assert formats.read(document(elements("date", "Updated: 2017-01-25"))).dates == [Date("2017-01-25", "Updated")]


def test_repeated_elements_and_plain_relations_come_back():
    given = document(
        elements("publisher", "First", "Second")
        + elements("type", "Dataset", "Survey", "NonPeerReviewed", "info:eu-repo/semantics/other")
        + elements("source", "Parish registers", "https://example.org/registers")
        + elements("relation", "Reports of the institute; 7")
        + elements("date", "2020", "info:eu-repo/date/embargoEnd/2030-01-01")
        + elements("rights", "info:eu-repo/semantics/embargoedAccess")
    )
    assert values(given) - values(formats.write(formats.read(given), "oai_dc")) == {}


def test_a_catalog_services_links_are_page_files_and_services():
    links = """<dc:URI protocol="image/png">https://example.org/small.png</dc:URI>
        <dc:URI protocol="WWW:LINK" name="The agency">https://example.org/</dc:URI>
        <dc:URI protocol="WWW:LINK">https://example.org/floats</dc:URI>
        <dc:URI protocol="WWW:DOWNLOAD:text/csv" name="All" description="A row a day">https://example.org/a.csv</dc:URI>
        <dc:references scheme="OGC:WMS">https://example.org/wms</dc:references>"""

    dataset = formats.read(document(links, "Record"))

    file, service = dataset.distributions
    assert dataset.landing_page == "https://example.org/floats"
    assert (file.title, file.media_type, file.description) == ("All", "text/csv", "A row a day")
    assert (service.access_url, service.format) == ("https://example.org/wms", "OGC:WMS")
    assert [(each.resource_type_general, each.information) for each in dataset.related] == [
        ("Image", None),
        (None, "The agency"),
    ]


@pytest.mark.parametrize(
    ("start", "lower", "upper", "box"),
    [
        ("WGS84BoundingBox", "-20 40", "-10 50", Box(-20, 40, -10, 50)),
        ('BoundingBox crs="urn:ogc:def:crs:EPSG::4326"', "40 -20", "50 -10", Box(-20, 40, -10, 50)),
        ('BoundingBox crs="urn:ogc:def:crs:EPSG::4326"', "-10 40", "-20 50", Box(-20, 40, -10, 50)),
        ('BoundingBox crs="urn:ogc:def:crs:EPSG::4326"', "100 40", "120 50", Box(100, 40, 120, 50)),
        ('BoundingBox crs="urn:ogc:def:crs:EPSG::28992"', "10 40", "20 50", None),
    ],
)
def test_a_bounding_box_is_read_in_the_order_of_its_system(start, lower, upper, box):
    corners = f"<ows:LowerCorner>{lower}</ows:LowerCorner><ows:UpperCorner>{upper}</ows:UpperCorner>"
    dataset = formats.read(document(f"<ows:{start}>{corners}</ows:{start.split()[0]}>", "Record"))
    assert [each.box for each in dataset.places] == [box] * bool(box)
