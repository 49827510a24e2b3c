"""The values of a run's records that reached no field, summed up by path from a bounded sample."""

import logging
import time
from typing import NamedTuple

import msgspec

from app.harvest.tables import Run
from connectors.formats import ReadOptions, accounting
from connectors.formats.accounting import Unused

# Twice as many are all examined. From there on each is this share further on, so that a long list is covered too.
SPACING = 50
SECONDS_PER_RUN, SECONDS_PER_RECORD = 15, 2
MAX_PATHS, MAX_PATH_LENGTH, MAX_EXAMPLE_LENGTH = 300, 400, 120

# By path: in how many records, and an example.
Tally = dict[str, tuple[int, str]]

log = logging.getLogger(__name__)


class UnusedPath(NamedTuple):
    path: str
    records: int
    example: str


class Sampler:
    """Chooses which of the records that a run maps are examined."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._met, self._next, self._seconds_left = 0, 1, float(SECONDS_PER_RUN)

    def examine(self, document: str) -> list[list[Unused]]:
        """Return the record's unused values as the one item of a list, which is empty if it is not in the sample."""
        self._met += 1
        if self._met < self._next or self._seconds_left <= 0:
            return []
        self._next, start = self._met + max(1, self._met // SPACING), time.thread_time()
        try:
            accounts = list(accounting.of_document(document.encode(), None, self._options, seconds=SECONDS_PER_RECORD))
        except Exception:
            log.exception("A harvested record could not be examined for unused values")
            accounts = []
        self._seconds_left -= time.thread_time() - start
        return [each.unused for each in accounts[:1] if each.complete]


def add(run: Run, examined: list[list[Unused]]) -> None:
    """Add the findings on some records to a run."""
    if not examined:
        return
    tally = _tally(run)
    for unused in examined:
        examples = {path[:MAX_PATH_LENGTH]: text[:MAX_EXAMPLE_LENGTH] for path, text in reversed(unused)}
        for path, example in examples.items():
            # An attribute goes without saying where its element is listed.
            is_implied = "/@" in path and path.rpartition("/@")[0] in examples
            if not is_implied and (path in tally or len(tally) < MAX_PATHS):
                count, first = tally.get(path, (0, example))
                tally[path] = count + 1, first
    run.sampled, run.unused = run.sampled + len(examined), msgspec.json.encode(tally).decode()


def of(run: Run) -> list[UnusedPath]:
    """List a run's unused paths, the commonest first."""
    found = (UnusedPath(path, *seen) for path, seen in _tally(run).items())
    return sorted(found, key=lambda each: (-each.records, each.path))


def _tally(run: Run) -> Tally:
    return msgspec.json.decode(run.unused, type=Tally) if run.unused else {}
