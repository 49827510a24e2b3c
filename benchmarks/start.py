"""How soon the command and the server answer."""

import time
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

from benchmarks.harness import PeakMemory, Result, main, medians, scratch, seconds
from tests.support.hubs import HubProcess, fairhaven, ok

ROUNDS = 5
POLL_SECONDS = 0.01


class Start(NamedTuple):
    seconds: float
    idle_mb: float
    first_page_seconds: float


def run(scale: float) -> Iterator[Result]:
    [taken] = medians(lambda: fairhaven("--help"), rounds=ROUNDS)
    yield Result("`fairhaven --help`, to stay under 0.3 s", taken)
    on_new, on_existing = zip(*(_two_starts() for _ in range(ROUNDS)), strict=True)
    new, existing = (Start(*map(median, zip(*each, strict=True))) for each in (on_new, on_existing))
    yield Result(
        "From `fairhaven serve` to its first answer, to stay under 2 s", existing.seconds, peak_mb=existing.idle_mb
    )
    yield Result("The same with a new data folder", new.seconds, peak_mb=new.idle_mb)
    yield Result("The first page after that, which prepares the routes and templates", existing.first_page_seconds)


def _two_starts() -> tuple[Start, Start]:
    with scratch() as folder:
        hub = HubProcess(folder)
        return _start(hub), _start(hub)


def _start(hub: HubProcess) -> Start:
    def until_it_answers() -> None:
        process = hub.launch().process
        while process.poll() is None and not hub.is_listening():
            time.sleep(POLL_SECONDS)
        hub.ready()

    try:
        taken = seconds(until_it_answers)
        idle = PeakMemory(hub.process.pid).now_mb()
        return Start(taken, idle, seconds(lambda: ok(hub.anonymous.get("/", headers={"Accept": "text/html"}))))
    finally:
        hub.stop()


if __name__ == "__main__":
    main(run)
