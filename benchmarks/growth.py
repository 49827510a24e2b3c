"""Each workload at ten times its size: time and memory should grow no faster than the job."""

from collections.abc import Callable, Iterable, Iterator

from benchmarks.harness import Result, main, offering

FACTOR = 10
# Work that grows just as the job does lands on either side of ten, so twelve times is the bound.
TARGET = FACTOR / 12


def run(scale: float) -> Iterator[Result]:
    for alone in offering("alone").values():
        yield from grown(alone, scale)


def grown(alone: Callable[[float], Iterable[Result]], scale: float) -> Iterator[Result]:
    for small, large in zip(list(alone(scale)), alone(FACTOR * scale), strict=True):
        peer = "ten times ours at a tenth"
        yield Result(large.workload, large.ours, peer, FACTOR * small.ours, TARGET, large.peak_mb, small.peak_mb)


if __name__ == "__main__":
    main(run)
