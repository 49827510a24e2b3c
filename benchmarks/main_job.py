"""The main job: `fairhaven publish --archive` from its start to its exit, beside the same done by hand.

By hand, curl sends the files to WsgiDAV over four connections, `bagit` bags them there, and ocfl-py makes an object of
the bag. That checks a password, but syncs nothing, verifies no upload and identifies no format. Each round has a new
hub and a new WsgiDAV, so both sides pay for their first use.
"""

import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import httpx

from benchmarks import webdav_peers
from benchmarks.harness import PeakMemory, Result, main, running_hub, scratch, seconds
from tests.support.hubs import ADMIN_PASSWORD, COMMAND, environment, ok

BY_HAND = "curl to WsgiDAV, bagit, ocfl-py"
_TOOLS = Path(sys.executable).parent
_PER_FOLDER = 100


class Job(NamedTuple):
    files: int
    size: int
    target: float

    @property
    def name(self) -> str:
        size = f"{self.size // 2**20} MB" if self.size >= 2**20 else f"{self.size // 1024} KB"
        return f"Publish and archive {self.files:,} files of {size}"


def jobs(scale: float) -> list[Job]:
    return [Job(max(1, round(3000 * scale)), 4096, 1.5), Job(max(1, round(8 * scale)), 64 * 2**20, 1)]


def run(scale: float) -> Iterator[Result]:
    for job in jobs(scale):
        yield compared(job, rounds=3)


def alone(scale: float) -> Iterator[Result]:
    for job in jobs(scale):
        with scratch() as folder:
            taken, peak_mb = ours(filled(folder / "survey", job))
        yield Result(job.name, taken, peak_mb=peak_mb)


def compared(job: Job, rounds: int) -> Result:
    with scratch() as folder:
        source = filled(folder / "survey", job)
        times, peaks, their_times = zip(*((*ours(source), by_hand(source)) for _ in range(rounds)), strict=True)
    return Result(job.name, statistics.median(times), BY_HAND, statistics.median(their_times), job.target, max(peaks))


def filled(folder: Path, job: Job) -> Path:
    for number in range(job.files):
        path = folder / f"site{number // _PER_FOLDER:03}" / f"reading{number:06}.dat"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(os.urandom(job.size))
    return folder


def ours(source: Path) -> tuple[float, float]:
    """The command's time, and the hub's peak memory."""
    described = "--title", "A survey", "--creator", "Researcher, Example", "--license", "CC-BY-4.0"
    with scratch() as folder, running_hub(folder) as hub:
        command = [*COMMAND, "publish", str(source), *described, "--archive", "--url", hub.url]
        printed: list[str] = []
        os.sync()
        with PeakMemory(hub.process.pid) as memory:
            taken = seconds(lambda: printed.append(_run(*command, env=environment(password=ADMIN_PASSWORD))))
        archive = printed[0].partition("Archive: ")[2].strip()
        last = max(source.rglob("*.dat"))
        assert ok(httpx.get(f"{archive}/files/data/{last.relative_to(source)}")).content == last.read_bytes()
    return taken, memory.mb


def by_hand(source: Path) -> float:
    person: Any = SimpleNamespace(username="researcher", password="by hand")
    with scratch() as folder, webdav_peers.serving(webdav_peers.wsgidav, person, {}, folder) as url:
        curl = partial(_run, "curl", "--silent", "--fail", "--user", f"{person.username}:{person.password}")
        files = sorted(source.rglob("*.dat"))
        directories = [f"{url}/{each.relative_to(source.parent)}/" for each in (source, *sorted(source.iterdir()))]
        sending = "".join(
            f'upload-file = "{each}"\nurl = "{url}/{each.relative_to(source.parent)}"\n' for each in files
        )
        bag, stored = folder / "root" / source.name, folder / "object"

        def steps() -> None:
            curl("--request", "MKCOL", *directories)
            curl("--parallel", "--parallel-max", "4", "--header", "Expect:", "--config", "-", input=sending)
            _run(_TOOLS / "bagit.py", "--quiet", "--sha256", bag)
            _run(_TOOLS / "ocfl-object.py", "create", "--id", "urn:example:survey", "--src", bag, "--obj", stored)

        os.sync()
        taken = seconds(steps)
        assert len(list(stored.rglob("*.dat"))) == len(files)
    return taken


def _run(*command: str | Path, **options: Any) -> str:
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return str(done.stdout)


if __name__ == "__main__":
    main(run)
