"""Building and checksumming a zipped bag, and the memory that bagging and archiving take."""

import hashlib
import multiprocessing
import os
import random
import shutil
import subprocess
import zipfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

import bagit

from benchmarks.harness import PeakMemory, Result, main, running_hub, scratch, seconds
from connectors.bags import BagContents, Package, files_in, validate_bag, write_bag
from connectors.dataset import Dataset
from connectors.http import Outbound
from connectors.sword import Archive, Deposit, Status, Submission, connect
from tests.support.hubs import ADMIN_PASSWORD, COMMAND, environment

MB = 1_000_000
ROUNDS = 3


def shapes(scale: float) -> list[tuple[int, int]]:
    """The count and size of a few large files, and of many small ones."""
    return [(10, int(100 * MB * scale)), (int(10_000 * scale), 10_000)]


def alone(scale: float) -> Iterator[Result]:
    """Large files are holes, to spare the disk."""
    for count, size in shapes(scale):
        with scratch() as folder:
            took, peak = bagging_apart(fill(folder / "source", count, size, sparse=size > MB), folder / "bag.zip")
        yield Result(f"Bag {label(count, size)}", took, peak_mb=peak)


def run(scale: float) -> Iterator[Result]:
    for count, size in shapes(scale):
        with scratch() as folder:
            yield from speed(folder, count, size)
    for count, size in ((10, int(1000 * MB * scale)), (int(50_000 * scale), 1000)):
        with scratch() as folder:
            yield from memory(folder, count, size)


def speed(folder: Path, count: int, size: int) -> Iterator[Result]:
    """Both sides end with the zip on disk. `make_bag` moves files, so it gets links to them, made off the clock."""
    source, target = fill(folder / "source", count, size), folder / "bag.zip"
    peers = {"bagit (SHA-256 and SHA-512), zipfile, MD5": None, "the same with SHA-256 alone, as ours": ["sha256"]}
    times: dict[str, list[float]] = {name: [] for name in ("ours", *peers)}
    for _ in range(ROUNDS):
        times["ours"].append(bagging(source, target))
        target.unlink()
        for name, checksums in peers.items():
            copy = shutil.copytree(source, folder / "copy", copy_function=os.link)
            times[name].append(seconds(partial(in_turn, copy, target, checksums)))
            shutil.rmtree(copy)
            target.unlink()
    _, peak = bagging_apart(source, target)
    validate_bag(target, "bagit").require_valid()
    for name in peers:
        yield Result(f"Bag {label(count, size)}", median(times["ours"]), name, median(times[name]), 2, peak)


def bagging(source: Path, target: Path) -> float:
    return seconds(lambda: write_bag(target, BagContents(Dataset(), files_in(source))))


def bagging_apart(source: Path, target: Path) -> tuple[float, float]:
    """Seconds and peak memory, in a new process, which holds nothing else."""
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool,
        PeakMemory(pool.submit(os.getpid).result()) as peak,
    ):
        took = pool.submit(bagging, source, target).result()
    return took, peak.mb


def in_turn(folder: Path, target: Path, checksums: list[str] | None) -> None:
    bagit.make_bag(str(folder), checksums=checksums)
    with zipfile.ZipFile(target, "w") as archive:
        for path in folder.rglob("*"):
            archive.write(path, path.relative_to(folder.parent))
    with target.open("rb") as file:
        hashlib.file_digest(file, "md5")
        os.fsync(file.fileno())


def memory(folder: Path, count: int, size: int) -> Iterator[Result]:
    source, target = fill(folder / "source", count, size, sparse=size > MB), folder / "bag.zip"
    yield command(f"`bag create`, {label(count, size)}", "bag", "create", source, "-o", target)
    yield command(f"`bag validate`, {label(count, size)}", "bag", "validate", target)
    with target.open("rb") as file:
        package = Package(str(target), target.stat().st_size, hashlib.file_digest(file, "md5").hexdigest(), "")
    with running_hub(folder / "hub") as hub, PeakMemory(hub.process.pid) as peak:
        took = seconds(lambda: deposit(hub.url, package))
    yield Result(f"Deposit in the vault, {label(count, size)}", took, peak_mb=peak.mb)


def deposit(url: str, package: Package) -> None:
    with Outbound(["127.0.0.1"]) as outbound:
        client = connect(
            outbound, Archive("sword2", "generic", f"{url}/sword2/servicedocument", "admin", ADMIN_PASSWORD)
        )
        state = Deposit()
        while state.status in (Status.SENDING, Status.PENDING):
            state = client.step(state, Submission(package, Dataset(), "benchmark", "benchmark"))
    assert state.status is Status.ARCHIVED, state.message


def command(workload: str, *arguments: object) -> Result:
    line = [*COMMAND, *map(str, arguments)]
    with (
        subprocess.Popen(line, env=environment(), stdout=subprocess.DEVNULL) as process,
        PeakMemory(process.pid) as peak,
    ):
        took = seconds(process.wait)
    assert process.returncode == 0
    return Result(workload, took, peak_mb=peak.mb)


def fill(folder: Path, count: int, size: int, *, sparse: bool = False) -> Path:
    chance = random.Random(1)
    for number in range(count):
        (path := folder / f"site-{number // 500}" / f"measurement-{number}.bin").parent.mkdir(
            parents=True, exist_ok=True
        )
        path.write_bytes(b"" if sparse else chance.randbytes(size))
        os.truncate(path, size)
    os.sync()
    return folder


def label(count: int, size: int) -> str:
    return f"{count:,} files, {count * size / MB:,.0f} MB"


if __name__ == "__main__":
    main(run)
