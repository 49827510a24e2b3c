"""GeoJSON as a drawing of its shapes, with its features' properties. No tile server is asked for a background."""

import json
import math
from collections.abc import Iterator
from typing import Any, BinaryIO

from connectors.errors import FormatError
from connectors.formats.json_values import Node, node, nodes
from connectors.previews import blocks, delimited
from connectors.previews.blocks import MAX_ROWS, Block, counted, note

MAX_POINTS = 100_000
_WIDTH, _HEIGHT, _MARGIN = 1000, 600, 20
_AREA, _LINE, _POINT = range(3)
# Which of the three each type is, and how many lists lie around a run of its positions.
_SHAPES = {
    "Point": (_POINT, -1),
    "MultiPoint": (_POINT, 0),
    "LineString": (_LINE, 0),
    "MultiLineString": (_LINE, 1),
    "Polygon": (_AREA, 1),
    "MultiPolygon": (_AREA, 2),
}

Run = tuple[int, list[tuple[float, float]]]


def of_geojson(content: BinaryIO) -> list[Block]:
    document = node(json.load(content))
    features = nodes(document.get("features")) if document.get("type") == "FeatureCollection" else [document]
    runs = [run for each in features for run in _runs(node(each.get("geometry")) if "geometry" in each else each)]
    if not runs:
        raise FormatError("It holds no shapes.")
    xs, ys = ([point[axis] for _, points in runs for point in points] for axis in (0, 1))
    west, south, east, north = box = min(xs), min(ys), max(xs), max(ys)
    in_degrees = max(-west, east) <= 360 and max(-south, north) <= 90
    axes = ("longitude", "latitude") if in_degrees else ("x", "y")
    extent = f"{counted(len(features), 'feature')}, {axes[0]} {west:g} to {east:g}, {axes[1]} {south:g} to {north:g}."
    # A degree of longitude shortens towards the poles.
    squeeze = max(math.cos(math.radians((south + north) / 2)), 0.05) if in_degrees else 1
    drawing, is_whole = _paths(runs, box, squeeze)
    summary = note(extent if is_whole else f"{extent} Only the first shapes are drawn.")
    return [Block("map", extent, drawing=drawing), summary, *_properties(features)]


def _runs(geometry: Node) -> Iterator[Run]:
    for inner in nodes(geometry.get("geometries")):
        yield from _runs(inner)
    if geometry.get("type") in _SHAPES and geometry.get("coordinates"):
        shape, depth = _SHAPES[geometry["type"]]
        level: Any = [[geometry["coordinates"]]] if depth < 0 else [geometry["coordinates"]]
        for _ in range(depth):
            level = [inner for outer in level for inner in outer]
        for run in level:
            if points := [(float(x), float(y)) for x, y, *_ in run if math.isfinite(float(x) + float(y))]:
                yield shape, points


def _paths(runs: list[Run], box: tuple[float, float, float, float], squeeze: float) -> tuple[list[str], bool]:
    west, south, east, north = box
    across, up = (east - west) * squeeze, north - south
    scale = min((_WIDTH - 2 * _MARGIN) / (across or 1e-9), (_HEIGHT - 2 * _MARGIN) / (up or 1e-9))
    left, bottom = (_WIDTH - across * scale) / 2, (_HEIGHT + up * scale) / 2
    paths: list[list[str]] = [[], [], []]
    drawn = 0
    for shape, points in runs:
        placed = [f"{left + (x - west) * squeeze * scale:.0f} {bottom - (y - south) * scale:.0f}" for x, y in points]
        distinct = [each for at, each in enumerate(placed) if not at or each != placed[at - 1]][:MAX_POINTS]
        if (drawn := drawn + len(distinct)) > MAX_POINTS:
            break
        if shape == _POINT or len(distinct) == 1:
            paths[_POINT] += [f"M{each}h0" for each in distinct]
        else:
            paths[shape].append(f"M{'L'.join(distinct)}{'z' if shape == _AREA else ''}")
    return ["".join(each) for each in paths], drawn <= MAX_POINTS


def _properties(features: list[Node]) -> list[Block]:
    shown = [node(each.get("properties")) for each in features[:MAX_ROWS]]
    names = list(dict.fromkeys(name for each in shown for name in each))
    rows = [names, *(["" if each.get(name) is None else str(each[name]) for name in names] for each in shown)]
    return [blocks.table(rows, delimited.column_types(rows)), blocks.extent(len(features), len(names))] if names else []
