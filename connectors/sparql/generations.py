"""An embedded store on disk, as a series of folders that are never changed once they are current.

Oxigraph allows one process to write a folder, and no other to read it meanwhile. Its data files are immutable, though,
so the next generation starts as hard links to the last. Any number of processes can then read and be killed, and a
write that is cut short leaves nothing behind.
"""

import fcntl
import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from connectors.sparql.store import StoreFailed


class Generation(NamedTuple):
    folder: Path
    position: str


class Generations:
    def __init__(self, root: Path) -> None:
        self._root = root
        self._pointer = root / "current.json"

    def current(self) -> Generation | None:
        try:
            name, position = json.loads(self._pointer.read_bytes())
            folder = self._root / name
        except (FileNotFoundError, ValueError, TypeError):
            return None
        return Generation(folder, position) if folder.is_dir() else None

    @contextmanager
    def pinned(self) -> Iterator[Path]:
        """The current folder, kept from being swept while it is read."""
        for _ in range(10):
            generation = self.current()
            with _locked(generation.folder if generation else None, fcntl.LOCK_SH) as held:
                if generation and held and generation.folder.is_dir():
                    yield generation.folder
                    return
        raise StoreFailed("The SPARQL index is being replaced. Try again.")

    def begin(self, *, empty: bool) -> Path:
        self._sweep()
        folder = self._root / uuid.uuid4().hex
        folder.mkdir(parents=True)
        last = None if empty else self.current()
        for file in last.folder.iterdir() if last else ():
            if not file.name.startswith("LOG"):
                _carry_over(file, folder / file.name)
        return folder

    def commit(self, generation: Generation) -> None:
        staged = self._pointer.with_suffix(".new")
        staged.write_text(json.dumps([generation.folder.name, generation.position]))
        staged.replace(self._pointer)
        self._sweep()

    def discard(self) -> None:
        self._pointer.unlink(missing_ok=True)

    def _sweep(self) -> None:
        current = self.current()
        for folder in self._root.glob("*"):
            if folder.is_dir() and not (current and folder == current.folder):
                with _locked(folder, fcntl.LOCK_EX) as held:
                    if held:
                        shutil.rmtree(folder, ignore_errors=True)


def _carry_over(file: Path, target: Path) -> None:
    if file.suffix == ".sst":
        with suppress(OSError):  # a file system without hard links
            return target.hardlink_to(file)
    shutil.copyfile(file, target)
    return None


@contextmanager
def _locked(folder: Path | None, kind: int) -> Iterator[bool]:
    descriptor, held = None, False
    with suppress(FileNotFoundError, BlockingIOError):
        if folder:
            descriptor = os.open(folder, os.O_RDONLY)
            fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
            held = True
    try:
        yield held
    finally:
        if descriptor is not None:
            os.close(descriptor)
