"""Where and when a dataset's data lie, as boxes and periods that a search can overlap.

An index field holds a document's values in no order, so the west of one box could be paired with the east of another.
Therefore the n-th box, or period, is stored in the n-th band of its fields' range, and a search asks band by band.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from app.errors import DomainError
from connectors.dataset import Box, Dataset, Place, Point
from connectors.formats.values import dates

# Of a work with more boxes or periods than this, neighbours are joined.
BANDS = 32
BAND = 2**45
OPEN = BAND // 2 - 1
_PER_DEGREE = 10**7
_DATE = re.compile(r"(-?[0-9]{1,10})(?:-(0[1-9]|1[0-2])(?:-(0[1-9]|[12][0-9]|3[01])(?:[T ][0-9:.,+Z-]*)?)?)?")
# The dates that tell of the data, and not of their publication.
_COVERING = ("Collected", "Coverage")

# The lowest and the highest value on each axis.
Extent = tuple[tuple[int, int], ...]


class Kind(NamedTuple):
    name: str
    axes: tuple[tuple[str, str], ...]


PLACE = Kind("place", (("west", "east"), ("south", "north")))
TIME = Kind("time", (("start", "end"),))
FIELDS = tuple(field for kind in (PLACE, TIME) for axis in kind.axes for field in axis)


def read_box(text: str) -> Box:
    """Read `west,south,east,north`. A west beyond the east reaches across the date line."""
    try:
        west, south, east, north = map(float, text.split(","))
    except ValueError:
        raise DomainError("bbox must be four numbers: west,south,east,north.", field="bbox") from None
    if not (-90 <= south <= north <= 90):
        raise DomainError("In bbox, south and north go from -90 to 90, and south comes first.", field="bbox")
    if not (abs(west) <= 360 and abs(east) <= 360):
        raise DomainError("In bbox, west and east go from -180 to 180.", field="bbox")
    if east - west >= 360:
        return Box(-180, south, 180, north)
    return Box(_wrapped(west), south, _wrapped(east), north)


def read_period(since: str, until: str) -> Extent:
    """Read the two ends of a period, of which either may be empty."""
    for name, text in (("from", since), ("until", until)):
        if text and not _is_date(text):
            raise DomainError(f"{name} must be a year, month or day, such as 1990, 1990-05-17 or -4000.", field=name)
    first, last = _day(since, last=False), _day(until, last=True)
    if first > last:
        raise DomainError("until must not lie before from.", field="until")
    return ((first, last),)


def boxes(dataset: Dataset) -> list[Box]:
    """The box of each place that has coordinates."""
    return [box for place in dataset.places for box in _boxes_of(place)]


def of_box(box: Box) -> list[Extent]:
    """Two extents for a box across the date line, else one."""
    spans = [(box.west, box.east)] if box.west <= box.east else [(box.west, 180), (-180, box.east)]
    south, north = sorted((_scaled(box.south), _scaled(box.north)))
    return [((_scaled(west), _scaled(east)), (south, north)) for west, east in spans]


def places(dataset: Dataset) -> list[Extent]:
    return [extent for box in boxes(dataset) for extent in of_box(box)]


def periods(dataset: Dataset) -> list[Extent]:
    stated = [*dataset.periods, *(dates.period(each.value) for each in dataset.dates if each.type in _COVERING)]
    found: list[Extent] = []
    for period in filter(None, stated):
        start, end = period.start or "", period.end or ""
        if _DATE.fullmatch(start) or _DATE.fullmatch(end):
            if _day(start, last=False) > _day(end, last=True):
                start, end = end, start
            found.append(((_day(start, last=False), _day(end, last=True)),))
    return found


def store(document: dict[str, Any], kind: Kind, found: Iterable[Extent]) -> None:
    """Add the extents to a document, with a mark for each band that they take."""
    distinct = sorted(set(found))
    step = -(-len(distinct) // BANDS) or 1
    for band, at in enumerate(range(0, len(distinct), step)):
        document["mark"].append(f"{kind.name}{band}")
        for axis, (low, high) in enumerate(kind.axes):
            joined = [each[axis] for each in distinct[at : at + step]]
            document.setdefault(low, []).append(band * BAND + min(each[0] for each in joined))
            document.setdefault(high, []).append(band * BAND + max(each[1] for each in joined))


def _boxes_of(place: Place) -> Iterable[Box]:
    if place.box:
        yield place.box
    if place.polygon:
        yield _around(place.polygon)
    if point := place.point:
        yield Box(point.longitude, point.latitude, point.longitude, point.latitude)


def _around(corners: Sequence[Point]) -> Box:
    longitudes, latitudes = [each.longitude for each in corners], [each.latitude for each in corners]
    # An edge takes the short way round. One that crosses the date line an odd number of times surrounds a pole.
    crossings = sum(180 < abs(a - b) < 360 for a, b in pairwise([*longitudes, longitudes[0]]))
    south, north = min(latitudes), max(latitudes)
    if crossings % 2:
        return Box(-180, south, 180, 90) if south + north > 0 else Box(-180, -90, 180, north)
    if crossings:
        longitudes = [each % 360 for each in longitudes]
    return Box(_wrapped(min(longitudes)), south, _wrapped(max(longitudes)), north)


def _wrapped(longitude: float) -> float:
    return longitude - 360 if longitude > 180 else longitude + 360 if longitude < -180 else longitude


def _scaled(degrees: float) -> int:
    return round(max(-360, min(360, degrees)) * _PER_DEGREE)


def _is_date(text: str) -> bool:
    match = _DATE.fullmatch(text)
    # The calendar repeats itself every 400 years.
    return bool(match and dates.iso_date(f"{2000 + int(match[1]) % 400}-{match[2] or '01'}-{match[3] or '01'}"))


def _day(text: str, *, last: bool) -> int:
    """A number that rises with the first, or last, day that a date can mean. What is no date is an open end."""
    if not (match := _DATE.fullmatch(text)):
        return OPEN if last else -OPEN
    month, day = int(match[2] or (12 if last else 1)), int(match[3] or (31 if last else 1))
    return (int(match[1]) * 12 + month - 1) * 31 + day - 1
