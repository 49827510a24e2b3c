"""Points, boxes and polygons in WGS 84 degrees, and their spellings as text."""

import re
from collections.abc import Sequence

from connectors.dataset import Box, Place, Point
from connectors.formats.values.text import line

Coordinate = str | float | None
Pair = tuple[float, float]

# WGS 84, and ETRS89 and NAD83, which differ from it by about a metre.
IN_DEGREES = re.compile(r"(?<![0-9])(?:4326|4979|4258|4269)(?![0-9])|CRS:?84|WGS ?84", re.I)

_NUMBER = r"[-+]?(?:[0-9]{1,20}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_NUMBERS = re.compile(_NUMBER)
_COORDINATE = re.compile(rf"(?:[a-z]+ ?= ?)?({_NUMBER}) ?°? ?([NSEW]?)", re.I)
_COMPASS = re.compile(rf"\b(north|south|east|west)(?:limit)? ?[=:]? ?({_NUMBER})", re.I)
_DCMI_NAME = re.compile(r"\bname ?= ?([^;]+)")
_SHAPES = "(?:multi)?(?:point|linestring|polygon)|envelope"
_WKT_SHAPE = re.compile(rf"\b({_SHAPES})\s*+(?:ZM?|M)?\s*+\(", re.I)
_GEOJSON_SHAPE = re.compile(rf"\b({_SHAPES})\b", re.I)
_WKT_SYSTEM = re.compile(r"\s*+(?:<https?://[^<>]*+>|SRID=[0-9]++)", re.I)
_RING = re.compile(r"\(([-+0-9.eE,\s]+)\)")


def degrees(value: Coordinate) -> float | None:
    """A coordinate, also when written as `westlimit=19.2`, `19,2` or `19.2 W`."""
    if not isinstance(value, str):
        return value
    match = _COORDINATE.fullmatch(value.strip().replace(",", ".").replace("−", "-"))
    if not match:
        return None
    return -abs(float(match[1])) if match[2].upper() in ("S", "W") else float(match[1])


def point(longitude: Coordinate, latitude: Coordinate) -> Point | None:
    """Make a point, or None if it cannot be one. Climate archives count longitude on to 360."""
    x, y = degrees(longitude), degrees(latitude)
    if x is None or y is None or not (-180 <= x <= 360 and -90 <= y <= 90):
        return None
    return Point(round(x - 360.0, 10) if x > 180 else float(x), float(y))


def box(west: Coordinate, south: Coordinate, east: Coordinate, north: Coordinate) -> Box | None:
    """West may lie east of east: such a box crosses the antimeridian."""
    low, high = point(west, south), point(east, north)
    if not low or not high:
        return None
    if (degrees(east) or 0) - (degrees(west) or 0) >= 360:
        low.longitude, high.longitude = -180.0, 180.0
    return Box(low.longitude, min(low.latitude, high.latitude), high.longitude, max(low.latitude, high.latitude))


def ring(corners: Sequence[Point | None]) -> list[Point]:
    """A closed polygon, or nothing if a corner is bad or there are too few."""
    points = [valid for each in corners if each and (valid := point(each.longitude, each.latitude))]
    if not points or len(points) < len(corners):
        return []
    closed = points if points[0] == points[-1] else [*points, points[0]]
    return closed if len(closed) >= 4 else []


def latitude_first(text: str) -> Place:
    """`lat lon` is a point, `south west north east` a box, and more pairs are a polygon."""
    values = _NUMBERS.findall(text)
    if len(values) == 2:
        return Place(point=point(values[1], values[0]))
    if len(values) == 4:
        return Place(box=box(values[1], values[0], values[3], values[2]))
    pairs = [(float(x), float(y)) for y, x in zip(values[::2], values[1::2], strict=False)]
    return around(pairs, is_polygon=True) if len(pairs) > 2 else Place()


def from_text(text: str) -> Place:
    """A DCMI box or point, labelled bounds or WKT. Anything else is the name of a place."""
    if not any(map(str.isdigit, text)):
        return Place(text)
    sides = {side.lower(): value for side, value in _COMPASS.findall(text)}
    name = line(match[1]) if (match := _DCMI_NAME.search(text)) else None
    if len(sides) == 4:
        return Place(name, box=box(sides["west"], sides["south"], sides["east"], sides["north"]))
    if sides.keys() == {"east", "north"}:
        return Place(name, point=point(sides["east"], sides["north"]))
    return from_geometry(text) or Place(text)


