"""What all benchmarks share.

A benchmark module has `run(scale)`, which yields `Result`s, and ends with `main(run)`. If it also has `alone(scale)`,
which runs our side without the peers, `growth` compares that at two sizes.
"""

import argparse
import pkgutil
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Self

import psutil

from tests.support.hubs import HubProcess


@dataclass
class Result:
    """Two times, in seconds, for the same work. `target` is the least `speed` that we promise."""

    workload: str
    ours: float
    peer: str | None = None
    theirs: float | None = None
    target: float | None = None
    peak_mb: float | None = None
    # Our peak memory on the smaller job that this one is compared with.
    smaller_mb: float | None = None

    @property
    def speed(self) -> float | None:
        return self.theirs / self.ours if self.theirs else None

    def row(self) -> str:
        missed = self.speed and self.target and self.speed < self.target
        cells = (
            self.workload,
            f"{self.ours:.3g} s",
            self.peer,
            self.theirs and f"{self.theirs:.3g} s",
            self.speed and f"{self.speed:.2f}x",
            self.target and f"{self.target:.2g}x{' (missed)' if missed else ''}",
            self.peak_mb and f"{self.peak_mb:.0f} MB{f', from {self.smaller_mb:.0f}' if self.smaller_mb else ''}",
        )
        return f"| {' | '.join(cell or '' for cell in cells)} |"


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def medians(*works: Callable[[], object], rounds: int = 3, before: Callable[[], None] = lambda: None) -> list[float]:
    """Time the works in turn, so that a change in the machine's load falls on all. `before` is off the clock."""
    times = [[before() or seconds(work) for work in works] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


class PeakMemory:
    """Samples a process and its children while the block runs. Shared pages are counted once (PSS)."""

    def __init__(self, pid: int | None = None) -> None:
        self.mb = 0.0
        self._process = psutil.Process(pid)
        self._done = threading.Event()
        self._sampler = threading.Thread(target=self._sample)

    def now_mb(self) -> float:
        total = 0
        for process in (self._process, *self._process.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_full_info().pss
        return total / 1e6

    def __enter__(self) -> Self:
        self._sampler.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._sampler.join()
        self._look()

    def _sample(self) -> None:
        self._look()
        while not self._done.wait(0.25):
            self._look()

    def _look(self) -> None:
        with suppress(psutil.Error):
            self.mb = max(self.mb, self.now_mb())


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="fairhaven-bench-") as folder:
        yield Path(folder)


@contextmanager
def running_hub(folder: Path, *flags: str, **settings: Any) -> Iterator[HubProcess]:
    hub = HubProcess(folder, *flags, **settings)
    try:
        yield hub.start()
    finally:
        hub.stop()


def offering(function: str) -> dict[str, Callable[[float], Iterable[Result]]]:
    """That function of each benchmark module that has it, by the module's name. The main job comes first."""
    names = (each.name for each in pkgutil.iter_modules([str(Path(__file__).parent)]) if each.name != "__main__")
    modules = {name: import_module(f"benchmarks.{name}") for name in sorted(names, key=lambda name: name != "main_job")}
    return {name: getattr(module, function) for name, module in modules.items() if hasattr(module, function)}


def report(results: Iterable[Result]) -> None:
    print("| Workload | Fairhaven | Peer | Peer's time | Speed | Target | Peak memory |\n" + "|---" * 7 + "|")
    for result in results:
        print(result.row(), flush=True)


def main(run: Callable[[float], Iterable[Result]]) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--scale", type=float, default=1, help="a factor on every workload's size")
    report(run(parser.parse_args().scale))
