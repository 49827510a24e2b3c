"""A new file that is written once, from start to end, and then made durable."""

import errno
import fcntl
import mmap
import os
from contextlib import suppress
from io import FileIO
from pathlib import Path

CACHED_BYTES = 8 * 1024 * 1024
BLOCK_BYTES = 2 * 1024 * 1024

_DIRECT = getattr(os, "O_DIRECT", 0)


class StagedFile:
    """A file being written. Past its first `CACHED_BYTES` it goes straight to the disk, where that is possible.

    Filling the system's cache costs more than both checksums, and would push the database out of it.
    """

    def __init__(self, path: Path | str) -> None:
        self._file = FileIO(path, "x")
        self._cached_room = CACHED_BYTES
        # Direct writes need memory that begins on a page, and whole blocks.
        self._block: mmap.mmap | None = None

    @property
    def closed(self) -> bool:
        return self._file.closed

    def write(self, chunk: bytes) -> None:
        rest = memoryview(chunk)
        if self._cached_room:
            first, rest = rest[: self._cached_room], rest[self._cached_room :]
            self._write_out(first)
            self._cached_room -= len(first)
        while rest:
            block = self._block = self._block or self._begin_direct()
            rest = rest[block.write(rest[: BLOCK_BYTES - block.tell()]) :]
            if block.tell() == BLOCK_BYTES:
                self._write_out(memoryview(block))
                block.seek(0)

    def _start_writing_out(self) -> None:
        """Set the disk to work, so that the sync has less to wait for."""
        if hasattr(os, "posix_fadvise"):
            os.posix_fadvise(self._file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)

    def end(self, *, sync: bool = False) -> None:
        """Write what is left, and close."""
        if self._block:
            self._set_direct(False)
            self._write_out(memoryview(self._block)[: self._block.tell()])
        if sync:
            os.fsync(self._file.fileno())
        self.close()

    def close(self) -> None:
        self._block = None
        self._file.close()

    def _begin_direct(self) -> mmap.mmap:
        self._start_writing_out()
        with suppress(OSError):
            self._set_direct(True)
        return mmap.mmap(-1, BLOCK_BYTES, flags=mmap.MAP_PRIVATE)

    def _set_direct(self, direct: bool) -> bool:
        """Gives whether it was direct before."""
        flags = fcntl.fcntl(self._file, fcntl.F_GETFL)
        fcntl.fcntl(self._file, fcntl.F_SETFL, flags | _DIRECT if direct else flags & ~_DIRECT)
        return bool(flags & _DIRECT)

    def _write_out(self, rest: memoryview) -> None:
        while rest:
            try:
                rest = rest[self._file.write(rest) :]
            except OSError as error:
                # Some file systems refuse only now, and all refuse the remainder of a write that was cut short.
                if error.errno != errno.EINVAL or not self._set_direct(False):
                    raise
