"""The bars of the histogram of publication years."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from app.search import facets

_YEARS_SHOWN = 40


class Bar(NamedTuple):
    label: str
    datasets: int
    # As a percentage of the highest.
    height: int
    is_chosen: bool


def bars(years: Sequence[tuple[int, int]], chosen: Sequence[str]) -> list[Bar]:
    """One bar for each year, in order and with the empty ones. Years far from the rest share a bar at either end."""
    if len(years) < 2:
        return []
    latest = max((year for year, _ in years if year <= datetime.now(UTC).year + 1), default=years[0][0])
    earliest = min(year for year, _ in years if year > latest - _YEARS_SHOWN)
    spans = [
        (f"Before {earliest}", range(earliest)),
        *((str(year), range(year, year + 1)) for year in range(earliest, latest + 1)),
        (f"After {latest}", range(latest + 1, 10_000)),
    ]
    wanted = [span for each in chosen if (span := facets.years(facets.tidy(each)))]
    counted = [(label, span, sum(count for year, count in years if year in span)) for label, span in spans]
    highest = max(count for _, _, count in counted)
    return [
        Bar(label, count, count and max(3, round(100 * count / highest)), _touches(span, wanted))
        for label, span, count in counted
        if count or label.isdigit()
    ]


def _touches(span: range, wanted: list[range]) -> bool:
    return not wanted or any(each.start < span.stop and span.start < each.stop for each in wanted)
