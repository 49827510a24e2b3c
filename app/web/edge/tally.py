"""Request counts in memory that all server processes share. Each writes a row of its own, so counting takes no lock."""

import multiprocessing
import os
from bisect import bisect_left
from collections.abc import Iterator
from multiprocessing.sharedctypes import RawArray
from typing import NamedTuple

BUCKET_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0, 60.0)
STATUSES = ("none", "1xx", "2xx", "3xx", "4xx", "5xx")
_AREA_OF = {
    "api": "api",
    "webdav": "webdav",
    "fdp": "fdp",
    "oai": "oai",
    "inbox": "ldn",
    "sword2": "sword",
    "sword3": "sword",
    "vault": "vault",
    "share": "share",
    "datasets": "datasets",
    "": "pages",
}
AREAS = tuple(dict.fromkeys(_AREA_OF.values()))

# A row: the process id, two totals, then for each area of the site its statuses, its buckets and its seconds.
_PROCESS, _OPEN, _THROTTLED, _FIRST_AREA = range(4)
_BUCKETS = len(STATUSES)
_SECONDS = _BUCKETS + len(BUCKET_SECONDS) + 1
_AREA_WIDTH = _SECONDS + 1
_ROW_WIDTH = _FIRST_AREA + len(AREAS) * _AREA_WIDTH
_START = {segment: _FIRST_AREA + AREAS.index(area) * _AREA_WIDTH for segment, area in _AREA_OF.items()}
_PAGES, _WEBDAV = _START[""], _START["webdav"]


class AreaTotals(NamedTuple):
    area: str
    by_status: list[float]
    by_bucket: list[float]
    seconds: float


class Row:
    """One process's counts, for its event loop's thread alone."""

    def __init__(self, cells: "memoryview[float]") -> None:
        self._cells = cells

    def begin(self) -> None:
        self._cells[_OPEN] += 1

    def throttle(self) -> None:
        self._cells[_THROTTLED] += 1

    def end(self, path: str, status: int, seconds: float) -> None:
        cells = self._cells
        area = _WEBDAV if path.startswith("/api/webdav") else _START.get(path[1:].partition("/")[0], _PAGES)
        cells[_OPEN] -= 1
        cells[area + (status // 100 if status < 600 else 5)] += 1
        cells[area + _BUCKETS + bisect_left(BUCKET_SECONDS, seconds)] += 1
        cells[area + _SECONDS] += seconds


class Tally:
    """The counts of all server processes.

    Made before the server processes start. One that replaces another counts on in its row, so no total falls.
    """

    def __init__(self, processes: int) -> None:
        # During a reload the new processes start before the old ones end.
        self._memory = RawArray("d", 2 * processes * _ROW_WIDTH)
        self._claiming = multiprocessing.Lock()

    def claim_row(self) -> Row:
        with self._claiming:
            rows = self._rows()
            cells = next((row for row in rows if not _is_live(row)), rows[-1])
            cells[_PROCESS], cells[_OPEN] = os.getpid(), 0
        return Row(cells)

    def processes(self) -> list[int]:
        return [int(row[_PROCESS]) for row in self._rows() if _is_live(row)]

    def open_requests(self) -> float:
        return sum(row[_OPEN] for row in self._rows() if _is_live(row))

    def throttled(self) -> float:
        return sum(row[_THROTTLED] for row in self._rows())

    def areas(self) -> Iterator[AreaTotals]:
        totals = [sum(column) for column in zip(*self._rows(), strict=True)]
        for area, start in zip(AREAS, range(_FIRST_AREA, _ROW_WIDTH, _AREA_WIDTH), strict=True):
            cells = totals[start : start + _AREA_WIDTH]
            yield AreaTotals(area, cells[:_BUCKETS], cells[_BUCKETS:_SECONDS], cells[_SECONDS])

    def _rows(self) -> "list[memoryview[float]]":
        cells = memoryview(self._memory).cast("B").cast("d")
        return [cells[start : start + _ROW_WIDTH] for start in range(0, len(cells), _ROW_WIDTH)]


def _is_live(row: "memoryview[float]") -> bool:
    if not row[_PROCESS]:
        return False
    try:
        os.getpgid(int(row[_PROCESS]))
    except ProcessLookupError:
        return False
    return True
