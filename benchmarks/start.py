"""How soon the command and the server answer."""

from collections.abc import Iterator
from statistics import median

from benchmarks.harness import PeakMemory, Result, main, medians, running_hub, scratch, seconds
from tests.support.hubs import fairhaven


def run(scale: float) -> Iterator[Result]:
    [taken] = medians(lambda: fairhaven("--help"), rounds=5)
    yield Result("`fairhaven --help`, to stay under 0.3 s", taken)
    with scratch() as folder, running_hub(folder) as hub:
        starts = []
        for _ in range(3):
            hub.stop()
            starts.append(seconds(hub.start))
        idle = PeakMemory(hub.process.pid).now_mb()
    yield Result("From `fairhaven serve` to its first answer, to stay under 2 s", median(starts), peak_mb=idle)


if __name__ == "__main__":
    main(run)
