"""Counts per day, as the bars of a chart."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count
from typing import NamedTuple

_LABELS = 4


class Bar(NamedTuple):
    label: str
    amount: int


@dataclass(frozen=True)
class Chart:
    bars: list[Bar]

    @property
    def top(self) -> int:
        """A round number that no bar passes, and whose half is whole."""
        highest = max(each.amount for each in self.bars)
        rounded = (int(step * 10**power) for power in count() for step in (2, 4, 6, 10))
        return next(each for each in rounded if each >= highest)

    @property
    def labelled(self) -> list[int]:
        """The places of the few bars whose labels fit below the chart on a phone."""
        last = len(self.bars) - 1
        return sorted({round(last * each / (_LABELS - 1)) for each in range(_LABELS)})


def of(amounts: Iterable[tuple[date, int]], since: date, until: date, *, monthly: bool) -> Chart:
    def label(day: date) -> str:
        return f"{day:%b %Y}" if monthly else f"{day.day} {day:%b}"

    sums: Counter[str] = Counter()
    for day, amount in amounts:
        sums[label(day)] += amount
    labels = dict.fromkeys(label(since + timedelta(days)) for days in range((until - since).days + 1))
    return Chart([Bar(each, sums[each]) for each in labels])