def from_geometry(text: str) -> Place | None:
    """Read WKT or a GeoJSON geometry. Of a line, or of several shapes, the bounding box is kept."""
    is_json = text.lstrip().startswith("{")
    shape = (_GEOJSON_SHAPE if is_json else _WKT_SHAPE).search(text)
    if not shape:
        return None
    if is_json:
        rings = [part.split("]") for part in re.split(r"\]\s*\]", text.partition("coordinates")[2].partition("}")[0])]
    else:
        rings = [part.split(",") for part in _RING.findall(text)]
    kind, system = shape[1].lower(), match[0] if (match := _WKT_SYSTEM.match(text)) else ""
    if system and not IN_DEGREES.search(system):
        return Place()
    if kind == "envelope":
        west, east, north, south = [*_NUMBERS.findall(text[shape.end() :]), None, None, None, None][:4]
        return Place(box=box(west, south, east, north))
    outlines = [pairs for each in rings if (pairs := _pairs(each))]
    if not outlines:
        return None
    # Both put longitude first, unless WKT names an EPSG system by its URI.
    if "/EPSG/" in system and all(abs(first) <= 90 for each in outlines for first, _ in each):
        outlines = [[(x, y) for y, x in each] for each in outlines]
    if kind == "point":
        return Place(point=point(*outlines[0][0]))
    if kind == "multipolygon" and all(x <= 180 for each in outlines for x, _ in each):
        return Place(box=bounds([ring([point(*pair) for pair in each]) for each in outlines]))
    is_polygon = kind == "polygon"
    return around(outlines[0] if is_polygon else [pair for each in outlines for pair in each], is_polygon=is_polygon)


def around(pairs: Sequence[Pair], *, is_polygon: bool) -> Place:
    """Make the polygon with these longitudes and latitudes, or else the box around them."""
    longitudes, latitudes = zip(*pairs, strict=True)
    # Past 180, a polygon's corners would no longer tell which way round it goes.
    if is_polygon and max(longitudes) <= 180 and (corners := ring([point(*each) for each in pairs])):
        return Place(polygon=corners)
    return Place(box=box(min(longitudes), min(latitudes), max(longitudes), max(latitudes)))


def _pairs(positions: list[str]) -> list[Pair]:
    """A third number is a height. Where the commas are missing, or stand between all numbers, each two are a pair."""
    found = [numbers for each in positions if (numbers := _NUMBERS.findall(each))]
    if not all(2 <= len(each) <= 4 for each in found):
        numbers = [one for each in found for one in each]
        found = [numbers[at : at + 2] for at in range(0, len(numbers) - 1, 2)]
    return [(float(each[0]), float(each[1])) for each in found]


def bounds(polygons: Sequence[Sequence[Point]]) -> Box | None:
    """The box around polygons. Two that meet at the antimeridian are one box across it."""
    longitudes = [[each.longitude for each in polygon] for polygon in polygons if polygon]
    latitudes = [each.latitude for polygon in polygons for each in polygon]
    if not latitudes:
        return None
    west, east = min(map(min, longitudes)), max(map(max, longitudes))
    if len(longitudes) == 2 and max(longitudes[0]) == 180 and min(longitudes[1]) == -180:
        west, east = min(longitudes[0]), max(longitudes[1])
    return Box(west, min(latitudes), east, max(latitudes))


def point_wkt(spot: Point) -> str:
    return f"POINT({spot.longitude} {spot.latitude})"


def polygon_wkt(corners: Sequence[Point]) -> str:
    return f"POLYGON{_ring_wkt(corners)}"


def box_wkt(area: Box) -> str:
    def rectangle(west: float, east: float) -> str:
        corners = [(west, area.south), (east, area.south), (east, area.north), (west, area.north), (west, area.south)]
        return _ring_wkt([Point(*corner) for corner in corners])

    if area.west > area.east:
        return f"MULTIPOLYGON({rectangle(area.west, 180)}, {rectangle(-180, area.east)})"
    return f"POLYGON{rectangle(area.west, area.east)}"


def as_texts(place: Place) -> list[str]:
    """The name, then the shapes in DCMI's encodings and WKT."""
    texts = [place.name] if place.name else []
    if spot := place.point:
        texts.append(f"east={spot.longitude}; north={spot.latitude}")
    if area := place.box:
        texts.append(f"northlimit={area.north}; eastlimit={area.east}; southlimit={area.south}; westlimit={area.west}")
    return [*texts, polygon_wkt(place.polygon)] if place.polygon else texts


def _ring_wkt(corners: Sequence[Point]) -> str:
    return "((" + ", ".join(f"{each.longitude} {each.latitude}" for each in corners) + "))"
