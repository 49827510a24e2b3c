"""Points, boxes and polygons in WGS 84 degrees, and their spellings as text."""

import re
from collections.abc import Sequence

from connectors.dataset import Box, Place, Point
from connectors.formats.values.text import line

Coordinate = str | float | None

_NUMBER = r"[-+]?(?:[0-9]{1,20}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_NUMBERS = re.compile(_NUMBER)
_COORDINATE = re.compile(rf"(?:[a-z]+ ?= ?)?({_NUMBER}) ?°? ?([NSEW]?)", re.I)
_COMPASS = re.compile(rf"\b(north|south|east|west)(?:limit)? ?[=:]? ?({_NUMBER})", re.I)
_DCMI_NAME = re.compile(r"\bname ?= ?([^;]+)")
_SHAPE = re.compile(r"\b(point|multipolygon|polygon|envelope)\b", re.I)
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
    return Place(polygon=ring([point(x, y) for y, x in zip(values[::2], values[1::2], strict=False)]))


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
    """Read WKT or a GeoJSON geometry; both put longitude first. Of several polygons the bounding box is kept."""
    shape = _SHAPE.search(text)
    if not shape:
        return None
    if text.lstrip().startswith("{"):
        rings = [part for part in re.split(r"\]\s*\]", text.partition("coordinates")[2]) if _NUMBERS.search(part)]
    else:
        rings = _RING.findall(text)
    values = [_NUMBERS.findall(each) for each in rings]
    kind = shape[1].lower()
    if not values or len(values[0]) < 2:
        return None
    if kind == "point":
        return Place(point=point(values[0][0], values[0][1]))
    if kind == "envelope":
        west, east, north, south = [*values[0], None, None][:4]
        return Place(box=box(west, south, east, north))
    polygons = [ring([point(x, y) for x, y in zip(each[::2], each[1::2], strict=False)]) for each in values]
    return Place(polygon=polygons[0]) if kind == "polygon" else Place(box=bounds(polygons))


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
