"""A geometry written as text gives the place that it means."""

import json

import pytest

from connectors import formats
from connectors.dataset import Box, Place, Point
from connectors.formats.values import places

EPSG = "http://www.opengis.net/def/crs/EPSG/0"
CORNERS = "<gml:lowerCorner>50 4</gml:lowerCorner><gml:upperCorner>52 6</gml:upperCorner>"


@pytest.mark.parametrize(
    ("literal", "box"),
    [
        ("POLYGON((0 -10, 360 -10, 360 10, 0 10, 0 -10))", Box(-180, -10, 180, 10)),
        ("POLYGON((120 -10, 280 -10, 280 10, 120 10, 120 -10))", Box(120, -10, -80, 10)),
        ('{"type": "Polygon", "coordinates": [[[0, 1], [360, 1], [360, 2], [0, 2], [0, 1]]]}', Box(-180, 1, 180, 2)),
        ('{"coordinates": [[[4, 50, 9], [6, 50, 9], [6, 52, 9], [4, 50, 9]]], "type": "Polygon"}', Box(4, 50, 6, 52)),
        ("POLYGON Z ((4 50 9, 6 50 9, 6 52 9, 4 50 9))", Box(4, 50, 6, 52)),
        (f"<{EPSG}/4326> POLYGON((50 4, 50 6, 52 6, 52 4, 50 4))", Box(4, 50, 6, 52)),
        ("SRID=4326;LINESTRING(4 52, 6 50)", Box(4, 50, 6, 52)),
        ("MULTIPOINT((4 50), (6 52))", Box(4, 50, 6, 52)),
        ("ENVELOPE(4, 6, 52, 50)", Box(4, 50, 6, 52)),
        (f'<gml:Envelope srsName="{EPSG}/4326">{CORNERS}</gml:Envelope>', Box(4, 50, 6, 52)),
        (f"<{EPSG}/28992> POLYGON((1 1, 1 6, 5 6, 1 1))", None),
        ("<gml:Envelope", None),
    ],
)
def test_a_bounding_box_in_dcat(literal, box):
    document = f"""@prefix dcat: <http://www.w3.org/ns/dcat#> . @prefix dct: <http://purl.org/dc/terms/> .
        [] a dcat:Dataset; dct:title "A"; dct:spatial [ dcat:bbox {json.dumps(literal)} ] ."""
    assert formats.read(document.encode()).places == ([Place(box=box)] if box else [])


def test_a_name_that_starts_like_a_shape_stays_a_name():
    assert places.from_text("Point Barrow (71.3 156.5)") == Place("Point Barrow (71.3 156.5)")
    assert places.from_text("point (4 50)") == Place(point=Point(4, 50))
