"""Places from GML geometries and OWS bounding boxes, whose axis order depends on their reference system."""

import re

from connectors import xml
from connectors.dataset import Place
from connectors.errors import FormatError
from connectors.formats.elements import find_all, name_of, text_at, text_of
from connectors.formats.values import places
from connectors.formats.values.places import Pair
from connectors.xml import Element

# The older ways to name a system go with the older order, whatever its definition says.
_LONGITUDE_FIRST = re.compile(r"CRS:?84|^EPSG:[0-9]+$|epsg\.xml#", re.I)
_SHAPES = ["{*}" + name for name in ("Point", "LineString", "Curve", "Envelope", "Polygon", "PolygonPatch")]


def places_in(holder: Element) -> list[Place]:
    """Read every geometry below an element. A line gives its box. One in a projected system gives nothing."""
    found = []
    for shape in holder.iter(*_SHAPES):
        system = _inherited(shape, "srsName")
        if system and not places.IN_DEGREES.search(system):
            continue
        name = name_of(shape)
        outline = next(iter(find_all(shape, "exterior") + find_all(shape, "outerBoundaryIs")), shape)
        if not (pairs := _pairs(outline, system)):
            continue
        if name == "Point":
            found.append(Place(point=places.point(*pairs[0])))
        elif name == "Envelope" and len(pairs) == 2:
            found.append(Place(box=places.box(*pairs[0], *pairs[1])))
        else:
            found.append(places.around(pairs, is_polygon=name.startswith("Polygon")))
    return found


def bounding_box(box: Element, *, from_geonetwork: bool = False) -> Place:
    """Read an `ows:BoundingBox` or `ows:WGS84BoundingBox`."""
    system = "CRS84" if name_of(box) == "WGS84BoundingBox" else box.get("crs") or "CRS84"
    low, high = (_numbers(text_at(box, name) or "")[:2] for name in ("LowerCorner", "UpperCorner"))
    if len(low) < 2 or len(high) < 2 or not places.IN_DEGREES.search(system):
        return Place()
    if _LONGITUDE_FIRST.search(system):
        return Place(box=places.box(low[0], low[1], high[0], high[1]))
    # GeoNetwork puts longitude first whatever system it names, and often east before west.
    if from_geonetwork or low[0] > high[0] or max(abs(low[0]), abs(high[0])) > 90:
        return Place(box=places.box(min(low[0], high[0]), low[1], max(low[0], high[0]), high[1]))
    return Place(box=places.box(low[1], low[0], high[1], high[0]))


def from_literal(text: str) -> Place | None:
    """Read the first geometry of a GML literal, which seldom declares its prefix."""
    try:
        holder = xml.parse(f'<literal xmlns:gml="http://www.opengis.net/gml">{text}</literal>'.encode())
    except FormatError:
        return None
    return next(iter(places_in(holder)), None)


def _pairs(shape: Element, system: str) -> list[Pair]:
    """Longitude and latitude of each position."""
    pairs: list[Pair] = []
    is_longitude_first = bool(_LONGITUDE_FIRST.search(system))
    for each in shape.iter("{*}pos", "{*}posList", "{*}lowerCorner", "{*}upperCorner", "{*}coordinates"):
        text, name = text_of(each), name_of(each)
        if name == "coordinates" and "," in text:  # GML 2: x,y x,y
            tuples = [_numbers(one) for one in re.sub(r"\s*,\s*", ",", text).split()]
            is_longitude_first = is_longitude_first or not system
        else:
            values = _numbers(text)
            size = len(values) if name != "posList" else 3 if _inherited(each, "srsDimension") == "3" else 2
            tuples = [values[at : at + size] for at in range(0, len(values), size or 1)]
        pairs += [(one[0], one[1]) for one in tuples if len(one) > 1]
    # EPSG:4326, the usual system, puts latitude first. A number that is no latitude shows that the source does not.
    return pairs if is_longitude_first or any(abs(first) > 90 for first, _ in pairs) else [(x, y) for y, x in pairs]


def _numbers(text: str) -> list[float]:
    values = [places.degrees(each) for each in text.replace(",", " ").split()]
    return [] if None in values else [each for each in values if each is not None]


def _inherited(element: Element, attribute: str) -> str:
    return next(filter(None, (each.get(attribute) for each in (element, *element.iterancestors()))), "")
